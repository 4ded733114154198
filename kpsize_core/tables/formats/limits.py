"""How large a file may be. Each is measured before it is opened, since a small file can unpack hugely."""

from kpsize_core.errors import DataError
from kpsize_core.tables.formats.addresses import address

MOST_UNPACKED = 600_000_000
MOST_CELLS = 30_000_000
MOST_ROWS = 2_000_000
# A cell further right than this is no part of any table.
_FAR_COLUMN = 1024
_REMEDY = "Copy only the table into a new file, or save it as CSV."


def require_unpacked_size(size: int, name: str) -> None:
    if size > MOST_UNPACKED:
        raise DataError(f"{name} is too large: it unpacks to over {MOST_UNPACKED // 10**6} MB. {_REMEDY}")


def require_spread(cells: int, row: int, column: int, name: str, title: str) -> None:
    """Refuse a sheet that would fill too many `cells`, or whose outermost cell is far down and far right."""
    if cells > MOST_CELLS or (column >= _FAR_COLUMN and row * (column + 1) > MOST_CELLS):
        raise DataError(
            f"{name} is too large: it spreads over more than {MOST_CELLS:,} cells. The sheet '{title}' reaches "
            f"cell {address(row, column)}. Clear that cell if it is no part of the table. {_REMEDY}"
        )


def require_table_size(rows: int, columns: int, name: str) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise DataError(
            f"{name} is too large, or is damaged: it claims over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Save a copy with only the variables that are needed, or split it by place."
        )
