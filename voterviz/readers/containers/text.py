"""The one place where bytes become text, whatever their encoding and line endings."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from typing import IO

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.draft import Draft
from voterviz.readers.options import AUTO, is_encoding

CHUNK = 1 << 17
LONGEST_LINE = 1 << 20

_MARKS = {  # UTF-32 first, because its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")
_PILE_OF_MARKS = re.compile(r"[^\w\0-\x7f]{100}")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
#: Each byte becomes a different character, so a wrong guess garbles names but keeps the graph.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Text:
    """A text file that can be read from the top any number of times, a piece at a time."""

    def __init__(self, stream: IO[bytes], draft: Draft) -> None:
        self.stream = stream
        self.draft = draft
        stream.seek(0)
        self.encoding = _encoding(stream.read(4096), draft.options.encoding)
        #: The start of the text, to recognise it by.
        self.head = next(self.chunks())
        if not self.head.strip():
            raise InputError("it is empty. Choose a file that lists links.")
        if set(_CONTROL.findall(self.head[:1024])) - {draft.options.separator}:
            raise _binary(1)

    def chunks(self) -> Iterator[str]:
        """The text in pieces, with every line ending as a newline."""
        errors = "strict" if self.encoding else "surrogateescape"
        characters = codecs.getincrementaldecoder(self.encoding or "utf-8")(errors)
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        position, line, data = 0, 1, b"start"
        while data:
            self.stream.seek(position)
            data = self.stream.read(CHUNK)
            position += len(data)
            try:
                chunk = self._tidy(decoder.decode(data, final=not data))
            except UnicodeError as error:
                line += data[: getattr(error, "start", 0)].count(b"\n")
                raise InputError(
                    f"line {line:,} is not {self.encoding} text, or is cut off. "
                    "Set encoding to the one that it was saved in."
                ) from None
            if "\0" in chunk:
                raise _binary(line + chunk.count("\n", 0, chunk.index("\0")))
            line += chunk.count("\n")
            yield chunk

    def pieces(self) -> Iterator[tuple[int, str]]:
        """Whole lines in groups, each with the number of its first line."""
        number, rest = 1, ""
        for chunk in chain(self.chunks(), "\n"):
            text = composed(rest + chunk)
            if (text + "\n").index("\n") > LONGEST_LINE:
                raise InputError(
                    f"line {number:,} is longer than {LONGEST_LINE:,} characters. "
                    "Put each link on a line of its own."
                )
            end = text.rfind("\n") + 1
            yield number, text[:end]
            number, rest = number + text.count("\n"), text[end:]

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """The same groups, as lists of lines."""
        return ((number, piece.split("\n")[:-1]) for number, piece in self.pieces())

    def whole(self) -> Work[str]:
        chunks = []
        for chunk in self.chunks():
            chunks.append(composed(chunk))
            yield
        return "".join(chunks)

    def check_length(self) -> Work[None]:
        """Refuse far too many lines at once: counting them is much faster than reading them."""
        links = self.draft.limits.links
        lines, most = 0, 2 * links + 1000  # room for blank lines, nodes and comments
        for chunk in self.chunks() if self.stream.seek(0, io.SEEK_END) > most else []:
            lines += chunk.count("\n")
            if lines > most:
                raise InputError(
                    f"it has more than {most:,} lines, too many for the limit of {links:,} links. "
                    "Use a smaller network."
                )
            yield

    def _tidy(self, chunk: str) -> str:
        chunk = chunk.replace("\x1a", "")  # the end-of-file mark of DOS
        if chunk.isascii():
            return chunk
        chunk = chunk.replace("\ufeff", "").replace("\u2028", "\n")
        if _NOT_UTF8.search(chunk):
            self.draft.note(
                "The file is not UTF-8, so its names were read as Windows-1252; "
                "if they look wrong, set encoding."
            )
            return chunk.translate(_WINDOWS_1252)
        return chunk


def composed(text: str) -> str:
    """One spelling for accents, which may be stored apart from their letters."""
    if text.isascii() or _PILE_OF_MARKS.search(text):  # sorting such a pile takes quadratic time
        return text
    return unicodedata.normalize("NFC", text)


def _encoding(start: bytes, chosen: str) -> str:
    """The file's encoding; empty for UTF-8 in which stray bytes are taken as Windows-1252."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero that goes with each digit, comma and Latin letter.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if chosen in (AUTO, "utf-16") and max(even, odd) > len(start) / 20 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if chosen != AUTO:
        return chosen
    declared = match[1].decode().lower() if (match := _XML_ENCODING.match(start)) else "utf-8"
    return declared if is_encoding(declared) and not re.match("utf|(us-)?ascii", declared) else ""


def _binary(line: int) -> InputError:
    return InputError(
        f"line {line:,} holds binary data, not text. "
        "Save the network as text (CSV, GraphML, GML, …) or as .xlsx."
    )


def unexpected(line: int, found: str, expected: str) -> InputError:
    """The refusal of a line that breaks its format's rules."""
    return InputError(
        f"line {line:,} has {quoted(found.strip())} where {expected} should be. "
        "Mend that line, or fetch the file again if it is cut off."
    )
