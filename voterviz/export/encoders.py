"""Frames into a GIF or an MP4, one at a time, so that a film is never in memory unpacked."""

import subprocess
import tempfile
from contextlib import AbstractContextManager, suppress
from itertools import combinations
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image, ImageColor

from voterviz.errors import InputError
from voterviz.plots import palette


class Encoder(AbstractContextManager["Encoder"]):
    pixels_high: int
    rate: float  # frames a second
    frames_a_slice: int  # of the same pixels

    def add(self, pixels: np.ndarray, frames: int) -> None:
        """Show these rows of RGBA pixels for so many frames."""
        raise NotImplementedError

    def finish(self) -> bytes:
        raise NotImplementedError

    def __exit__(self, *_: object) -> None:
        """Let go of everything, finished or not."""


def _inks(dark: bool) -> Image.Image:
    """The palette's colours, with the blends that their smoothed edges make."""
    named = palette.DARK if dark else palette.LIGHT
    colours = {name: np.array(ImageColor.getrgb(code)) for name, code in named.items()}
    paper = colours.pop("paper")
    inks = [paper]
    for name, colour in colours.items():
        steps = {"ink": 8, "muted": 8, "faint": 1, "grid": 1}.get(name, 4)
        inks += [paper + (colour - paper) * step / steps for step in range(1, steps + 1)]
    crossing = [colours[name] for name in (palette.UP, palette.DOWN, *palette.CYCLE[:4], "ink")]
    inks += [(one + other) / 2 for one, other in combinations(crossing, 2)]
    holder = Image.new("P", (1, 1))
    holder.putpalette(np.round(inks).astype(np.uint8).tobytes())
    return holder


class Gif(Encoder):
    """Each frame holds only the pixels that have changed. It loops."""

    pixels_high, rate, frames_a_slice = 720, 20, 1000
    _UNCHANGED = 255  # a transparent colour

    def __init__(self, dark: bool) -> None:
        self._inks = _inks(dark)
        self._parts: list[bytes] = []
        self._shown: np.ndarray | None = None

    def add(self, pixels: np.ndarray, frames: int) -> None:
        inked = Image.fromarray(pixels).convert("RGB")
        inked = inked.quantize(palette=self._inks, dither=Image.Dither.NONE)
        now = np.asarray(inked)
        if self._shown is None:
            inked.putpalette(bytes(self._inks.getpalette() or ()).ljust(3 * 256, b"\0"))
            self._parts += GifImagePlugin.getheader(inked, info={"loop": 0})[0]
            changed = np.ones_like(now, bool)
        else:
            changed = now != self._shown
        self._shown = now
        left, top, right, bottom = Image.fromarray(changed).getbbox() or (0, 0, 1, 1)
        patch = np.where(changed, now, np.uint8(self._UNCHANGED))[top:bottom, left:right]
        self._parts += GifImagePlugin.getdata(
            Image.fromarray(patch),
            (left, top),
            duration=round(1000 * frames / self.rate),
            transparency=self._UNCHANGED,
            disposal=1,  # leave the frame in place, beneath the next
        )

    def finish(self) -> bytes:
        return b"".join([*self._parts, b";"])


class Mp4(Encoder):
    """H.264 in the one colour format that every slide program plays."""

    pixels_high, rate, frames_a_slice = 1080, 25, 2

    def __init__(self, program: str) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="voterviz-")
        self._path = Path(self._folder.name) / "film.mp4"
        size = f"{self.pixels_high * 16 // 9}x{self.pixels_high}"
        source = f"-f rawvideo -pixel_format rgba -video_size {size} -framerate {self.rate} -i -"
        colours = "-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709"
        # One thread and no looking ahead: it takes one core, little memory, and no time to finish.
        codec = "-c:v libx264 -preset superfast -tune zerolatency -crf 23 -threads 1"
        options = (
            f"-loglevel error -filter_threads 1 {source} {colours} {codec} -movflags +faststart"
        )
        self._process = subprocess.Popen(
            [program, *options.split(), self._path], stdin=subprocess.PIPE, stderr=subprocess.PIPE
        )

    def add(self, pixels: np.ndarray, frames: int) -> None:
        assert self._process.stdin
        try:
            for _ in range(frames):
                self._process.stdin.write(pixels.data)
        except OSError:
            self.finish()  # which says why it has ended
            raise

    def finish(self) -> bytes:
        said = self._process.communicate()[1].decode(errors="replace").strip()
        if self._process.returncode:
            cause = said.splitlines()[-1][:200] if said else f"status {self._process.returncode}"
            raise InputError(f"The MP4 encoder failed ({cause}). Make a GIF instead.")
        return self._path.read_bytes()

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass
        self._folder.cleanup()
