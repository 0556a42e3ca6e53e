"""The server's settings, read from ``VOTERVIZ_…`` environment variables. See docs/deploy.md."""

import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from pydantic import BaseModel, DirectoryPath, Field, SecretStr, ValidationError, field_validator

from voterviz.compute.limits import Limits
from voterviz.errors import InputError, quoted

MEGABYTE = 10**6
#: One visitor may reserve this share of the memory that the others have left.
OWNER_SHARE = 0.5

_PACKAGE = Path(__file__).parent
#: Inside the package when it is installed, and beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

#: What a path may hold unescaped, besides letters and digits.
PATH_MARKS = ".~@+=,:!$&'()*-"
_SEGMENT = re.compile(rf"(?:[\w{PATH_MARKS}]|%[0-9a-fA-F]{{2}})+")
_ORIGIN = re.compile(r"(?:https?://)?(\*|(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?)/?", re.ASCII)


class Config(BaseModel):
    port: int = Field(5006, ge=0, le=65_535)
    address: str = "127.0.0.1"
    socket: Path | None = None  # in place of the port and the address
    prefix: str = ""  # empty, or like "/voter"
    origins: tuple[str, ...] = ()
    password: SecretStr | None = None
    cookie_secret: SecretStr | None = None
    lecturer_password: SecretStr | None = None
    data: DirectoryPath | None = None
    lessons: DirectoryPath | None = None
    workers: int | None = Field(None, ge=1, le=1024)
    max_visitors: int = Field(400, ge=1)
    away_minutes: float = Field(30, gt=0, le=24 * 60)
    max_rooms: int = Field(20, ge=1)
    max_seats: int = Field(600, ge=1, le=1000)
    room_idle_minutes: float = Field(240, gt=0)
    max_nodes: int = Field(2_000_000, ge=2)
    max_links: int = Field(20_000_000, ge=1)
    max_runs: int = Field(200_000, ge=1)
    max_job_mb: int = Field(600, ge=1)
    max_memory_mb: int = Field(4000, ge=1)
    max_upload_mb: int = Field(200, ge=1)
    cache_mb: int = Field(50, ge=0)

    @field_validator("max_nodes", "max_links", "max_runs", mode="before")
    @classmethod
    def _count(cls, text: Any) -> Any:
        """2e5 and 200,000 work here, as they do everywhere else."""
        with suppress(ValueError):
            return float(str(text).replace(",", ""))
        return text

    @field_validator("address")
    @classmethod
    def _bare_address(cls, text: str) -> str:
        address = text.strip().removeprefix("[").removesuffix("]")
        if not re.fullmatch(r"[\w.-]{1,253}|[\da-fA-F.]*(:[\da-fA-F.]*){2,7}(%\w+)?", address):
            raise ValueError("it must be a bare address, such as 127.0.0.1 or 0.0.0.0")
        return address

    @field_validator("prefix")
    @classmethod
    def _rooted_path(cls, text: str) -> str:
        segments = text.strip("/").split("/") if text.strip("/") else []
        if not all(_SEGMENT.fullmatch(own) and unquote(own) not in (".", "..") for own in segments):
            raise ValueError(
                "it must be a path as an address bar shows it, such as /voter or /user/jo%20doe"
            )
        return "".join(f"/{quote(own, safe=f'%{PATH_MARKS}')}" for own in segments)

    @field_validator("origins", mode="before")
    @classmethod
    def _hosts(cls, text: str) -> list[str]:
        matches = [_ORIGIN.fullmatch(word) for word in text.lower().replace(",", " ").split()]
        if not all(matches):
            raise ValueError("it must list hosts with no path, such as example.edu,10.0.0.5:8080")
        return [without_usual_port(match[1]) for match in matches if match]

    @property
    def limits(self) -> Limits:
        megabytes = min(self.max_job_mb, OWNER_SHARE * self.max_memory_mb)
        return Limits(self.max_nodes, self.max_links, self.max_runs, megabytes * MEGABYTE)


def without_usual_port(host: str) -> str:
    """Browsers leave these ports out of an origin."""
    return re.sub(r":(80|443)$", "", host)


def variable(name: str) -> str:
    return f"VOTERVIZ_{name.upper()}"


def read_config(**flags: Any) -> Config:
    """The settings in the environment, under those flags that are not None."""
    flags = {name: value for name, value in flags.items() if value is not None}
    found = {name: text for name in Config.model_fields if (text := os.environ.get(variable(name)))}
    if flags.keys() & {"port", "address"}:
        if "socket" in flags:
            raise InputError("--socket takes the place of --port and --address. Leave those out.")
        found.pop("socket", None)
    given = found | flags
    try:
        return Config.model_validate(given)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        name = str(fault["loc"][0])
        source = f"--{name}" if name in flags else variable(name)
        cause = fault["msg"].removeprefix("Value error, ").replace("Input", "it", 1).lower()
        raise InputError(
            f"{source} cannot be {quoted(given[name])}: {cause}. Correct it, or leave it unset."
        ) from None


@cache
def config() -> Config:
    return read_config()
