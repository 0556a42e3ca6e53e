import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_results import saved

import voterviz
from voterviz import InputError
from voterviz.export import file_stem, save


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.json", b"{"),
        ("a.CSV", b"low,"),
        ("a.html", b"<!DOC"),
        ("a.png", b"\x89PNG"),
        ("a.svg", b"<?xml"),
    ],
)
def test_the_suffix_chooses_the_format(tmp_path, name, start):
    assert saved("info").save(tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("name", "chart", "message"),
    [
        ("a.txt", None, "suffix"),
        ("missing/a.csv", None, "folder does not exist"),
        (".", None, "is a folder"),
        ("a\0.csv", None, "not a valid path"),
        ("a" * 300 + ".csv", None, "too long"),
        ("a.png", "pie", "no chart 'pie'"),
        ("a.csv", "degrees", r"End it with \.png"),
    ],
    ids=lambda value: str(value)[:12].replace("\0", ""),
)
def test_bad_destinations_are_refused(tmp_path, name, chart, message):
    with pytest.raises(InputError, match=message):
        save(saved("info"), tmp_path / name, chart)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.json"
    path.write_text("older")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="no space left"):
        save(saved("info"), path)
    assert path.read_text() == "older" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="links and permissions differ")
def test_a_link_and_the_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    save(saved("info"), link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert voterviz.load(target) == saved("info")


def test_loading_names_the_file(tmp_path):
    (tmp_path / "edges.json").write_text("1 2")
    for name, cause in ("edges.json", "not a saved"), ("gone.json", "no such file"):
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            voterviz.load(tmp_path / name)


@given(st.text())
def test_a_download_name_is_plain(name):
    result = saved("info").model_copy(update={"name": name, "settings": {"network": "file"}})
    assert re.fullmatch(r"voterviz-info-[a-z0-9-]{0,41}seed7", file_stem(result))
