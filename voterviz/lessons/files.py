"""Reading what a lecturer has written: text, YAML and images, with faults in plain words."""

import base64
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote

import yaml
from pydantic import BaseModel, ValidationError

from voterviz.errors import InputError, quoted
from voterviz.lessons.loader import Loader, with_plain_spaces

Model = TypeVar("Model", bound=BaseModel)

LARGEST_FILE = 200_000  # bytes
LARGEST_IMAGE = 1_000_000
#: Not from ``mimetypes``, which knows WebP only where the system has a table.
_IMAGE_KINDS = {".png": "png", ".gif": "gif", ".webp": "webp"} | dict.fromkeys(
    (".jpg", ".jpeg", ".jpe", ".jfif"), "jpeg"
)
_IMAGE = re.compile(r"(!\[[^\]]*\])\(([^)]+)\)")


def text_of(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"It is over {LARGEST_FILE // 1000} kB. Shorten it.")
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        raise InputError("It is not UTF-8 text. Save it as UTF-8.") from None
    except OSError as fault:
        raise InputError(f"It cannot be read: {fault.strerror}.") from None
    return re.sub(r"\r\n?", "\n", text)


def from_yaml(text: str, subject: str) -> dict[str, Any]:
    """``subject`` is what to call the text, at the start of a sentence."""
    text = with_plain_spaces(text)
    try:
        found = yaml.load(text, Loader)
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError) as fault:
        mark = getattr(fault, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        advice = "Check the indentation, and quote any text that has a colon or a # in it."
        if "escape" in str(getattr(fault, "problem", "")):
            advice = "Between double quotes a backslash means something else. Use single quotes."
        if mark and text[mark.index : mark.index + 1] == "\t":
            advice = "That line has a tab. Use spaces."
        raise InputError(f"{subject} is not YAML{place}. {advice}") from None
    if not isinstance(found, dict):
        raise InputError(f"{subject} must be lines such as 'title: …'.")
    return found


def checked(model: type[Model], values: Any, folder: Path) -> Model:
    try:
        return model.model_validate(values, context=folder)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = ".".join(map(str, error["loc"]))
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            nearest = get_close_matches(str(error["loc"][-1]), model.model_fields, 1)
            advice = f"Did you mean {quoted(nearest[0])}?" if nearest else "Take it out."
            message = f"There is no such key. {advice}"
        raise InputError(f"{place}: {message}" if place else message) from None


def with_images(markdown: str, folder: Path) -> str:
    """The images beside a file go into its text, so that the server need not serve files."""

    def embedded(image: re.Match[str]) -> str:
        path = folder / unquote(image[2])
        kind = _IMAGE_KINDS.get(path.suffix.lower())
        if not kind or not path.is_file() or path.stat().st_size > LARGEST_IMAGE:
            raise InputError(
                f"Its image {quoted(image[2])} must be a PNG, JPEG, GIF or WebP file of up to "
                f"{LARGEST_IMAGE // 10**6} MB, beside the lesson."
            )
        data = base64.b64encode(path.read_bytes()).decode()
        return f"{image[1]}(data:image/{kind};base64,{data})"

    return _IMAGE.sub(embedded, markdown)
