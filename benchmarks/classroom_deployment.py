"""What deploy/compose.yaml runs, as plain processes on loopback: replicas behind nginx."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import psutil

ROOT = Path(__file__).parent.parent
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@dataclass
class Deployment:
    folder: Path
    source: Path  # the checkout that is served
    url: str = ""  # what the lecturer posts
    replica_urls: list[str] = field(default_factory=list)
    processes: list[subprocess.Popen[bytes]] = field(default_factory=list)

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(encoding="utf-8")

    def start(self, *command: str, **environment: str) -> None:
        with (self.folder / "log").open("ab") as log:
            options = {
                "cwd": self.source,
                "env": os.environ | environment,
                "stdout": log,
                "stderr": log,
            }
            self.processes.append(subprocess.Popen(command, **options))

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + 300  # the kernels may have to be compiled
        while not is_ready():
            if time.monotonic() > deadline or any(p.poll() is not None for p in self.processes):
                raise RuntimeError(f"The deployment did not start:\n{self.log}")
            time.sleep(0.1)

    def megabytes(self) -> float:
        return sum(process.memory_info().rss for process in self._family()) / 1e6

    def cpu_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self._family())

    def wait_until_idle(self) -> None:
        """On a first start, it goes on compiling after it is ready."""

        def is_idle() -> bool:
            before = self.cpu_seconds()
            time.sleep(0.5)
            return self.cpu_seconds() - before < 0.025

        self.wait_until(is_idle)

    def _family(self) -> list[psutil.Process]:
        parents = [psutil.Process(process.pid) for process in self.processes]
        return parents + [child for parent in parents for child in parent.children()]


@contextlib.contextmanager
def deployed(
    replicas: int, environment: Mapping[str, str], source: Path = ROOT
) -> Iterator[Deployment]:
    """A single replica stands alone, as under ``docker run``."""
    with tempfile.TemporaryDirectory() as folder:
        deployment = Deployment(Path(folder), source)
        try:
            for _ in range(replicas):
                deployment.start(
                    sys.executable, "-m", "voterviz", "serve", "--port=0", **environment
                )
            deployment.wait_until(lambda: deployment.log.count("is ready at") == replicas)
            found = re.findall(r"is ready at http://localhost:(\d+)(\S+)", deployment.log)
            deployment.replica_urls = [f"http://127.0.0.1:{port}{path}" for port, path in found]
            port = found[0][0] if replicas == 1 else start_nginx(deployment)
            deployment.url = f"http://127.0.0.1:{port}{found[0][1]}"
            yield deployment
        finally:
            for process in deployment.processes:
                process.terminate()
            for process in deployment.processes:
                process.wait(30)


def start_nginx(deployment: Deployment, https: Path | None = None) -> int:
    """The shipped configuration, with nothing changed but its addresses and where https.conf is."""
    if NGINX is None:
        raise RuntimeError("Several replicas need nginx. Install it, or ask for one replica.")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    text = (deployment.source / "deploy" / "nginx.conf").read_text(encoding="utf-8")
    if https:
        text = text.replace("/etc/nginx/voterviz-https.conf", str(https))
    replica_ports = [urlsplit(url).port for url in deployment.replica_urls]
    text = re.sub(  # as nginx.sh does
        r".*voterviz:5006.*\n",
        lambda line: "".join(
            line[0].replace("voterviz:5006", f"127.0.0.1:{p}") for p in replica_ports
        ),
        text.replace("8080;", f"127.0.0.1:{port};"),
    )
    folder = deployment.folder / f"nginx-{port}"
    folder.mkdir()
    for own in (deployment.folder, folder):
        own.chmod(0o755)  # started by root, nginx works as nobody
    (folder / "nginx.conf").write_text(text, encoding="utf-8")
    deployment.start(NGINX, "-e", "stderr", "-p", str(folder), "-c", "nginx.conf")
    deployment.wait_until((folder / "nginx.pid").exists)
    return port
