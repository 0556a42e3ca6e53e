import io
import zipfile

import openpyxl
import pytest

from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.readers import ReadLimits, ReadOptions, read


class Files:
    """Short ways to make files in memory and to read them."""

    def read(self, content, limits=None, **options):
        content = content.encode() if isinstance(content, str) else content
        return finish(read(content, "net", ReadOptions(**options), limits or ReadLimits()))

    def links(self, content, **options):
        """The links by name, sorted, as in "a-b a-c"."""
        network = self.read(content, **options)
        return self.spell([network.labels[end] for end in link] for link in network.links())

    def spell(self, pairs):
        return " ".join(sorted("-".join(sorted(pair)) for pair in pairs))

    def notes(self, content, **options):
        return " ".join(self.read(content, **options).notes)

    def refusal(self, content, **options):
        with pytest.raises(InputError) as caught:
            self.read(content, **options)
        return str(caught.value)

    def zip(self, members, method=zipfile.ZIP_DEFLATED):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", method) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return stream.getvalue()

    def xlsx(self, **sheets):
        book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(stream)
        return stream.getvalue()


@pytest.fixture(scope="session")
def files():
    return Files()
