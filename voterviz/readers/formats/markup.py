"""XML as a stream of opening and closing tags, with no tree in memory and no entities."""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.draft import Draft

LONGEST_TAG = 1 << 23
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")


class Markup:
    """A reader of one kind of XML overrides ``opened`` and ``closed``.

    Namespaces are ignored: every version of a format has its own, and writers misspell them.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        #: The tags around the current one, outermost first.
        self.path: list[str] = []
        self._pieces: list[str] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        """A KeyError from here means that the tag lacks that attribute."""

    def closed(self, tag: str) -> None:
        """``self.text`` is now the element's text."""

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    @property
    def line(self) -> str:
        return f"line {self._parser.CurrentLineNumber:,}"

    def parse(self, chunks: Iterable[str]) -> Work[None]:
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._pieces.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_entity  # a default is copied into every tag
        fed, problem = 0, "is not valid XML"
        try:
            for chunk in chunks:
                if not fed:  # the text is decoded already, and may have blank lines on top
                    chunk = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), chunk)
                data = chunk.encode()
                self._parser.Parse(data)
                fed += len(data)
                if fed - self._parser.CurrentByteIndex > LONGEST_TAG:
                    raise InputError(f"{self.line} has an endless tag. Mend that line.")
                yield
            problem = "is where it is cut off"
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno:,} {problem}: {expat.ErrorString(error.code)}. "
                "Mend that line, or fetch the file again."
            ) from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if len(self.path) >= (most := self.draft.limits.nesting):
            raise InputError(
                f"{self.line} is nested more than {most} deep, which is the limit. "
                "Close the tags above it."
            )
        try:
            self.opened(tag, attributes)
        except KeyError as missing:
            raise InputError(
                f"the <{tag}> in {self.line} has no {missing.args[0]}. Add one."
            ) from None
        self.path.append(tag)
        self._pieces.clear()

    def _end(self, _name: str) -> None:
        self.closed(self.path.pop())

    def _refuse_entity(self, *_details: object) -> NoReturn:
        raise InputError(
            f"{self.line} has an XML entity or default, and these are never expanded. "
            "Write its text out and delete the DOCTYPE."
        )
