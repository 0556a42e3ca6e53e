"""What is in deploy/, short of building the image."""

import contextlib
import os
import runpy
import shutil
import subprocess
import sys
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import PackageNotFoundError, requires

import pytest
from driving import ROOT, free_port
from engines import eventually
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

DEPLOY = ROOT / "deploy"
COMPOSE = shutil.which("docker-compose")
SEARCH = os.environ["PATH"] + os.pathsep + "/usr/sbin"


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


class Replica(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.server_address[0].encode())

    def log_message(self, *_):
        pass


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("nginx", path=SEARCH), reason="it needs nginx"
)
def test_nginx_waits_for_a_replica_and_finds_one_that_comes_later(tmp_path):
    inner, outer, hosts = free_port(), free_port(), tmp_path / "hosts"
    text = (DEPLOY / "nginx.conf").read_text(encoding="utf-8")
    text = text.replace(":5006;", f":{inner};").replace("8080;", f"127.0.0.1:{outer};")
    (tmp_path / "template").write_text(text, encoding="utf-8")
    (tmp_path / "getent").write_text(f"#!/bin/sh\ntouch {tmp_path}/asked\ncat {hosts}\n")
    (tmp_path / "getent").chmod(0o755)

    def answering():
        url = f"http://127.0.0.1:{outer}/"
        return {urllib.request.urlopen(url).read().decode() for _ in range(30)}

    with contextlib.ExitStack() as stack:
        command = "sh", DEPLOY / "nginx.sh", tmp_path / "template", tmp_path
        environment = os.environ | {"PATH": f"{tmp_path}:{SEARCH}"}
        stack.callback(stack.enter_context(subprocess.Popen(command, env=environment)).terminate)
        eventually((tmp_path / "asked").exists)
        started = set()
        for address in "127.0.0.3", "127.0.0.2":
            replica = stack.enter_context(HTTPServer((address, inner), Replica))
            threading.Thread(target=replica.serve_forever, args=[0.05], daemon=True).start()
            stack.callback(replica.shutdown)
            with hosts.open("a") as file:
                file.write(f"{address}       STREAM voterviz\n{address}       DGRAM\n")
            started.add(address)
            eventually(lambda: answering() == started)
    assert f"127.0.0.2:{inner}; server 127.0.0.3:{inner};" in (tmp_path / "nginx.conf").read_text(
        encoding="utf-8"
    )
