"""Bokeh's and Panel's scripts, compressed once. That saves a class two thirds of its download."""

import gzip
from functools import lru_cache
from pathlib import Path

from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from tornado.web import HTTPError


class Script(MultiRootStaticHandler):
    def get_content_type(self) -> str:
        return "text/javascript; charset=utf-8"  # Windows' registry may call it plain text

    async def get(self, path: str, include_body: bool = True) -> None:
        self.set_header("Vary", "Accept-Encoding")
        if not include_body or "gzip" not in self.request.headers.get("Accept-Encoding", ""):
            await super().get(path, include_body)
            return
        self.path = self.parse_url_path(path)
        wanted = self.get_absolute_path(self.root, self.path)
        self.absolute_path = self.validate_absolute_path(self.root, wanted)
        if self.absolute_path is None:
            raise HTTPError(404)
        self.modified = self.get_modified_time()
        self.set_headers()
        if self.should_return_304():
            self.set_status(304)
        else:
            self.set_header("Content-Encoding", "gzip")
            self.write(_compressed(self.absolute_path))


@lru_cache(maxsize=32)
def _compressed(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6)
