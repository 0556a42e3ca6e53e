"""A run as a GIF or an MP4."""

from collections.abc import Callable
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from typing import Any

from tqdm import tqdm

from voterviz.compute.work import T, Work
from voterviz.errors import InputError
from voterviz.experiments.recording import Recording
from voterviz.experiments.replay import replay
from voterviz.experiments.trajectory import Trajectory
from voterviz.plots.screenplay import check_speed, screenplay

FILMS = (".gif", ".mp4")
#: The memory that making each takes, with the encoder's own and the copies that sending makes.
NBYTES = {".gif": 120_000_000, ".mp4": 200_000_000}
NO_ENCODER = (
    'an MP4 needs an encoder, which is not installed. Run pip install "voterviz[movie]", '
    "or make a GIF."
)


@cache
def can_make_mp4() -> bool:
    return find_spec("imageio_ffmpeg") is not None


def encoder_program() -> str:
    if not can_make_mp4():
        raise InputError(NO_ENCODER)
    import imageio_ffmpeg

    try:
        return imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:  # its wheel has none for this machine
        raise InputError(
            "imageio-ffmpeg has no encoder here. Install ffmpeg, or make a GIF."
        ) from None


def film(
    run: Trajectory, recording: Recording, suffix: str, speed: float = 1, dark: bool = False
) -> Work[bytes]:
    """The file's content. After each frame it yields the share that is done."""
    from voterviz.export.encoders import Gif, Mp4
    from voterviz.plots.frames import Camera  # matplotlib is slow to load

    yield
    play = screenplay(run, recording, speed)
    yield
    with Gif(dark) if suffix == ".gif" else Mp4(encoder_program()) as encoder:
        camera, schedule = Camera(play, encoder.pixels_high, dark), play.schedule(encoder.rate)
        yield from camera.set_up()
        for done, (sample, frames) in enumerate(schedule):
            yield done / len(schedule)
            pixels = yield from camera.frame(sample)
            while frames:  # a long hold takes several slices
                yield
                encoder.add(pixels, some := min(frames, encoder.frames_a_slice))
                frames -= some
        yield 1.0
        return encoder.finish()


def shoot(run: Trajectory, suffix: str, speed: float, dark: bool, progress: bool) -> bytes:
    """Make a film on this thread. With ``progress``, a long one shows a bar on standard error."""
    check_speed(speed)
    look = "{l_bar}{bar}| [{elapsed}<{remaining}]"
    with tqdm(desc="film", total=100, bar_format=look, delay=1, disable=not progress) as bar:
        recording = _watched(replay(run), lambda _: bar.update(0))
        filming = film(run, recording, suffix, speed, dark)
        return _watched(filming, lambda share: bar.update(int(100 * share) - bar.n))


def _watched(work: Work[T], watch: Callable[[Any], object]) -> T:
    with closing(work):  # on Ctrl-C too, which ends the encoder
        while True:
            try:
                news = next(work)
            except StopIteration as done:
                return done.value
            if news is not None:
                watch(news)
