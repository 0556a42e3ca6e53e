"""Films as files: from Python, from the command line and from the page."""

import base64
import io
import sys
import tempfile
from functools import cache

import imageio_ffmpeg
import numpy as np
import psutil
import pytest
from browsing import Browsing
from PIL import Image, ImageSequence

import voterviz
from voterviz import InputError, cli
from voterviz.compute.work import finish
from voterviz.experiments.replay import replay
from voterviz.export import encoders, film
from voterviz.plots import image
from voterviz.plots.frames import Camera
from voterviz.plots.screenplay import screenplay
from voterviz.running import runner

BRIEF = {"network": "karate", "seed": 1, "max_time": 0.3}
FLAGS = ["run", "--network", "karate", "--seed", "1", "--max-time", "0.3", "--movie"]


@pytest.fixture(autouse=True)
def small_frames(monkeypatch):
    monkeypatch.setattr(encoders.Gif, "pixels_high", 180)
    monkeypatch.setattr(encoders.Mp4, "pixels_high", 180)


@pytest.fixture
def no_encoder(monkeypatch):
    monkeypatch.setattr(film, "can_make_mp4", lambda: False)


@cache
def brief():
    run = voterviz.run(**BRIEF)
    return run, finish(replay(run))


def drawn(rate, dark=False):
    """Each picture that the film should have, and its number of frames."""
    play = screenplay(*brief())
    camera = Camera(play, 180, dark)
    finish(camera.set_up())
    for sample, frames in play.schedule(rate):
        yield finish(camera.frame(sample))[..., :3].astype(int), frames


@pytest.mark.parametrize("dark", [False, True])
def test_a_gif_loops_and_has_every_frame_for_its_time(tmp_path, dark):
    with Image.open(brief()[0].save(tmp_path / "run.GIF", dark=dark)) as gif:
        assert gif.info["loop"] == 0
        for frame, (pixels, count) in zip(
            ImageSequence.Iterator(gif), drawn(20, dark), strict=True
        ):
            assert frame.info["duration"] == 50 * count
            errors = np.abs(np.asarray(frame.convert("RGB")) - pixels)
            assert errors.max() < 64 and errors.mean() < 1 and not errors[0, 0].any()


def test_an_mp4_is_h264_and_has_every_frame(tmp_path):
    assert cli.main([*FLAGS, str(tmp_path / "run.mp4")]) == 0
    about, *frames = imageio_ffmpeg.read_frames(str(tmp_path / "run.mp4"))
    assert about["codec"] == "h264" and about["pix_fmt"].startswith("yuv420p")
    expected = [pixels for pixels, count in drawn(about["fps"]) for _ in range(count)]
    assert len(frames) == len(expected)
    last = np.frombuffer(frames[-1], np.uint8).reshape(180, 320, 3)
    assert np.abs(last - expected[-1]).mean() < min(5, np.abs(last - expected[0]).mean())


def test_stopping_ends_the_encoder_and_leaves_no_file_and_no_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before, work = set(psutil.Process().children()), film.film(*brief(), ".mp4")
    while not next(work):
        assert not image.DRAWING.locked()
    (encoder,) = set(psutil.Process().children()) - before
    work.close()
    assert not encoder.is_running() and not list(tmp_path.iterdir())


def test_an_encoder_that_fails_is_reported_and_the_old_file_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(film, "encoder_program", lambda: sys.executable)
    (tmp_path / "run.mp4").write_text("old")
    with pytest.raises(InputError, match=r"encoder failed.*Make a GIF"):
        brief()[0].save(tmp_path / "run.mp4")
    assert (tmp_path / "run.mp4").read_text() == "old"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a.mp4"], 'pip install "voterviz[movie]"'),
        (["a.avi"], "End it with .gif, .mp4"),
        (["nowhere/a.gif"], "folder does not exist"),
        (["a.gif", "--out", "b.gif"], "--movie"),
    ],
)
def test_a_bad_film_is_refused_before_any_work(
    words, message, no_encoder, capsys, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "execute", None)
    assert cli.main([*FLAGS, *words]) == 2
    assert message in capsys.readouterr().err


def test_python_refuses_what_cannot_be_filmed(tmp_path):
    with pytest.raises(InputError, match="A film is of one whole run"):
        voterviz.info("karate").save(tmp_path / "a.gif")
    for speed in 0, "fast", float("nan"):
        with pytest.raises(InputError, match="speed cannot be"):
            brief()[0].save(tmp_path / "a.gif", speed=speed)


def test_the_page_makes_one_film_of_what_was_played_and_can_stop_it(no_encoder):
    with Browsing(network="karate", seed=1) as page:
        page.until(lambda: page.run and page.told("samples"))
        page.place = {"run": page.run["name"], "updates": 5, "furthest": 5}
        page.until(lambda: sum(len(own["updates"]) for own in page.told("samples")) > 5)
        page.ask("export")
        offer = "The run as far as you have played it, in 4 seconds"
        assert page.view["film"] == {"offer": offer, "hasMp4": False, "percent": None}
        page.ask("film", "mp4")
        assert "voterviz[movie]" in page.view["notice"]["text"]
        with image.DRAWING:  # no film can get anywhere
            page.ask("film", "gif")
            assert page.view["film"]["percent"] == 0
            page.ask("stop-film")
            assert page.view["film"]["percent"] is None
            page.ask("film", "gif")
            page.ask("film", "gif")
            assert sum(job.nbytes == film.NBYTES[".gif"] for job in page.page.visitor.jobs) == 1
        (file,) = page.until(lambda: page.told("download"))
        assert file["name"] == "voterviz-run-karate-seed1.gif"
        assert Image.open(io.BytesIO(base64.b64decode(file["data"]))).n_frames == 4
        page.ask("tab", "exit")
        page.ask("film", "gif")
        assert "no longer on screen" in page.view["notice"]["text"]
