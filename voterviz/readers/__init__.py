"""Networks from users' files, recognised by their content. See docs/files.md."""

from voterviz.readers.options import FORMATS, ReadLimits, ReadOptions
from voterviz.readers.preview import Preview
from voterviz.readers.reader import read

__all__ = ["FORMATS", "Preview", "ReadLimits", "ReadOptions", "read"]
