"""What every format is read into: the cells, and what the file says about how they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# Stand-ins for cells that have no value to give. They start with "#", as a spreadsheet's own errors do.
UNNAMED_ERROR = "#ERROR"
NEVER_CALCULATED = "#(a formula that was never calculated)"


class Merge(NamedTuple):
    """Cells merged into one, ends included. Rows count from 1, as the user sees them, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """One grid of cells. An empty cell is "". Rows may differ in length, and empty rows may be left out.

    name            "" where the format has no sheets.
    numbers         For each entry of `rows`, the row number that the user sees.
    merged          The value stands in the top left cell only. A range may reach far beyond `rows`.
    hidden_rows     The user's numbers for rows that are hidden, filtered out or collapsed.
    hidden_columns  Counted from 0.
    separator       For text files only.
    has_names       The first row is certainly the variables' names. Its number is 0.
    value_labels    For a column, the label of each code. `rows` keeps the codes.
    guesses         Sentences for the user. They never hold a cell's content.
    """

    name: str
    rows: list[list[Any]]
    numbers: Sequence[int]
    merged: list[Merge] = field(default_factory=list)
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    separator: str = ""
    has_names: bool = False
    value_labels: dict[int, dict[Any, str]] = field(default_factory=dict)
    guesses: list[str] = field(default_factory=list)
