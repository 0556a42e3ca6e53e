"""Paths, options, encodings, archives and damage: all that is the same for every format."""

import bz2
import contextlib
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.readers import FORMATS, ReadLimits, ReadOptions, read

PATH = b"a b\nb c\n"


def test_a_network_is_named_after_its_file_and_never_its_folder(tmp_path):
    (tmp_path / "mine.txt").write_bytes(PATH)
    assert finish(read(tmp_path / "mine.txt")).name == "mine.txt"
    assert finish(read(PATH, "C:\\Users\\me\\<b>\n.csv")).name == "<b>.csv"
    assert finish(read(PATH)).name == "network"


def test_paths_that_are_not_files(tmp_path):
    for source, cause in (tmp_path, "folder"), (tmp_path / "x", "no such"), ("\0", "not valid"):
        with pytest.raises(InputError, match=cause):
            finish(read(source))


@pytest.mark.parametrize(
    "option",
    [
        {"format": "gdf"},
        {"header": "maybe"},
        {"header": 1.5},
        {"delimiter": "::"},
        {"delimiter": '"'},
        {"columns": "1"},
        {"columns": "a,a"},
        {"encoding": "klingon"},
        {"encoding": "zlib"},
    ],
)
def test_bad_options(option):
    with pytest.raises(InputError, match=next(iter(option))):
        ReadOptions(**option)


def test_options_forgive_case_and_blanks():
    assert ReadOptions(format=" GML ", sheet="") == ReadOptions(format="gml")


def test_code_pages(files):
    russian = "Юг,Яр\nЯр,Уфа\n".encode("cp1251")
    assert files.read(russian).size == 3
    assert "set encoding" in files.notes(russian)
    assert files.links(russian, encoding="cp1251") == "Уфа-Яр Юг-Яр"
    assert "line 2 is not utf-8" in files.refusal(b"a,b\n" + russian, encoding="utf-8")
    xml = '<?xml version="1.0" encoding="Shift_JIS"?><gexf><edge source="京" target="都"/></gexf>'
    assert files.links(xml.encode("shift_jis")) == "京-都"
    assert files.links("é a\n".encode() + "é b\n".encode("cp1252")) == "a-é b-é"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (pickle.dumps([(1, 2)]), "binary"),
        (PATH + b"\0\0\0\0", "line 3 holds binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected Excel"),
        ("a b\nb c".encode("utf-16")[:-1], "cut off"),
        (PATH + b"x" * 3_000_000, "line 3 is longer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_text(files, content, cause):
    assert cause in files.refusal(content)


def test_side_files_in_archives_are_passed_over(files):
    members = {"d/": "", "d/README.txt": "x y", "__MACOSX/d/._a": "\0", "d/.DS_Store": "\0"}
    assert files.links(files.zip({**members, "d/a.txt.gz": gzip.compress(PATH)})) == "a-b b-c"
    assert files.links(files.zip({"nodes.csv": "x,y", "edges.csv": PATH})) == "a-b b-c"
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:bz2") as tar:  # as from KONECT
        for name, content in {"n/meta.n": b"x y", "n/out.n": PATH, "n/README.n": b"x y"}.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    assert "'n/out.n'" in files.notes(stream.getvalue())


def test_choosing_a_file_in_an_archive(files):
    archive = files.zip({"d/may.txt": PATH, "d/june.txt": "x y"})
    assert "Set sheet to one of 'd/may.txt', 'd/june.txt'" in files.refusal(archive)
    assert files.links(archive, sheet="june.txt") == "x-y"
    assert "no file" in files.refusal(files.zip({}))


def test_limits_on_packing(files):
    bomb, limits = b"1 2\n" * 100_000, ReadLimits(file_bytes=9000, unpacked_bytes=99_000, layers=2)
    for packed in gzip.compress(bomb), lzma.compress(bomb), files.zip({"a": bomb}):
        assert "unpacks to more than 99,000 bytes" in files.refusal(packed, limits=limits)
    assert "larger than 9,000 bytes" in files.refusal(bomb, limits=limits)
    assert "more than 1,020 lines" in files.refusal(bomb, limits=ReadLimits(links=10))
    twice = gzip.compress(gzip.compress(PATH))
    assert files.read(twice, limits).size == 3
    assert "more than 2 layers" in files.refusal(gzip.compress(twice), limits=limits)
    assert "unusual compression" in files.refusal(files.zip({"a": PATH}, zipfile.ZIP_BZIP2))


def test_cut_off_archives(files):
    packed = gzip.compress(PATH), bz2.compress(PATH), lzma.compress(PATH), files.zip({"a": PATH})
    for content in packed:
        assert "damaged or cut off" in files.refusal(content[:-5])


@pytest.mark.parametrize(
    ("top", "row", "bottom"),
    [
        ("", "{} 1\n", ""),
        ("1 2\n", "# {}\n", ""),
        ("%%MatrixMarket matrix coordinate\n50000 50000 50000\n", "{} 1\n", ""),
        ("*Vertices 50000\n*Edges\n", "{}           1\n", ""),
        ("graph [", "edge [ source {} target 1 ] ", "]"),
        ("<gexf>", '<edge source="{}" target="1"/>', "</gexf>"),
    ],
)
def test_reading_pauses_more_often_in_a_longer_file(top, row, bottom):
    def pauses(rows):
        content = top.replace("50000\n", f"{rows}\n") + "".join(map(row.format, range(rows)))
        return sum(1 for _ in read((content + bottom).encode()))

    assert pauses(50_000) >= pauses(5) + 2


SEEDS = [
    b'T\nsource,target,w\n"a",b,1\nb,c,2\n#x,c,3\n',
    b";a;b;c\na;0;1;1\nb;1;0;0\nc;1;0;0\n",
    b"% bip\n% 2 2 2\n1 1\n1 2\n",
    b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n",
    b'*Vertices 3 1\n1 "a"\n*Edges\n1 2\n*Matrix\n1 1\n',
    b'graph [ node [ id 1 label "&#65;" ] edge [ source 1 target 2 ] ]',
    b'<graphml><graph><node id="a"><data key="name">A</data></node>'
    b'<edge source="a" target="b"/></graph></graphml>',
]


@settings(max_examples=200)
@given(data=st.data(), form=st.just("auto") | st.sampled_from(FORMATS))
def test_a_damaged_file_gives_a_network_or_an_input_error(files, data, form):
    content = bytearray(data.draw(st.sampled_from([*SEEDS, files.zip({"a": PATH})])))
    patches = st.binary(max_size=2) | st.sampled_from([bytes([c]) for c in b'\n ,;"#*0-[]<'])
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        content[start : start + data.draw(st.integers(0, 6))] = data.draw(patches)
    with contextlib.suppress(InputError):
        network = files.read(bytes(content), format=form)
        assert len(network.labels) == network.size >= 2
