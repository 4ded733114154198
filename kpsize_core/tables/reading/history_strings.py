"""Capture histories written in one cell, such as 101 for the first and third lists."""

import re
from collections import Counter

from kpsize_core.tables.cells import MISSING, folded

_HISTORY = re.compile(r"[01yn]{1,8}")


def history_of(cell: object) -> str:
    """The history in 1s and 0s, however it is punctuated, or "" if the cell holds none."""
    letters = re.sub(r"""[\s,;/|_'"=()-]""", "", folded(cell))
    return letters.replace("y", "1").replace("n", "0") if _HISTORY.fullmatch(letters) else ""


def is_history_column(cells: Counter[str]) -> bool:
    """A spreadsheet turns 010 into 10, so the histories need not all be of one length."""
    filled = {cell: times for cell, times in cells.items() if cell not in MISSING}
    histories = {cell: times for cell, times in filled.items() if history_of(cell)}
    long = {history_of(cell) for cell in histories if len(history_of(cell)) > 1}
    return len(histories) > 2 and len(long) > 1 and sum(histories.values()) > 0.7 * sum(filled.values())
