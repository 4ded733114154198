"""Lay findings out as the sections of a report."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from kpsize_core.display import plots, posteriors, view
from kpsize_core.display.outputs import write_outputs
from kpsize_core.display.results import result_rows
from kpsize_core.display.view import View, together
from kpsize_core.errors import DataError
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.plausibility import share_of
from kpsize_core.notebooks import hand_over_results
from kpsize_core.rounding import plain
from kpsize_core.studies.findings import (
    Block,
    Comparison,
    Curve,
    Estimates,
    Findings,
    Histogram,
    Notice,
    Rows,
    Share,
)
from kpsize_core.studies.privacy import Hiding
from kpsize_core.version import __version__

TITLE = "Population size estimate"
_MOST_ROWS_SHOWN = 120


@dataclass
class Report:
    """The report on one table. `settings` are the workbook's parameters, and `rows` its results with nothing hidden."""

    kind: str
    table: pd.DataFrame
    settings: Mapping[str, Any]
    sections: dict[str, View] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)

    @property
    def hiding(self) -> Hiding:
        return Hiding.of(self.kind, self.table, self.settings.get("hide_below", 0))

    def lay_out(self, *blocks: Block | View) -> View:
        """Every block passes through the hiding on its way to being shown."""
        hiding, views = self.hiding, list[View | Estimate | str]()
        for block in blocks:
            views += [block] if isinstance(block, View) else map(self._view, hiding.blocks(block))
        return together(*views)

    def _view(self, block: Block) -> View | Estimate | str:
        match block:
            case Notice():
                return view.warning(block.text)
            case Share():
                return self._share(block.size, self.settings.get("reference_population") or block.reference)
            case Estimates():
                return view.estimates(block.results, block.heading, block.caption)
            case Rows():
                return view.table(block.rows, block.caption)
            case Comparison():
                return plots.compare(block.results, block.title, log=block.log, marks=block.marks)
            case Histogram():
                return posteriors.histograms({block.name: block.result}, block.title)
            case Curve():
                series = {block.name: list(block.results.values())}
                return plots.curves(list(block.results), series, block.title, block.axis)
        assert isinstance(block, str | Estimate)
        return block

    def _share(self, size: Estimate, reference: float) -> View:
        if not reference:
            return view.text(
                "Set reference_population to see the estimate as a share, such as of all adult men."
            )
        if size.value > reference:
            return view.warning(
                f"The estimate is above the reference population of {plain(reference)}. Check both."
            )
        share = share_of(size, reference, msm=self.settings.get("msm", False))
        words = f"As a share of the reference population of {plain(reference)}, that is **{share}**."
        return together(words, *(view.warning(caution) for caution in share.warnings))

    def section(self, heading: str, *blocks: Block | View) -> View:
        body = self.lay_out(*blocks)
        title = f'<h2 class="mathjax_ignore">{escape(heading)}</h2>'
        self.sections[heading] = View(title + body.html, f"{heading}\n{body.text}", body.record)
        return self.sections[heading]

    def opening(self) -> View:
        """Whom the estimate is about, and the table as it was understood."""
        about = {"Population": "definition", "Place": "place", "Period": "period"}
        stated = [f"- **{key}:** {self.settings.get(name) or 'not stated'}" for key, name in about.items()]
        facts, hiding = self.table.attrs, self.hiding
        shown = hiding.table(self.kind, self.table.head(_MOST_ROWS_SHOWN))
        shown.attrs = facts
        notices = [Notice(guess) for guess in facts["warnings"]]
        if facts.get("example"):
            notices.insert(0, Notice("This is the built-in example, and not your data."))
        notes = [f"Read from {facts['source']}, with the columns {', '.join(self.table.columns)}."]
        notes += [note for note in facts["notes"] if note not in facts["warnings"]]
        if self.kind == "lists":
            notes.append(
                "Only the number of people with each history is kept. Nothing about any one person is shown."
            )
        if facts["ignored"]:
            notes.append(
                f"These columns were left out, and appear in no output: {', '.join(facts['ignored'])}."
            )
        if (shown == hiding.mark).any(axis=None):
            notes.append(f"Counts under {plain(hiding.limit)} are hidden here. The estimate uses them.")
        if len(self.table) > len(shown):
            notes.append(f"The first {len(shown)} of {len(self.table):,} rows are shown. All are used.")
        return together(
            self.section("Whom this estimate is about", "\n".join(stated)),
            self.section("What was read", *notices, "\n".join(f"- {note}" for note in notes), Rows(shown)),
        )

    def closing(self, findings: Findings) -> View:
        """The methods paragraph, and what is needed to rerun. This also records the rows of results.csv."""
        facts, hiding = self.table.attrs, self.hiding
        self.rows = self._result_rows(findings.quantities, [*facts["warnings"], *findings.notes])
        stored = [hiding.stored(row) for row in self.rows]
        if stored != self.rows:
            hand_over_results(self.rows)
        settings = {**self.settings, "data": facts["source"]}
        libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
        rerun = together(
            f"Versions: kpsize {__version__}, Python {platform.python_version()}, {libraries}.",
            f"The notebook is your_data/{self.kind}. The file's SHA-256 hash is {facts['sha256']}.",
            view.table(
                [{"parameter": name, "value": str(value)} for name, value in settings.items() if value != ""]
            ),
        )
        rerun.record = {"results": stored}
        sources = "\n".join(
            f"- {source}" for source in dict.fromkeys(item.citation for item in findings.cite)
        )
        return together(
            self.section("Methods", findings.methods, sources), self.section("To rerun this analysis", rerun)
        )

    def _result_rows(self, quantities: Mapping[str, Estimate], notes: Sequence[str]) -> list[dict[str, Any]]:
        facts, hiding = self.table.attrs, self.hiding
        label = facts.get("label") or ("example data" if facts.get("example") else "")
        shared = [Caution(note, "model") for note in notes]
        return result_rows(
            {
                name: replace(result, warnings=[*hiding.estimate(result).warnings, *shared], label=label)
                for name, result in quantities.items()
            }
        )

    def save(self, folder: Path) -> None:
        write_outputs(
            folder, TITLE, [f"<h1>{TITLE}</h1>", *(part.html for part in self.sections.values())], self.rows
        )

    def require_finished(self) -> None:
        if not self.rows:
            raise DataError("The analysis has not finished. Choose Run, then Run All Cells, and try again.")
