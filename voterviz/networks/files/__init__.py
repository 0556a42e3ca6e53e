"""Networks from users' files, recognised by their content. See docs/files.md."""

from voterviz.networks.files.options import FORMATS, ReadLimits, ReadOptions
from voterviz.networks.files.reader import read

__all__ = ["FORMATS", "ReadLimits", "ReadOptions", "read"]
