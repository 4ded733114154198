"""Tell the rows of data from the gaps, notes and repeated headers around them."""

import re

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.tables.cells import number, tidy
from kpsize_core.tables.codes import code_of, is_code
from kpsize_core.tables.formats.text import SPACES
from kpsize_core.tables.problems import rows_in_words
from kpsize_core.tables.reading.draft import Draft, each
from kpsize_core.tables.reading.settings import row_ranges

_FOOTNOTE = re.compile(r"(sources?|notes?|nb|fuentes?|fontes?|notas?)\b|[#*†]|```", re.I)
_FAR_BELOW = 100  # empty rows, beyond which a lone cell is a slip of the hand


def drop_rows_that_are_not_data(draft: Draft) -> None:
    """All that can be told before the columns have their roles."""
    _check_row_settings(draft)
    if draft.header.above:
        draft.warnings.append(f"Left out as a title above the header: {rows_in_words(draft.header.above)}.")
    filled = _filled_cells(draft)
    short = draft.cells.index[draft.lengths < len(draft.header.titles)]
    draft.cells = draft.cells[filled > 0]
    draft.leave_out(
        draft.cells.index.intersection(sorted(draft.settings.rows("skip_rows"))), "as skip_rows asks"
    )
    draft.leave_out(_units(draft), "as a row of units")
    draft.leave_out(_repeated_headers(draft), "as the header again")
    draft.leave_out(_notes(draft, filled[draft.cells.index]), "as a note")
    draft.headings = [h for h in draft.headings if h.titled or (draft.cells[h.at] != "").any()]
    if draft.sheet.separator:
        _check_separators(draft, short)


def _check_row_settings(draft: Draft) -> None:
    last = draft.sheet.numbers[-1]
    for setting in ("keep_rows", "skip_rows"):
        if beyond := [row for row in draft.settings.rows(setting) if not 1 <= row <= last]:
            raise DataError(
                f"{draft.problems.source}: {setting} names row {min(beyond)}, but the rows run from 1 to {last}. "
                "Use the row numbers that your spreadsheet shows."
            )


def _filled_cells(draft: Draft) -> pd.Series:
    """How many cells each row fills. Only rows that fill few are tidied, since tidying is slow."""
    cells = draft.cells.to_numpy()
    filled = pd.Series((cells != "").sum(1), draft.cells.index)
    blank_looking = np.ones(len(cells), bool)
    for heading in draft.headings[:2]:
        blank_looking &= np.array([isinstance(c, str) and not c.strip() for c in cells[:, heading.at]], bool)
    for at in np.flatnonzero(blank_looking & (filled.to_numpy() > 0)):
        filled.iloc[at] = sum(bool(tidy(cell)) for cell in cells[at])
    return filled


def _units(draft: Draft) -> list[int]:
    """A first row such as "(people)" and "(%)"."""
    first = [text for cell in draft.cells.head(1).to_numpy().ravel() if (text := tidy(cell))]
    return (
        list(draft.cells.index[:1]) if first and all(re.fullmatch(r"[(\[]\D+[)\]]", t) for t in first) else []
    )


def _repeated_headers(draft: Draft) -> list[int]:
    repeats = []
    for position in {draft.header.first, draft.header.last}:
        titles = [(at, cell) for at, cell in enumerate(draft.sheet.rows[position]) if tidy(cell)]
        rows = draft.cells
        for at, title in titles:
            rows = rows[rows[at] == title]
        repeats += list(rows.index)
    return sorted(repeats)


def _notes(draft: Draft, filled: pd.Series) -> list[int]:
    """Lone cells of text that start like a footnote, or that stand apart below the table."""
    if len(draft.headings) < 2:
        return []
    last = max(filled.index[filled > 1], default=0)
    notes, previous = [], last
    for row, cells in zip(filled.index[filled == 1], draft.cells[filled == 1].to_numpy(), strict=True):
        words = next((text for cell in cells if (text := tidy(cell))), "")
        is_text = number(words, None) is None and not is_code(code_of(words))
        if row > max(last, previous) + _FAR_BELOW or (
            is_text and (_FOOTNOTE.match(words) or row > last + 1 and " " in words)
        ):
            notes.append(row)
        else:
            previous = row
    return notes


def _check_separators(draft: Draft, short: pd.Index) -> None:
    separator, cells = draft.sheet.separator, draft.cells
    width = len(draft.sheet.rows[draft.header.last])
    while width > 1 and not any(tidy(row[width - 1]) for row in _header_rows(draft) if len(row) >= width):
        width -= 1
    if draft.header.first != draft.header.last:
        width = max(width, max((h.at + 1 for h in draft.headings if h.titled), default=0))
    spilled = pd.Series(False, cells.index)
    for at in cells.columns[width:]:
        spilled |= each(cells[at], lambda cell: bool(tidy(cell)), bool)
    what = "a space" if separator == SPACES else f"a '{separator}'"
    remedy = f"Does a name or a number hold {what}? Put it in quotation marks."
    draft.complain(cells.index[spilled], "", f"there are more cells than headers. {remedy}")
    if separator == SPACES:
        remedy = "Spaces cannot mark a blank cell, so write NA in it."
        draft.complain(short, "", f"there are fewer cells than headers. {remedy}")
    for at in (at for at in cells.columns[:width] if "\n" in "".join(cells[at].tolist())):
        # A cell that holds a line break and a whole row's separators has swallowed the rows after it.
        broken = [
            (row, cell) for row, cell in zip(cells.index, cells[at].tolist(), strict=True) if "\n" in cell
        ]
        swallowing = [row for row, cell in broken if cell.count(separator) >= width - 1 > 0]
        draft.problems.row(swallowing, "a quotation mark is never closed. Delete the mark.")


def _header_rows(draft: Draft) -> list[list[object]]:
    return draft.sheet.rows[draft.header.first : draft.header.last + 1]


def warn_of_hidden_cells(draft: Draft) -> None:
    """A filter hides real rows, and a user hides rejected ones. The rows are used, and the user is told."""
    if hidden := sorted(draft.sheet.hidden_rows.intersection(draft.cells.index) - draft.kept):
        setting = draft.settings.answered({"skip_rows": row_ranges(hidden[:200])}).skip_rows
        draft.warnings.append(
            f"Used although hidden in the spreadsheet: {rows_in_words(hidden)}. "
            f'To leave hidden rows out, set skip_rows = "{setting}"{" and so on" if len(hidden) > 200 else ""}.'
        )
    for heading in draft.used():
        if heading.at in draft.sheet.hidden_columns:
            draft.warnings.append(f"The column {heading} is hidden in the spreadsheet, and was used.")
