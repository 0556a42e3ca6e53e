"""The table of claims, as data, Markdown and CSV."""

import csv
import io
from typing import Literal

from voterviz.experiments.result import Record
from voterviz.plots.notation import with_error
from voterviz.reproduce.lab import Effort
from voterviz.reproduce.verdicts import MARGINAL_SIGMAS, Claim
from voterviz.version import __version__


class Section(Record):
    title: str
    claims: list[Claim]

    def markdown(self) -> str:
        remarks = list(dict.fromkeys(claim.remark for claim in self.claims if claim.remark))
        rows = [["Claim", "Measured", "Paper", "Ours", "Criterion", "Agrees"], ["---"] * 6]
        for claim in self.claims:
            ours = with_error(claim.ours, claim.stderr).replace("-", "−")
            verdict = claim.verdict if claim.agrees else f"**{claim.verdict}**"
            verdict += f" (note {remarks.index(claim.remark) + 1})" if claim.remark else ""
            rows.append([claim.claim, claim.quantity, claim.paper, ours, claim.criterion, verdict])
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        notes = "\n".join(f"{i}. {remark}" for i, remark in enumerate(remarks, 1))
        return "\n\n".join(filter(None, [f"## {self.title}", table, notes]))


class Reproduction(Record):
    kind: Literal["reproduce"] = "reproduce"
    version: str = __version__
    seed: int
    settings: dict[str, int | bool]  # the arguments that repeat it
    effort: Effort
    sections: list[Section]
    files: list[str]  # within the output folder

    @property
    def claims(self) -> list[Claim]:
        return [claim for section in self.sections for claim in section.claims]

    def markdown(self) -> str:
        quick = " --quick" if self.settings["quick"] else ""
        agreed = sum(claim.agrees for claim in self.claims)
        opening = (
            f"From `voterviz reproduce --out DIR{quick} --seed {self.seed}`, version "
            f"{self.version}. {agreed} of {len(self.claims)} claims meet their criterion. Errors "
            f"are one standard error, and a verdict is marginal if {MARGINAL_SIGMAS} of them would "
            "overturn it. A slope is that of ln T_N against ln N unless stated; a law's slope is "
            "taken over the same sizes as ours."
        )
        parts = ["# Sood and Redner (2005), claim by claim", opening]
        return "\n\n".join(parts + [section.markdown() for section in self.sections])

    def csv(self) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, ["section", *Claim.model_fields])
        writer.writeheader()
        for section in self.sections:
            writer.writerows({"section": section.title} | c.model_dump() for c in section.claims)
        return text.getvalue()

    def __str__(self) -> str:
        return self.markdown()

    def _repr_markdown_(self) -> str:
        return self.markdown()
