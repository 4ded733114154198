"""A your_data notebook's link to its file, its parameters and its report."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets
import pandas as pd

from kpsize_core.display.outputs import dated_folder
from kpsize_core.display.view import View, heading, text, together
from kpsize_core.display.widgets import Panel, redraw, result_area
from kpsize_core.errors import DataError, require_choice, require_number
from kpsize_core.estimate import Estimate
from kpsize_core.notebooks import COURSE_FOLDER, folder_for_report
from kpsize_core.studies import findings as blocks
from kpsize_core.studies.about import About
from kpsize_core.studies.document import download_links, write_report
from kpsize_core.studies.findings import Block, Findings
from kpsize_core.studies.page_one import TRUST, trust_in_words
from kpsize_core.studies.report import Report
from kpsize_core.studies.rerun import workbook_parameters
from kpsize_core.studies.workbooks import names_in, reading_settings
from kpsize_core.tables.datasets import as_example, example_file
from kpsize_core.tables.files import require_size
from kpsize_core.tables.reader import read_table

# An upload outlives the cell that took it, so that Run All can use it. It is never written to disk.
_uploads: dict[str, tuple[str, bytes]] = {}


def _address(folder: Path) -> str:
    """Where Jupyter serves a folder, or "" if we did not start the server or the folder lies outside its own."""
    root = Path(os.environ.get(COURSE_FOLDER, "")).resolve()
    if COURSE_FOLDER not in os.environ or not folder.resolve().is_relative_to(root):
        return ""
    return "/files/" + quote(folder.resolve().relative_to(root).as_posix())


class Study:
    """One analysis of one table. Each section that it shows also goes into its report.

    `namespace` is the notebook's globals, of which only the workbook's own parameters are read.
    """

    def __init__(self, kind: str, namespace: Mapping[str, Any]) -> None:
        self.kind, self._namespace = kind, namespace
        self._names = list(workbook_parameters(kind))
        for name in ("hide_below", "reference_population"):
            require_number(name, namespace.get(name, 0))
        About.of(self._settings())
        self._report = Report(kind, pd.DataFrame(), self._settings())

    def _settings(self) -> dict[str, Any]:
        return {name: self._namespace[name] for name in self._names if name in self._namespace}

    def names(self, parameter: str) -> list[str]:
        """A parameter such as "clinic, survey" as a list."""
        return names_in(self._settings().get(parameter, ""))

    def upload(self) -> Panel:
        """A button that takes the user's file and says at once whether it can be read."""
        button = ipywidgets.FileUpload(description="Upload your file", layout={"width": "14em"})
        in_use = (
            f"In use: {_uploads[self.kind][0]}. Upload again to change it." if self.kind in _uploads else ""
        )
        area = result_area(text(in_use))

        def take() -> View:
            _uploads[self.kind] = button.value[0]["name"], bytes(button.value[0]["content"])
            button.value = ()  # the file must not stay in the widget, whose state a notebook can save
            if self._settings().get("data"):
                raise DataError('The parameter data names another file. Set it to "" to use this upload.')
            return text(f"**{self.read().attrs['source']} can be read.** Now choose Run, then Run All Cells.")

        button.observe(lambda _: redraw(area, take) if button.value else None, "value")
        return Panel(
            ipywidgets.VBox([button, area]), text(in_use or "Run this cell to get the upload button.")
        )

    def read(self) -> pd.DataFrame:
        """The table from the parameter `data`, or else the upload, or else the example. It starts a new report."""
        settings = self._settings()
        # A file that fails must leave no old results.
        self._report = Report(self.kind, pd.DataFrame(), settings)
        reading = reading_settings(settings)
        if path := settings.get("data"):
            table = read_table(path, self.kind, **reading)
        elif self.kind in _uploads:
            name, content = _uploads[self.kind]
            require_size(name, len(content))
            table = read_table(name, self.kind, content=content, **reading)
        else:
            table = as_example(read_table(example_file(self.kind), self.kind, **reading), self.kind)
        self._report = Report(self.kind, table, settings)
        return table

    def what_was_read(self) -> View:
        """The report's opening: whom it is about, and the table as it was understood."""
        return self._report.opening()

    def show(self, findings: Findings, title: str) -> View:
        """One section of the findings."""
        self._report.take(findings)
        return self.section(title, *findings.sections[require_choice("section", title, findings.sections)])

    def conclude(self, findings: Findings) -> View:
        """The verdict, the methods and what is needed to rerun. Under `kpsize run`, it also writes the report."""
        closing = self._report.closing(findings)
        if findings.summary is None:
            return closing
        if folder := folder_for_report():
            write_report(self._report, folder)
        return together(
            heading(TRUST), trust_in_words(self._report.trust, findings.summary.blind_spot), closing
        )

    def save_button(self) -> Panel:
        button, area = ipywidgets.Button(description="Save the report"), result_area(text(""))

        def save() -> View:
            self._report.require_finished()
            folder = dated_folder(Path("reports"))
            write_report(self._report, folder)
            said = text(f"Saved report.html and the other files in **{folder}**, beside this notebook.")
            return together(said, download_links(_address(folder)))

        button.on_click(lambda _: redraw(area, save))
        return Panel(
            ipywidgets.VBox([button, area]), text("Run this cell to get the button that saves the report.")
        )

    # For a notebook that does its own analysis, section by section.

    def section(self, heading: str, *items: Block | View) -> View:
        return self._report.section(heading, *items)

    def headline(self, result: Estimate, reference: float = 0, *more: View | str) -> View:
        """The estimate with its warnings and assumptions, and as a share of the reference population."""
        return self.section(blocks.ESTIMATE, *blocks.headline(result, reference), *more)

    def share(self, result: Estimate, reference: float = 0) -> View:
        return self._report.lay_out(blocks.Share(result, reference))

    def by_place(
        self, sizes: Mapping[str, Estimate], place: str, beside: Mapping[str, Mapping[str, Any]] | None = None
    ) -> View:
        """A figure and a table of places. A place whose size is under `hide_below` shows no numbers."""
        return self._report.lay_out(blocks.Places(sizes, place, beside or {}))

    def sensitivity(self, results: Mapping[str, Estimate], why: str) -> View:
        return self.section(blocks.SENSITIVITY, *blocks.sensitivity(results, why))

    def finish(
        self,
        quantities: Mapping[str, Estimate],
        methods: str,
        cite: Sequence[Estimate],
        notes: Sequence[str] = (),
    ) -> View:
        """As `conclude`, with `notes` as warnings on every quantity."""
        return self.conclude(Findings(quantities, {}, methods, cite, notes))
