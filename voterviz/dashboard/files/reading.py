"""Shows how a file was read, or the rows of a refused one, and lets its columns be chosen."""

from voterviz.dashboard.frame.notices import describe
from voterviz.dashboard.frame.shell import TEMPLATES
from voterviz.experiments.info import SHOWN
from voterviz.networks.network import Network
from voterviz.notes import Note
from voterviz.readers import Preview


class Reading:
    def __init__(self, name: str, preview: Preview, network: Network | None = None) -> None:
        self.preview, self._network = preview, network
        notes = network.notes if network else ()
        self._warnings = [n for n in notes if isinstance(n, Note) and n.kind == "warning"]
        #: What each button sets: first the other readings, and then the warnings' remedies.
        self._buttons = [choice.options for choice in preview.choices]
        self._buttons += [dict(note.remedy) for note in self._warnings]
        self._about = {"name": name, "hubs": network and network.hubs(SHOWN)}
        self._width = max(map(len, [preview.header, *preview.rows]))
        self.is_shown = bool(preview.rows or self._warnings)
        self._picked: int | None = None
        self._html = ""

    def pick(self, text: str) -> dict[str, str]:
        """Take a click on a column. The second gives the options that read those two."""
        if text not in map(str, range(self._width)):
            return {}
        first, index, self._html = self._picked, int(text), ""
        self._picked = index if first is None else None
        if first is None or first == index:
            return {}
        columns = ",".join(str(self.preview.first_column + end) for end in (first, index))
        return {"columns": columns}

    def choice(self, text: str) -> dict[str, str]:
        return {str(i): options for i, options in enumerate(self._buttons)}.get(text, {})

    def html(self) -> str:
        if self.is_shown and not self._html:
            self._html = TEMPLATES.get_template("reading.html").render(
                self._about,
                preview=self.preview,
                network=self._network,
                warnings=self._warnings,
                describe=describe,
                width=self._width,
                is_picking=self._picked is not None,
                marks=self.preview.marks if self._picked is None else {self._picked: "from"},
            )
        return self._html if self.is_shown else ""
