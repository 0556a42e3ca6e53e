"""Take off layers of compression, within limits, and choose among an archive's files."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from voterviz.compute.machine import free_memory, temporary_files_take_memory
from voterviz.compute.work import Work
from voterviz.errors import InputError, listing, quoted
from voterviz.readers.draft import Draft
from voterviz.readers.options import AUTO

BLOCK = 1 << 18
IN_MEMORY = 1 << 24  # larger unpacked files go to a nameless temporary file
MOST_MEMBERS = 10_000
WORKBOOK = "xl/workbook.xml"

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_AS_TEXT = "Or save it as CSV or Matrix Market"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain .xlsx or CSV",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    b"\x93NUMPY": f"a NumPy array. In Python, pass numpy.load(path) as the network. {_AS_TEXT}",
    b"PAR1": f"a Parquet table. In Python, pass pandas.read_parquet(path). {_AS_TEXT}",
    b"MATLAB ": f"a MATLAB file. In Python, pass a matrix from scipy.io.loadmat(path). {_AS_TEXT}",
    b"%PDF-": "a PDF document. Choose a network file",
}
_DAMAGE = (BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)
_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_SIDE_FILE = re.compile(
    r"^(read.?me|licen[cs]e|citation|notes?|about|info|meta(data)?|ent|rel|nodes?|vertices)(\b|_)"
    r"|\.(md|html?|pdf|docx?|rtf|png|jpe?g|svg|bib|py|r|m|clu|vec|nodes|node_labels)$"
    r"|_(nodename|coord|nodes)\.",
    re.IGNORECASE,
)
_NETWORK_FILE = re.compile(
    r"^out\.|edge|link|matrix|\.(gml|graphml|gexf|net|paj|mtx)\b", re.IGNORECASE
)


class Unpacker:
    """Opens nested archives, and counts what comes out of them against the limits."""

    def __init__(self, draft: Draft, open_files: ExitStack) -> None:
        self.draft = draft
        self.open_files = open_files
        self.unpacked = 0
        #: The part of the ``sheet`` option that no archive has answered yet.
        self.wanted = draft.options.sheet

    def unpack(self, stream: IO[bytes]) -> Work[IO[bytes] | ZipFile]:
        """The innermost file, as a seekable stream, or as a ZipFile if it is a workbook."""
        limits = self.draft.limits
        if not stream.seekable():  # a pipe
            stream = yield from self._copy(stream)
        if stream.seek(0, io.SEEK_END) > limits.file_bytes:
            raise InputError(
                f"it is larger than {limits.file_bytes:,} bytes, which is the limit. "
                "Compress it, or use a smaller network."
            )
        for layer in range(limits.layers + 1):
            with refusing_damage():
                inner = self._open_layer(stream)
                if inner is None or isinstance(inner, ZipFile):
                    return inner or stream
                if layer < limits.layers:
                    stream = yield from self._copy(self.open_files.enter_context(inner))
        raise InputError(
            f"it is packed in more than {limits.layers} layers, which is the limit. "
            "Unpack it first."
        )

    def open_member(self, archive: ZipFile, name: str) -> IO[bytes]:
        """Open a zipped file, unless the size that it states is too large."""
        member = archive.getinfo(name)
        # Python unpacks the other methods in one go, whatever comes out.
        if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise InputError("it has a password or an unusual compression. Unpack it first.")
        self.check_size(member.file_size)
        return archive.open(member)

    def check_size(self, size: int) -> None:
        if self.unpacked + size > (most := self.draft.limits.unpacked_bytes):
            raise InputError(
                f"it unpacks to more than {most:,} bytes, which is the limit. "
                "Use a smaller network."
            )

    def _open_layer(self, stream: IO[bytes]) -> IO[bytes] | ZipFile | None:
        stream.seek(0)
        start = stream.read(512)
        stream.seek(0)
        for magic, decompress in _COMPRESSIONS.items():
            if re.match(magic, start):
                return decompress(stream)
        for magic, verdict in _NOT_READ.items():
            if start.startswith(magic):
                raise InputError(f"it is {verdict}.")
        if start.startswith((b"PK\3\4", b"PK\5\6")):
            archive = self.open_files.enter_context(ZipFile(stream))
            names = archive.namelist()
            if WORKBOOK in names:
                return archive
            if {"[Content_Types].xml", "mimetype", "Index/Document.iwa"} & set(names):
                raise InputError("it is an office file other than .xlsx. Save it as .xlsx or CSV.")
            if names and all(name.endswith(".npy") for name in names):
                is_sparse = "format.npy" in names
                call = (
                    "scipy.sparse.load_npz(path)" if is_sparse else "an array of numpy.load(path)"
                )
                raise InputError(f"it is an .npz file. In Python, pass {call}. {_AS_TEXT}.")
            return self.open_member(archive, self._choose_file(names))
        if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start:
            tar = self.open_files.enter_context(tarfile.TarFile(fileobj=stream))
            members = islice(tar, MOST_MEMBERS + 1)
            names = [member.name if member.isfile() else "/" for member in members]
            return tar.extractfile(self._choose_file(names))
        return None

    def _choose_file(self, names: list[str]) -> str:
        if len(names) > MOST_MEMBERS:
            raise InputError(f"it holds more than {MOST_MEMBERS:,} files. Unpack it first.")
        names = [name for name in names if name[-1:] not in "/" and not _HIDDEN.search(name)]
        wanted, self.wanted = self.wanted, AUTO
        for name in names:  # "book.xlsx/Links" names a file and a sheet within it
            if wanted.startswith(name + "/"):
                self.wanted, wanted = wanted.removeprefix(name + "/"), name
        if len(names) == 1 and not _matches(wanted, names) and names[0].lower().endswith(".xlsx"):
            self.wanted, wanted = wanted, AUTO
        return choose(names, wanted, "file", self.draft)

    def _copy(self, stream: IO[bytes]) -> Work[IO[bytes]]:
        copy = self.open_files.enter_context(SpooledTemporaryFile(IN_MEMORY))  # noqa: SIM115
        while block := stream.read(BLOCK):
            self.check_size(len(block))
            self.unpacked += len(block)
            if copy.tell() > IN_MEMORY and temporary_files_take_memory():
                self._check_memory()
            copy.write(block)
            yield
        return copy

    @staticmethod
    def _check_memory() -> None:
        if free_memory() < 4 * IN_MEMORY:
            raise InputError(
                "unpacking it would fill the memory, where this machine keeps its temporary "
                "files. Use a smaller file, or set TMPDIR to a folder on a disk."
            )


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn the many errors of the compression libraries into one refusal."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, ValueError, LookupError, NotImplementedError, OverflowError) as error:
        if isinstance(error, OSError) and error.errno:  # the disk's fault, not the file's
            raise
        raise InputError("it is damaged or cut off. Download or save it again.") from None


def choose(names: Sequence[str], wanted: str, noun: str, draft: Draft) -> str:
    """The wanted file or worksheet, or else the only one that may be the network."""
    if not names:
        raise InputError(f"it holds no {noun} with data. Choose another file.")
    if wanted != AUTO:
        likely = _matches(wanted, names)
    else:
        likely = [name for name in names if not _SIDE_FILE.search(_base(name))] or list(names)
        likely = [name for name in likely if _NETWORK_FILE.search(_base(name))] or likely
    if len(likely) != 1:
        cause = f"it holds several {noun}s" if likely else f"it has no {noun} {quoted(wanted)}"
        choices = likely or names
        raise InputError(
            f"{cause}. Set sheet to one of {listing(choices, 10)}.", {"sheet": choices[0]}
        )
    if len(names) > 1:
        draft.note(
            f"Took the {noun} {quoted(likely[0])}, out of {len(names):,}; set sheet for another."
        )
    return likely[0]


def _matches(wanted: str, names: Sequence[str]) -> list[str]:
    if wanted in names:
        return [wanted]
    return [name for name in names if wanted.lower() in (name.lower().strip(), _base(name).lower())]


def _base(name: str) -> str:
    return PurePosixPath(name).name
