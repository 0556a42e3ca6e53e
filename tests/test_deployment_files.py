"""What is in deploy/, short of building the image."""

import contextlib
import runpy
import shutil
import subprocess
from importlib.metadata import PackageNotFoundError, requires

import pytest
from driving import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

DEPLOY = ROOT / "deploy"
COMPOSE = shutil.which("docker-compose")


def needed_by(package, extras=()):
    image = {"python_version": "3.11", "python_full_version": "3.11.9", "sys_platform": "linux"}
    image |= {"platform_system": "Linux", "os_name": "posix"}
    with contextlib.suppress(PackageNotFoundError):
        for need in map(Requirement, requires(package) or ()):
            if not need.marker or any(
                need.marker.evaluate(image | {"extra": extra}) for extra in ("", *extras)
            ):
                yield need


def test_the_image_pins_what_voterviz_needs_and_no_more():
    lines = (DEPLOY / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    needed, waiting = set(), list(needed_by("voterviz"))
    assert [n for n in waiting if pins.get(n.name, "0") not in n.specifier] == []
    while waiting:
        if (name := canonicalize_name((need := waiting.pop()).name)) not in needed:
            needed.add(name)
            waiting += needed_by(name, need.extras)
    # What the libraries need is read from those installed, which may be newer than the pins. So a
    # missing pin is left to the ``pip check`` of the image's build.
    assert set(pins) - needed == set()


@pytest.mark.skipif(not COMPOSE, reason="docker-compose is not installed")
def test_compose_accepts_the_file():
    command = COMPOSE, "--file", DEPLOY / "compose.yaml", "config", "--services"
    assert sorted(subprocess.check_output(command, text=True).split()) == ["nginx", "voterviz"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a clone")
def test_a_windows_clone_has_no_carriage_returns_in_its_scripts(tmp_path):
    scripts = ["Dockerfile", "Makefile", ".ci/run", "deploy/nginx.sh", "deploy/entrypoint.py"]
    as_windows = "git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"
    subprocess.run([*as_windows, *scripts], cwd=ROOT, check=True)
    assert [name for name in scripts if b"\r" in (tmp_path / name).read_bytes()] == []


@pytest.mark.parametrize(
    ("machine", "flags", "best"),
    [
        ("x86_64", "sse4_2 avx", "generic"),
        ("x86_64", "avx avx2 bmi1 bmi2 f16c fma abm movbe xsave avx512f", "x86-64-v3"),
        ("aarch64", "avx avx2 bmi1 bmi2 f16c fma abm movbe xsave", "generic"),
    ],
)
def test_the_image_chooses_only_kernels_that_the_cpu_can_run(machine, flags, best, monkeypatch):
    levels = runpy.run_path(str(DEPLOY / "entrypoint.py"))["levels"]
    with monkeypatch.context() as patched:
        patched.setattr("platform.machine", lambda: machine)
        patched.setattr("pathlib.Path.read_text", lambda _: f"flags : {flags}")
        names = [level["NUMBA_CPU_NAME"] for level in levels()]
    assert (names[0], names[-1]) == (best, "generic")
