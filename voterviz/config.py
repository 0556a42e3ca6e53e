"""The server's settings, read from ``VOTERVIZ_…`` environment variables."""

import os
from functools import cache
from pathlib import Path

from pydantic import BaseModel, DirectoryPath, Field, ValidationError

from voterviz.errors import InputError, quoted
from voterviz.limits import Limits

MEGABYTE = 10**6

_PACKAGE = Path(__file__).parent
#: Inside the package when it is installed, and beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


class Config(BaseModel):
    workers: int | None = Field(None, ge=1, le=1024, description="threads; unset, one a core")
    lessons: DirectoryPath | None = Field(None, description="a folder of your own lessons")
    max_nodes: int = Field(2_000_000, ge=2, description="the largest N")
    max_links: int = Field(20_000_000, ge=1, description="the most links in one network")
    max_runs: int = Field(200_000, ge=1, description="the most runs in one experiment")
    max_job_mb: int = Field(600, ge=1, description="the memory of one experiment")
    max_memory_mb: int = Field(1200, ge=1, description="the memory of all experiments together")
    max_upload_mb: int = Field(200, ge=1, description="the size of an uploaded file")

    @property
    def limits(self) -> Limits:
        return Limits(self.max_nodes, self.max_links, self.max_runs, self.max_job_mb * MEGABYTE)


def variable(name: str) -> str:
    return f"VOTERVIZ_{name.upper()}"


@cache
def config() -> Config:
    given = {name: os.environ.get(variable(name), "") for name in Config.model_fields}
    try:
        return Config.model_validate({name: text for name, text in given.items() if text})
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        name = str(fault["loc"][0])
        raise InputError(
            f"{variable(name)} cannot be {quoted(given[name])}: {fault['msg'].lower()}. "
            "Correct it, or leave it unset."
        ) from None
