"""SPSS's .sav and .zsav files, through pyreadstat."""

import io
import re
from typing import Any

from kpsize_core.tables.formats.limits import MOST_CELLS, MOST_ROWS, require_table_size
from kpsize_core.tables.formats.sheet import Sheet
from kpsize_core.tables.formats.variables import sheet_of

# A mark, 60 bytes that name the program, and the number 2 or 3 in either byte order.
_START = re.compile(rb"\$FL[23].{60}(?:[\x02\x03]\x00\x00\x00|\x00\x00\x00[\x02\x03])", re.DOTALL)


def is_spss(content: bytes) -> bool:
    return bool(_START.match(content))


def sheet(content: bytes, name: str) -> Sheet:
    import pyreadstat

    try:
        return _read(content, name, None)
    except (pyreadstat.ReadstatError, UnicodeError):
        # Older files name no encoding or the wrong one, and SPSS itself can cut a letter in half.
        result = _read(content, name, "WINDOWS-1252")
    result.guesses.append(
        "The text in this SPSS file is not in the encoding that it names, and was read as cp1252. "
        "If names look wrong, save it again from SPSS in Unicode mode."
    )
    return result


def _read(content: bytes, name: str, encoding: str | None) -> Sheet:
    from pyreadstat import read_sav

    options: dict[str, Any] = {"encoding": encoding, "user_missing": True, "output_format": "dict"}
    _, header = read_sav(io.BytesIO(content), metadataonly=True, **options)
    width = len(header.column_names)
    require_table_size(header.number_rows or 0, width, name)
    if not header.number_rows:
        # The header need not give the number of rows. One more than the limit is enough to refuse the file.
        options["row_limit"] = min(MOST_ROWS, MOST_CELLS // width) + 1
    try:
        table, about = read_sav(io.BytesIO(content), **options)
    except (OverflowError, ValueError):
        # One impossible date need not cost the whole file.
        table, about = read_sav(io.BytesIO(content), disable_datetime_conversion=True, **options)
    require_table_size(max(map(len, table.values())), width, name)

    columns, labels = [], {}
    for at, variable in enumerate(about.column_names):
        missing = about.missing_ranges.get(variable, [])
        columns.append(["" if _is_missing(value, missing) else value for value in table.pop(variable)])
        codes = about.variable_value_labels.get(variable, {})
        labels[at] = {code: label for code, label in codes.items() if not _is_missing(code, missing)}
    return sheet_of([variable or "" for variable in about.column_names], columns, labels)


def _is_missing(value: Any, ranges: list[Any]) -> bool:
    """Whether a value is system-missing, or lies in a range that the user has declared missing."""
    if value is None or value != value:
        return True
    return bool(ranges) and any(span["lo"] <= value <= span["hi"] for span in ranges)
