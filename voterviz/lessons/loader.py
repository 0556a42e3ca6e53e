"""YAML as a lecturer means it, where YAML itself would silently mean another thing."""

import re
from typing import Any

import yaml

from voterviz.errors import InputError, quoted

#: A web page gives no-break spaces, and YAML takes them for letters.
_PASTED_SPACE = re.compile(r"^[-\xa0 ]+|[:,]\xa0+", re.MULTILINE)
#: A tab alone between quotes is meant, as a file's delimiter.
_INNER_TABS = re.compile(r"""(?<=\S)(?!(?<=["'])\t["']) *\t[ \t]*""")
#: The keys whose values are words for the students.
_PROSE = ("title", "summary", "setup", "notes", "text", "join")
#: After two spaces, "# " still begins a comment.
_HASH_IN_PROSE = re.compile(r"( #.*?| +#\S.*?)(?:  +# .*)?$", re.MULTILINE)
_OCTAL_OR_BASE_60 = re.compile(r"[-+]?0[\d_]+|[\d_.]+(:[\d_.]+)+")
_THOUSANDS = re.compile(r"(?<![\d.])(?<!\d,)[1-9]\d{0,2}(,\d{3})+(?!,?\d|\.)")
_TEXT = "tag:yaml.org,2002:str"


def with_plain_spaces(text: str) -> str:
    """Tabs may indent a text, unless spaces do too: then their width would be a guess."""
    text = _PASTED_SPACE.sub(lambda found: found[0].replace("\xa0", " "), text)
    text = _INNER_TABS.sub(lambda found: " " * len(found[0]), text)
    text = re.sub(r"(?m)^[ \t]+$", "", text)
    if re.search(r"(?m)^\t* +\S", text):
        return text
    return re.sub(r"(?m)^\t+", lambda found: found[0].expandtabs(2), text)


def _is_bare(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.style is None


def _has_bare_command(tex: str) -> bool:
    r"""In double quotes, \nu would be a new line and a u."""
    return bool(re.search(r"\\[A-Za-z]{2}", tex.replace("\\\\", "")))


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


class Loader(yaml.SafeLoader):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._text = text

    def _as_text(self, first: yaml.Node, end: Any) -> yaml.ScalarNode:
        written = self._text[first.start_mark.index : end.index]
        return yaml.ScalarNode(_TEXT, written, first.start_mark, end)

    def _is_split_number(self, left: yaml.Node, right: yaml.Node) -> bool:
        """Between brackets, the comma of 1,000 ends a value."""
        around = self._text[left.end_mark.index - 1 : right.start_mark.index + 1]
        return _is_bare(left) and _is_bare(right) and bool(re.fullmatch(r"\d,\d", around))

    def compose_scalar_node(self, anchor: Any) -> yaml.ScalarNode:
        node = super().compose_scalar_node(anchor)
        if _is_bare(node) and _OCTAL_OR_BASE_60.fullmatch(node.value):
            node.tag = _TEXT  # to YAML, 060 is 48 and 1:30 is 90
        written = self._text[node.start_mark.index : node.end_mark.index]
        if node.style == '"' and any(map(_has_bare_command, written.split("$")[1:-1:2])):
            raise InputError(
                f"Line {_line(node)} has TeX between double quotes, where a backslash means "
                "something else. Use single quotes."
            )
        return node

    def compose_sequence_node(self, anchor: Any) -> yaml.SequenceNode:
        node = super().compose_sequence_node(anchor)
        if not (node.flow_style and all(map(_is_bare, node.value))):
            return node
        start = node.start_mark.index
        written = self._text[start : node.end_mark.index]
        for number in _THOUSANDS.finditer(written):
            if ",0" in number[0]:  # no value begins with a nought
                places = range(start + number.start(), start + number.end())
                parts = [own for own in node.value if own.start_mark.index in places]
                if len(parts) > 1:
                    at = node.value.index(parts[0])
                    node.value[at : at + len(parts)] = [self._as_text(parts[0], parts[-1].end_mark)]
            elif ", " in written:
                raise InputError(
                    f"{quoted(number[0])} at line {_line(node)} may be one number, or more. Write "
                    f"{number[0].replace(',', '')} or {number[0].replace(',', ', ')}."
                )
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        pairs: list[tuple[yaml.Node, yaml.Node]] = []
        for key, value in node.value:
            if pairs and value.value == "" and self._is_split_number(pairs[-1][1], key):
                pairs[-1] = pairs[-1][0], self._as_text(pairs[-1][1], key.end_mark)
            else:
                is_prose = key.value in _PROSE and _is_bare(value) and not node.flow_style
                pairs.append((key, self._whole_line(value) if is_prose else value))
        _refuse_repeats([key for key, _ in pairs])
        node.value = pairs
        return node

    def _whole_line(self, node: yaml.Node) -> yaml.Node:
        """Words stay words, be they "No", "1.10" or "Lesson #3"."""
        rest = _HASH_IN_PROSE.match(self._text, node.end_mark.index)
        if not rest and node.tag.endswith(":null"):
            return node
        words = (node.value + (rest[1] if rest else "")).strip()
        return yaml.ScalarNode(_TEXT, words, node.start_mark, node.end_mark)


def _refuse_repeats(keys: list[yaml.Node]) -> None:
    """YAML would let the second replace the first."""
    seen = set()
    for key in keys:
        if isinstance(key, yaml.ScalarNode) and key.value != "<<":
            name = key.value.replace("-", "_")
            if name in seen:
                raise InputError(
                    f"{quoted(key.value)} is given twice, the second time at line {_line(key)}. "
                    "Keep one."
                )
            seen.add(name)
