"""The Docker image, as deploy/check-image.sh builds it: read-only, with no network but loopback."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from driving import Visit

from voterviz.lessons.presets import TABS

CONTAINER = os.environ.get("VOTERVIZ_CONTAINER", "")
QEMU = shutil.which("qemu-x86_64-static")
SETTINGS = {"VOTERVIZ_PORT": "7000", "VOTERVIZ_PREFIX": "voter", "VOTERVIZ_PASSWORD": "spin"}
# numba then says whenever it loads a kernel, and whenever it saves a newly compiled one.
SETTINGS["NUMBA_DEBUG_CACHE"] = "1"

pytestmark = pytest.mark.skipif(not CONTAINER, reason="deploy/check-image.sh runs these")


@pytest.fixture(scope="module")
def image():
    return json.loads(subprocess.check_output(["buildah", "inspect", CONTAINER]))["Docker"][
        "config"
    ]


@pytest.fixture
def inside(tmp_path):
    """Makes the command line that runs something in the container, with an empty /tmp."""
    temporary = tmp_path / "tmp"
    temporary.mkdir()
    temporary.chmod(0o1777)
    options = [f"--env={name}={value}" for name, value in SETTINGS.items()]
    options += [f"--volume={temporary}:/tmp", *([f"--volume={QEMU}:/mnt/qemu:ro"] if QEMU else [])]
    # buildah has no --read-only. The top folder is root's, and these are mounted over themselves.
    root = subprocess.check_output(["buildah", "mount", CONTAINER], text=True).strip()
    options += [f"--volume={root}/{name}:/{name}:ro" for name in ("home", "opt", "usr", "var")]
    return lambda *command: ["buildah", "run", *options, CONTAINER, "--", *command]


def test_the_root_is_read_only_and_the_user_is_not_root(inside):
    assert subprocess.check_output(inside("id", "-u")) == b"10001\n"
    refused = subprocess.run(inside("touch", "/var/tmp/x"), capture_output=True, text=True)
    assert "Read-only file system" in refused.stderr
    search = inside("sh", "-c", "find / -xdev -type d -writable 2>/dev/null; true")
    writable = set(subprocess.check_output(search, text=True).split())
    assert writable <= {"/tmp", "/data", "/dev", "/run/lock"}


def test_a_student_is_served_with_nothing_compiled(image, inside, browser, tmp_path):
    def is_healthy():
        check = inside(*image["Healthcheck"]["Test"][1:])
        return subprocess.run(check, capture_output=True).returncode == 0

    assert not is_healthy()
    log, began = tmp_path / "log", time.monotonic()
    with log.open("w") as out:
        process = subprocess.Popen(
            inside(*image["Entrypoint"], *image["Cmd"]), stdout=out, stderr=out
        )
    try:
        while "is ready" not in log.read_text():
            assert process.poll() is None, log.read_text()
            time.sleep(0.1)
        print(f"ready after {time.monotonic() - began:.1f} s")
        assert is_healthy()
        _use_every_part(browser)
    finally:
        with contextlib.suppress(psutil.Error, IndexError):
            psutil.Process(process.pid).children(recursive=True)[-1].send_signal(signal.SIGTERM)
        status = process.wait(10)  # which is as long as Docker waits
    assert status == 0
    assert "data loaded from" in log.read_text()
    for trouble in ("data saved to", "Traceback", "WARNING", "ERROR"):
        assert trouble not in log.read_text()


def _use_every_part(browser):
    visit = Visit(browser, "http://127.0.0.1:7000/voter/?seed=1")
    visit.problems.clear()  # the login page's own status
    visit.type("Course password", "spin")
    visit.ready().press("Run")
    visit.wait_for_rows("trajectory", "t", more_than=20)
    visit.press("Export")
    with visit.page.expect_download() as coming:
        visit.page.get_by_text("PNG", exact=True).first.click()
    assert coming.value.path().read_bytes().startswith(b"\x89PNG")
    visit.page.keyboard.press("Escape")
    for key in list(TABS)[1:]:
        visit.page.goto(f"http://127.0.0.1:7000/voter/?tab={key}&seed=1")
        visit.ready()
        visit.press("Run")
        visit.sees("Finished.")
    assert visit.problems == []
    visit.close()


@pytest.mark.skipif(not QEMU, reason="qemu-user-static is not installed")
def test_the_kernels_run_uncompiled_on_a_cpu_from_2008(image, inside):
    program = (
        "import llvmlite.binding as llvm; print(llvm.get_host_cpu_name()); "
        "from voterviz.running.kernels import compile_kernels; compile_kernels(beyond=True)"
    )
    subprocess.run(inside(*image["Entrypoint"], "--version"), check=True)
    generic = "env", "NUMBA_CPU_NAME=generic", "NUMBA_CPU_FEATURES="  # qemu shows the host's flags
    old_cpu = "/mnt/qemu", "-cpu", "Nehalem"
    emulated = inside(*generic, *old_cpu, "/opt/voterviz/bin/python", "-c", program)
    output = subprocess.check_output(emulated, text=True)
    assert output.startswith("nehalem")
    assert "data loaded from" in output and "data saved to" not in output
