"""The path from a user's file to a report, shared by all the your_data notebooks."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ipywidgets
import pandas as pd

from kpsize_core.display.outputs import dated_folder, write_outputs
from kpsize_core.display.plots import compare
from kpsize_core.display.results import result_rows
from kpsize_core.display.view import View, estimates, table, text, together, warning
from kpsize_core.display.widgets import Panel, redraw, result_area
from kpsize_core.errors import DataError, require_number
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.plausibility import share_of
from kpsize_core.notebooks import course_notebooks, hand_over_results, read_notebook
from kpsize_core.parameters import parameters_of
from kpsize_core.rounding import plain
from kpsize_core.tables.datasets import EXAMPLES, FOLDER, dataset
from kpsize_core.tables.layouts import layout_of
from kpsize_core.tables.reader import read_table
from kpsize_core.tables.reading.settings import Settings
from kpsize_core.version import __version__

_MOST_ROWS_SHOWN, _MOST_ROWS_DRAWN = 120, 30
# An upload outlives the cell that took it, so that Run All can use it. It is never written to disk.
_uploads: dict[str, tuple[str, bytes]] = {}


class Study:
    """One analysis of one table. Each section that it shows also goes into its report."""

    def __init__(self, kind: str, namespace: Mapping[str, Any]) -> None:
        self.kind, self._namespace = kind, namespace
        self._names = list(parameters_of(read_notebook(course_notebooks()[f"your_data/{kind}"])))
        self._sections: dict[str, View] = {}
        self._rows: list[dict[str, Any]] = []
        self._table = pd.DataFrame()
        for name in ("hide_below", "reference_population"):
            require_number(name, namespace.get(name, 0))

    def _setting(self, name: str, default: Any = "") -> Any:
        return self._namespace.get(name, default) if name in self._names else default

    def names(self, parameter: str) -> list[str]:
        """A parameter such as "clinic, survey" as a list."""
        return [name.strip() for name in str(self._setting(parameter)).split(",") if name.strip()]

    def upload(self) -> Panel:
        """A button that takes the user's file and says at once whether it can be read."""
        button = ipywidgets.FileUpload(description="Upload your file", layout={"width": "14em"})
        in_use = (
            f"In use: {_uploads[self.kind][0]}. Upload again to change it." if self.kind in _uploads else ""
        )
        start = text(in_use or "Run this cell to get the upload button.")
        area = result_area(text(in_use))

        def take() -> View:
            _uploads[self.kind] = button.value[0]["name"], bytes(button.value[0]["content"])
            button.value = ()  # the file must not stay in the widget, whose state a notebook can save
            if self._setting("data"):
                raise DataError('The parameter data names another file. Set it to "" to use this upload.')
            return text(f"**{self.read().attrs['source']} can be read.** Now choose Run, then Run All Cells.")

        button.observe(lambda _: redraw(area, take) if button.value else None, "value")
        return Panel(ipywidgets.VBox([button, area]), start)

    def read(self) -> pd.DataFrame:
        """The table from the parameter `data`, or else the upload, or else the example."""
        self._sections, self._rows = {}, []
        settings = {
            item.name: self._setting(item.name) for item in fields(Settings) if item.name in self._names
        }
        settings["covariates"] = [
            "area_km2" if name == "density" else name for name in self.names("covariates")
        ]
        if path := self._setting("data"):
            self._table = read_table(path, self.kind, **settings)
        elif self.kind in _uploads:
            name, content = _uploads[self.kind]
            self._table = read_table(name, self.kind, content=content, **settings)
        else:
            self._table = read_table(FOLDER / f"{EXAMPLES[self.kind]}.csv", self.kind, **settings)
            self._table.attrs |= {"example": True, "label": dataset(EXAMPLES[self.kind]).attrs["label"]}
        return self._table

    @property
    def _limit(self) -> float:
        """Counts under this are hidden. Only a table of places has any to hide."""
        by_place = self.kind != "lists" or "stratum" in self._table
        return float(self._setting("hide_below", 0)) if by_place else 0

    def discreet(self, result: Estimate) -> Estimate:
        """The same result, with no hidden count in its warnings or its working."""
        working = result.working
        if self.kind == "lists" and self._table["count"].map(self._small).any():
            working = working[:1]  # the reason for the method, without its sums
        return replace(result, warnings=[w.hiding(self._limit) for w in result.warnings], working=working)

    def is_hidden(self, size: Estimate) -> bool:
        """Whether a place's size, or its lower limit, is too small to show."""
        return min(size.value, size.value if size.lower is None else size.lower) < self._limit

    def section(self, heading: str, *items: View | Estimate | str) -> View:
        body = together(*items)
        title = f'<h2 class="mathjax_ignore">{escape(heading)}</h2>'
        self._sections[heading] = View(title + body.html, f"{heading}\n{body.text}", body.record)
        return self._sections[heading]

    def _small(self, count: float) -> bool:
        return bool(0 < count < self._limit)

    def what_was_read(self) -> View:
        """The report's opening: whom it is about, and the table as it was understood."""
        about = {"Population": "definition", "Place": "place", "Period": "period"}
        stated = "\n".join(
            f"- **{key}:** {self._setting(name) or 'not stated'}" for key, name in about.items()
        )
        self.section("Whom this estimate is about", stated)
        facts, shown = self._table.attrs, self._table.head(_MOST_ROWS_SHOWN).astype(object)
        items: list[View | str] = []
        if facts.get("example"):
            items.append(warning("This is the built-in example, and not your data."))
        items += [warning(miss) for miss in facts["warnings"]]
        notes = [
            f"Read from {facts['source']}, with the columns {', '.join(self._table.columns)}.",
            *(note for note in facts["notes"] if note not in facts["warnings"]),
        ]
        if self.kind == "lists":
            notes.append(
                "Only the number of people with each history is kept. Nothing about any one person is shown."
            )
        if facts["ignored"]:
            notes.append(
                f"These columns were left out, and appear in no output: {', '.join(facts['ignored'])}."
            )
        if self.kind in ("districts", "sites") or "stratum" in shown:
            layout, limit = layout_of(self.kind), plain(self._setting("hide_below", 0))
            for name in shown.columns:
                if (column := layout.column(name)) and column.kind in ("whole", "size"):
                    shown[name] = [f"<{limit}" if self._small(count) else count for count in shown[name]]
            if (shown == f"<{limit}").any(axis=None):
                notes.append(f"Counts under {limit} are hidden here. The estimate uses them.")
        if len(self._table) > len(shown):
            notes.append(f"The first {len(shown)} of {len(self._table):,} rows are shown. All are used.")
        shown.attrs = facts
        self.section("What was read", *items, "\n".join(f"- {note}" for note in notes), table(shown))
        return together(*self._sections.values())

    def headline(self, result: Estimate, reference: float = 0, *more: View | str) -> View:
        """The estimate with its warnings and assumptions, and as a share of the reference population."""
        return self.section("The estimate", self.discreet(result), self.share(result, reference), *more)

    def share(self, result: Estimate, reference: float = 0) -> View:
        reference = self._setting("reference_population", 0) or reference
        if not reference:
            return text("Set reference_population to see the estimate as a share, such as of all adult men.")
        if result.value > reference:
            return warning(
                f"The estimate is above the reference population of {plain(reference)}. Check both."
            )
        share = share_of(result, reference, msm=self._setting("msm", False))
        words = f"As a share of the reference population of {plain(reference)}, that is **{share}**."
        return together(words, *(warning(caution) for caution in share.warnings))

    def by_place(
        self, sizes: Mapping[str, Estimate], place: str, beside: Mapping[str, Mapping[str, Any]] | None = None
    ) -> View:
        """A figure and a table of places. A place whose size is under `hide_below` shows no numbers."""
        limit = self._setting("hide_below", 0)
        visible = {name: size for name, size in sizes.items() if size.value >= limit}

        def row(name: str, size: Estimate) -> dict[str, Any]:
            if name not in visible:
                return {place: name, "size": f"<{plain(limit)}"}
            cells = {"size": size, **{key: column.get(name) for key, column in (beside or {}).items()}}
            if size.lower is not None and size.lower < limit:  # such a limit is often the hidden count itself
                cells = {
                    key: cell.rounded()[0] if isinstance(cell, Estimate) else cell
                    for key, cell in cells.items()
                }
                cells["size"] = (
                    f"{size.rounded()[0]} (<{plain(limit)} to {size.rounded()[1].rpartition(' to ')[2]})"
                )
            return {place: name, **cells}

        rows = [row(name, size) for name, size in sizes.items()]
        drawn = {name: size for name, size in visible.items() if size.lower is None or size.lower >= limit}
        drawn |= {name: replace(size, lower=0) for name, size in visible.items() if name not in drawn}
        largest = dict(sorted(drawn.items(), key=lambda item: -item[1].value)[:_MOST_ROWS_DRAWN])
        title = f"Size by {place}" + f", the largest {len(largest)}" * (len(largest) < len(visible))
        return together(*([compare(largest, title)] if largest else []), table(rows))

    def sensitivity(self, results: Mapping[str, Estimate], why: str) -> View:
        own = {
            name: replace(r, warnings=[w for w in r.warnings if w.kind == "not converged"])
            for name, r in results.items()
        }
        return self.section("If the assumptions are wrong", why, estimates(own, "analysis"))

    def finish(
        self,
        quantities: Mapping[str, Estimate],
        methods: str,
        cite: Sequence[Estimate],
        notes: Sequence[str] = (),
    ) -> View:
        """The methods paragraph and what is needed to rerun. It also records results.csv, with `notes` as warnings."""
        facts = self._table.attrs
        missed = [Caution(miss, "model") for miss in [*facts["warnings"], *notes]]
        label = facts.get("label") or "example data" * bool(facts.get("example"))
        self._rows = result_rows(
            {
                n: replace(r, warnings=[*self.discreet(r).warnings, *missed], label=label)
                for n, r in quantities.items()
            }
        )
        shareable = [self._without_small_numbers(row) for row in self._rows]
        if shareable != self._rows:
            hand_over_results(self._rows)
        sources = "\n".join(f"- {citation}" for citation in dict.fromkeys(item.citation for item in cite))
        settings = {name: self._setting(name) for name in self._names} | {"data": facts["source"]}
        libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
        rerun = together(
            f"Versions: kpsize {__version__}, Python {platform.python_version()}, {libraries}.",
            f"The notebook is your_data/{self.kind}. The file's SHA-256 hash is {facts['sha256']}.",
            table(
                [{"parameter": name, "value": str(value)} for name, value in settings.items() if value != ""]
            ),
        )
        rerun.record = {"results": shareable}
        return together(
            self.section("Methods", methods, sources), self.section("To rerun this analysis", rerun)
        )

    def _without_small_numbers(self, row: dict[str, Any]) -> dict[str, Any]:
        """A row of results as the notebook may store it. Anyone who is sent the notebook can read its metadata."""
        if row["estimate"] < self._limit:
            return row | dict.fromkeys(["estimate", "lower", "upper"])
        return row | {"lower": None} if row["lower"] is not None and row["lower"] < self._limit else row

    def save_button(self) -> Panel:
        button, area = ipywidgets.Button(description="Save the report"), result_area(text(""))

        def save() -> str:
            if not self._rows:
                raise DataError(
                    "The analysis has not finished. Choose Run, then Run All Cells, and try again."
                )
            title, folder = "Population size estimate", dated_folder(Path("reports"))
            write_outputs(
                folder,
                title,
                [f"<h1>{title}</h1>", *(view.html for view in self._sections.values())],
                self._rows,
            )
            return (
                f"Saved report.html, results.xlsx and results.csv in **{folder}**. In Excel, open the xlsx."
            )

        button.on_click(lambda _: redraw(area, save))
        return Panel(
            ipywidgets.VBox([button, area]), text("Run this cell to get the button that saves the report.")
        )
