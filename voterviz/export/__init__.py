"""Results as files and text: JSON, CSV, an HTML report, images, and the program that repeats them.

The formats are described in docs/formats.md.
"""

from voterviz.export.csv_format import to_csv
from voterviz.export.files import check_destination, file_stem, load, save
from voterviz.export.html_format import html_fragment, report
from voterviz.export.json_format import from_json, to_json
from voterviz.export.program import snippet
from voterviz.export.text_format import to_text

__all__ = [
    "check_destination",
    "file_stem",
    "from_json",
    "html_fragment",
    "load",
    "report",
    "save",
    "snippet",
    "to_csv",
    "to_json",
    "to_text",
]
