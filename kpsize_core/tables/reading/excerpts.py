"""The cells of the rows that a problem or a doubt is about, less any that could tell who someone is."""

import re
from collections.abc import Iterable

from kpsize_core.tables.cells import tidy
from kpsize_core.tables.codes import code_of, is_code
from kpsize_core.tables.reading.draft import Draft, Heading

WITHHELD = "(withheld)"
_OF_PEOPLE = ("lists", "visits")  # these may have a row for each person
_SHORT_CODE = re.compile(r"-?\d{0,3}(\.\d)?\+?")
_MOST_DIGITS = 8  # a telephone number has more


def excerpts(draft: Draft, rows: Iterable[int]) -> dict[int, dict[str, str]]:
    """By row, the cells of the columns in use, under the user's headers."""
    roles = {draft.roles[heading] for heading in draft.used()}
    # With a required column missing, this may be some other table altogether.
    trusted = draft.layout.kind not in _OF_PEOPLE and roles.issuperset(draft.layout.required)
    return {
        row: {heading.label: _shown(draft, heading, row, trusted) for heading in draft.used()}
        for row in rows
        if row in draft.cells.index
    }


def _shown(draft: Draft, heading: Heading, row: int, trusted: bool) -> str:
    cell = draft.cells.at[row, heading.at]
    text = tidy(draft.sheet.value_labels.get(heading.at, {}).get(cell, cell))
    column = draft.layout.column(draft.roles[heading])
    if column and column.kind == "text":
        return text if trusted or not text else WITHHELD
    counts_people = column is not None and column.kind in ("whole", "size")
    if counts_people and text.isdecimal() and 0 < int(text[:9]) < draft.settings.hide_below:
        return f"<{draft.settings.hide_below:g}"
    if trusted:
        is_safe = not re.search(r"[^\W\d]{3}", text) and len(re.findall(r"\d", text)) <= _MOST_DIGITS
    else:
        is_safe = bool(_SHORT_CODE.fullmatch(text)) or (is_code(code_of(text)) and text.isalpha())
    return text if is_safe else WITHHELD
