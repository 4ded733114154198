"""Which cells of an xlsx worksheet are filled, found in its XML before any memory is spent on them.

The bytes are searched as arrays, which is several times as fast as a pattern over millions of cells.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

_BYTES_AT_A_TIME = 1_000_000
_BEFORE_ADDRESS = len('<c r="')
_LONGEST_ADDRESS = 13
_LETTERS = 26


class Extent(NamedTuple):
    """The numbers of the filled rows in order, the last filled column, and the last row that fills it."""

    rows: np.ndarray
    last_column: int
    row_of_last_column: int

    @property
    def cells(self) -> int:
        """The area of the rectangle around the filled cells, taken from column A."""
        return int(self.rows[-1] - self.rows[0] + 1) * (self.last_column + 1) if len(self.rows) else 0


def extent(xml: bytes) -> Extent:
    """`xml` must be in the usual form, with the address first in each cell's tag."""
    filled = [np.empty(0, np.int64)]
    outermost = (0, 1)
    for text in _stretches(xml):
        rows, columns = _addresses(text, _filled_cells(text))
        if len(rows):
            filled.append(_distinct(rows))
            outermost = max(outermost, (int(columns.max()), int(rows[columns == columns.max()].max())))
    return Extent(_distinct(np.concatenate(filled)), *outermost)


def _stretches(xml: bytes) -> Iterator[np.ndarray]:
    """The part that holds cells, in stretches that never divide one."""
    start, last = xml.find(b"<c "), xml.rfind(b"</c>")
    while 0 <= start < last:
        end = xml.find(b"<c ", start + _BYTES_AT_A_TIME, last)
        if end < 0:
            end = last + len(b"</c>")
        yield np.frombuffer(xml, np.uint8, end - start, start)
        start = end


def _filled_cells(text: np.ndarray) -> np.ndarray:
    """Where each cell starts that has a value, <v>, or text of its own, <is>."""
    tags = np.flatnonzero(text[:-2] == ord("<"))
    first, second = text[tags + 1], text[tags + 2]
    cells = tags[(first == ord("c")) & (second == ord(" "))]
    is_value = (first == ord("v")) & (second != ord("/"))
    is_text = (first == ord("i")) & (second == ord("s"))
    return cells[np.searchsorted(cells, tags[is_value | is_text]) - 1]


def _addresses(text: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows, from 1, and the columns, from 0. Every address is read at once, a character at a time."""
    rows, columns = np.zeros(len(cells), np.int64), np.zeros(len(cells), np.int64)
    unfinished = np.ones(len(cells), bool)
    for at in range(_BEFORE_ADDRESS, _BEFORE_ADDRESS + _LONGEST_ADDRESS):
        character = text.take(cells + at, mode="clip")
        unfinished &= character != ord('"')
        if not unfinished.any():
            break
        is_letter = character >= ord("A")
        columns = np.where(unfinished & is_letter, columns * _LETTERS + character - ord("A") + 1, columns)
        rows = np.where(unfinished & ~is_letter, rows * 10 + character - ord("0"), rows)
    return rows, columns - 1


def _distinct(numbers: np.ndarray) -> np.ndarray:
    ordered = np.sort(numbers, kind="stable")  # quick on numbers that are nearly in order, as these are
    return ordered[np.diff(ordered, prepend=-1) > 0]
