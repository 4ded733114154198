"""Workbooks of Excel 97 to 2003, through xlrd. calamine would give no error cells or hidden rows."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from kpsize_core.errors import DataError
from kpsize_core.tables.formats.limits import require_spread
from kpsize_core.tables.formats.sheet import NEVER_CALCULATED, UNNAMED_ERROR, Merge, Sheet

_VISIBLE = 0
# The library xlwt signs its files so. It stores empty text as each formula's result, and nowhere else.
_SIGNED_BY_XLWT = b"\x5c\x00\x70\x00None    "


def sheets(content: bytes, name: str) -> Iterator[Sheet]:
    _require_no_loop(content, name)
    empty_text = NEVER_CALCULATED if _SIGNED_BY_XLWT in content else ""
    # Without a log of its own, xlrd prints its doubts, which can quote cells.
    with xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        ignore_workbook_corruption=True,  # some exporters let streams overlap, and Excel opens their files
    ) as book:
        for at in range(book.nsheets):
            page = book.sheet_by_index(at)
            if page.visibility == _VISIBLE:
                yield _sheet(page, name, empty_text)
            book.unload_sheet(at)


def _require_no_loop(content: bytes, name: str) -> None:
    """A small workbook is a chain of short sectors, and xlrd would follow a looped chain until memory ran out."""
    container = CompDoc(content, logfile=io.StringIO())
    following = container.SSAT
    for stream in container.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream:
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise DataError(f"{name} is damaged. Open it and save a copy as xlsx or CSV.")
                seen.add(sector)
                sector = following[sector]


def _sheet(page: Any, name: str, empty_text: str) -> Sheet:
    rows, numbers = [], []
    cells = 0
    for at in filter(page.row_len, range(page.nrows)):
        row = [
            _value(kind, value, page.book.datemode, empty_text)
            for kind, value in zip(page.row_types(at), page.row_values(at), strict=True)
        ]
        while row and row[-1] == "":
            row.pop()
        if row:
            cells += len(row)
            require_spread(cells, at + 1, len(row) - 1, name, page.name)
            rows.append(row)
            numbers.append(at + 1)
    width = max(map(len, rows), default=0)
    hidden_rows = {at + 1 for at, row in page.rowinfo_map.items() if row.hidden}
    return Sheet(
        page.name,
        rows,
        numbers,
        # xlrd counts from 0, and gives each range's end as one beyond it.
        merged=[Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in page.merged_cells],
        hidden_rows=frozenset(hidden_rows.intersection(numbers)),
        hidden_columns=frozenset(
            at
            for at, column in page.colinfo_map.items()
            if at < width and (column.hidden or not column.width)
        ),
    )


def _value(kind: int, value: Any, datemode: int, empty_text: str) -> Any:
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, UNNAMED_ERROR)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind == xlrd.XL_CELL_TEXT and not value:
        return empty_text
    if kind == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(value, datemode)
        except (OverflowError, ValueError):
            return value
        if 0 <= value < 1:
            return moment.time()
        return moment.date() if value == int(value) else moment
    return value
