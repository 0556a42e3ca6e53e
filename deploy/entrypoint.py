"""The image's start: choose the kernels that suit this CPU, and run ``voterviz``.

numba files its cache by CPU, so kernels compiled for the machine that built the image would be of
no use on another. They are compiled for a few standard levels instead.
"""

import os
import platform
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

SHIPPED, WRITABLE = Path("/opt/voterviz/cache"), Path("/tmp/voterviz")
_V3 = {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe", "xsave"}
#: The flags that each level needs, the best first.
_LEVELS = {
    "x86-64-v4": _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"},
    "x86-64-v3": _V3,
    "generic": set(),
}
_FEATURES = {"x86-64-v4": "-prefer-256-bit"}  # or LLVM would use half of each vector
_WARM_UP = """
import voterviz.cli.actions, voterviz.server.site
from voterviz.running.kernels import compile_kernels
from voterviz.server.warmup import prepare_every_tab, warm_up
compile_kernels(beyond=True)
prepare_every_tab()
warm_up()
"""


def levels() -> list[dict[str, str]]:
    """numba's settings for each level that this CPU can run."""
    flags: set[str] = set()
    if platform.machine() == "x86_64":
        with suppress(OSError):
            flags = set(Path("/proc/cpuinfo").read_text().split())
    return [
        {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": _FEATURES.get(name, "")}
        for name, needed in _LEVELS.items()
        if needed <= flags
    ]


def build() -> None:
    """Also lists the fonts, and byte-compiles just the modules in use."""
    for level in levels():
        subprocess.run([sys.executable, "-c", _WARM_UP], env=os.environ | level, check=True)
        (WRITABLE / level["NUMBA_CPU_NAME"]).touch()
    shutil.move(WRITABLE, SHIPPED)


def port() -> dict[str, str]:
    """A hosting service says in PORT where it will knock. Our own variable goes before it."""
    theirs = os.environ.get("PORT", "")
    if os.environ.get("VOTERVIZ_PORT") or not theirs:
        return {}
    if not (theirs.isdecimal() and int(theirs) <= 65_535):
        refuse(f"PORT cannot be {theirs!r}. Make it a number up to 65535, or set VOTERVIZ_PORT.")
    return {"VOTERVIZ_PORT": theirs}


def refuse(why: str) -> NoReturn:
    print(f"voterviz: {why}", file=sys.stderr)
    sys.exit(2)


def start(arguments: list[str]) -> None:
    try:  # numba and matplotlib read a cache only from a folder that they could also write to
        shutil.copytree(SHIPPED, WRITABLE, dirs_exist_ok=True)
    except OSError:
        refuse("/tmp cannot be written to. With --read-only, add --tmpfs /tmp.")
    level = next(own for own in levels() if (SHIPPED / own["NUMBA_CPU_NAME"]).exists())
    os.execvpe("voterviz", ["voterviz", *arguments], os.environ | level | port())


if __name__ == "__main__":
    build() if sys.argv[1:] == ["--build"] else start(sys.argv[1:])
