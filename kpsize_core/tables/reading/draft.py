"""A table while it is being read: its cells, the roles given so far, and all that the user must be told."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, nearest
from kpsize_core.tables.cells import MISSING, column_name, tidy
from kpsize_core.tables.codes import code_of
from kpsize_core.tables.layouts import Layout
from kpsize_core.tables.problems import Problems, rows_in_words
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.doubts import Choice, Doubt
from kpsize_core.tables.reading.finding import Found
from kpsize_core.tables.reading.settings import Settings

IGNORED = "ignore"
_SAMPLE = 2000  # different values that are enough to tell what a column holds
_LONGEST_LABEL = 80


@dataclass(frozen=True)
class Heading:
    """A column of the file. `name` is in our spelling and `label` in the user's. Both are safe to show."""

    at: int
    name: str
    label: str
    titled: bool

    @property
    def key(self) -> str:
        return names.key(self.label) if self.titled else ""

    @property
    def letter(self) -> str:
        return column_letter(self.at)

    def __str__(self) -> str:
        return f"'{self.label}'" if self.titled else self.label


def column_letter(at: int) -> str:
    """A spreadsheet's name for the column at this position: A to Z, then AA."""
    return (column_letter(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)


def each(values: pd.Series, function: Callable[[Any], Any], dtype: type = object) -> pd.Series:
    """Apply a function once for each different value, which is what keeps a million rows quick."""
    positions, different = pd.factorize(values, use_na_sentinel=False)
    return pd.Series(np.array([function(v) for v in different], dtype=dtype)[positions], values.index, dtype)


def _heading(at: int, title: str) -> Heading:
    if ticked := re.search(r"\(choice=(.+)\)$", title):  # how REDCap titles the boxes of one question
        title = ticked[1]
    if not column_name(title) and title != "%":
        return Heading(at, f"column_{column_letter(at).lower()}", f"column {column_letter(at)}", False)
    return Heading(at, column_name(title) or "percent", title[:_LONGEST_LABEL], True)


class Draft:
    """`cells` has a column for each position, and is indexed by the row numbers that the user sees.

    `warnings` are the guesses made and the rows left out, and go into results.csv. `notes` are for the report alone.
    """

    def __init__(self, found: Found, source: str, layout: Layout, settings: Settings) -> None:
        self.sheet, self.header, self.layout, self.settings = found.sheet, found.header, layout, settings
        self.problems = Problems(source, settings.hide_below)
        self.doubts: list[Doubt] = []
        self.warnings: list[str] = list(found.sheet.guesses)
        self.notes: list[str] = []
        self.near_misses: list[str] = []
        self.roles: dict[Heading, str] = {}
        self.kept = settings.rows("keep_rows")
        self.blank_codes = (
            {code_of(code) for code in settings.entries("missing")} if layout.kind == "lists" else set()
        )
        self._complaints: list[tuple[pd.Index, str, str]] = []

        start = found.header.last + 1
        width = max(len(found.header.titles), *map(len, found.sheet.rows))
        rows = found.sheet.rows[start:]
        self.lengths = np.fromiter(map(len, rows), int, len(rows))
        for at in np.flatnonzero(self.lengths < width):
            rows[at] = rows[at] + [""] * (width - len(rows[at]))
        numbers = pd.Index(np.asarray(found.sheet.numbers[start:], dtype=np.int64), name="row")
        self.cells = pd.DataFrame(rows, numbers, range(width), dtype=object)
        titles = found.header.titles + [""] * (width - len(found.header.titles))
        every = [_heading(at, title) for at, title in enumerate(titles)]
        self.headings = [h for h in every if h.titled or (self.cells[h.at] != "").any()]

    # Columns

    def find(self, name: str, setting: str) -> Heading:
        """The column that a setting names, by its header or by its letter."""
        if heading := self.lookup(name):
            return heading
        guess = self.nearest(name)
        known = ", ".join(heading.name for heading in self.headings[:30])
        remedy = f"Did you mean '{guess.name}'?" if guess else f"The columns are: {known}."
        raise DataError(
            f"{self.problems.source}: {setting} names '{name}', but there is no such column. {remedy}"
        )

    def lookup(self, name: str) -> Heading | None:
        wanted = column_name(name)
        spellings: list[Callable[[Heading], str]] = [
            lambda heading: heading.name,
            lambda heading: column_name(self.header.titles[heading.at]) if heading.titled else "",
            lambda heading: f"column_{heading.letter.lower()}",
        ]
        for spelling in spellings:
            if found := [heading for heading in self.headings if wanted and spelling(heading) == wanted]:
                return found[0]
        return None

    def nearest(self, name: str) -> Heading | None:
        guess = nearest(column_name(name), [heading.name for heading in self.headings])
        return self.lookup(guess) if guess else None

    def spelt(self, heading: Heading) -> str:
        """How a setting can name this column: by its letter, if another has the same header."""
        return heading.name if self.lookup(heading.name) == heading else f"column_{heading.letter.lower()}"

    def with_role(self, role: str) -> list[Heading]:
        return [heading for heading, given in self.roles.items() if given == role]

    def free(self) -> list[Heading]:
        """The columns that have no role yet."""
        return [heading for heading in self.headings if heading not in self.roles]

    def used(self) -> list[Heading]:
        return [heading for heading in self.headings if self.roles.get(heading, IGNORED) != IGNORED]

    def text(self, heading: Heading) -> pd.Series:
        """A column as the user sees it, with Stata's or SPSS's labels in place of their codes."""
        labels = self.sheet.value_labels.get(heading.at, {})
        return each(self.cells[heading.at], lambda cell: tidy(labels.get(cell, cell)))

    def code(self, heading: Heading) -> Callable[[Any], str]:
        """How to turn this column's cells into codes. A labelled value keeps both halves: "1. yes"."""
        labels = self.sheet.value_labels.get(heading.at, {})

        def code(cell: Any) -> str:
            if self.blank_codes and code_of(cell) in self.blank_codes:
                return ""
            return code_of(f"{tidy(cell)}. {labels[cell]}" if cell in labels else cell)

        return code

    def codes(self, heading: Heading) -> pd.Series:
        return each(self.cells[heading.at], self.code(heading))

    def profile(self, heading: Heading, rows: pd.Index | None = None) -> Counter[str]:
        """How often each code fills the column. One with very many different values is sampled."""
        column = self.cells[heading.at] if rows is None else self.cells.loc[rows, heading.at]
        sample = column.iloc[:: len(column) // _SAMPLE + 1]
        counted = (sample if sample.nunique() > _SAMPLE / 10 else column).value_counts(sort=False)
        profile, code = Counter[str](), self.code(heading)
        for cell, times in counted.items():
            profile[code(cell)] += times
        return Counter({code: times for code, times in profile.items() if code not in MISSING})

    # Rows

    def leave_out(self, rows: Iterable[int], why: str) -> None:
        """Drop rows, and say so. Those in keep_rows stay."""
        if going := [int(row) for row in rows if row not in self.kept]:
            self.cells = self.cells.drop(going)
            self.warnings.append(f"Left out {why}: {rows_in_words(going, 40)}.")

    # What the user is told

    def ask(self, question: str, *choices: Choice, rows: Iterable[int] = ()) -> None:
        self.doubts.append(Doubt(question, choices, tuple(int(row) for row in rows)))

    def complain(self, rows: Iterable[int], column: str, text: str) -> None:
        """A fault in some cells. It is reported only for the rows that turn out to be data."""
        self._complaints.append((pd.Index(rows), column, text))

    def report_complaints(self) -> None:
        for rows, column, text in self._complaints:
            self.problems.unreadable(rows.intersection(self.cells.index), column, text)
        self._complaints = []
