"""Stata's .dta files, through pandas, which needs no compiled library for them."""

import contextlib
import io
import re
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from kpsize_core.tables.formats.limits import require_table_size
from kpsize_core.tables.formats.sheet import Sheet
from kpsize_core.tables.formats.variables import sheet_of

if TYPE_CHECKING:
    import pandas as pd

# Up to Stata 12: a byte for the format (102 to 115), one for the byte order, a 1 and a spare byte.
_OLD_START = re.compile(rb"[\x66-\x69\x6c\x6e-\x73][\x00\x01\x02]\x01[\x00\x01]")
_TAGGED_START = re.compile(
    rb"<stata_dta><header><release>(\d{3})</release><byteorder>(LSF|MSF)</byteorder><K>"
)
_FIRST_UNICODE_FORMAT = 118
# In a set of labels, this code and those above it stand for the missing values ., .a, .b and so on.
_FIRST_MISSING_CODE = 2_147_483_621


class _Header(NamedTuple):
    version: int
    variables: int
    observations: int


def is_stata(content: bytes) -> bool:
    if _OLD_START.match(content):
        return b"\0\0\0" in content  # UTF-16 text could start in the same way, but never has this padding
    return bool(_TAGGED_START.match(content))


def sheet(content: bytes, name: str) -> Sheet:
    header = _header(content)
    require_table_size(header.observations, header.variables, name)
    try:
        table, labels = _read(content, dates=True)
    except (ValueError, OverflowError):
        table, labels = _read(content, dates=False)  # one impossible date need not cost the whole file
    columns = [_cells(column) for _, column in table.items()]
    result = sheet_of(list(table.columns), columns, labels)
    if header.version < _FIRST_UNICODE_FORMAT:
        _mend_accents(result)
    return result


def _header(content: bytes) -> _Header:
    order: Literal["big", "little"]
    if tagged := _TAGGED_START.match(content):
        version, order = int(tagged[1]), "big" if tagged[2] == b"MSF" else "little"
        variables, rest = content[tagged.end() : tagged.end() + 40].split(b"</K><N>", 1)
        observations = rest[: 8 if version >= _FIRST_UNICODE_FORMAT else 4]
    else:
        version, order = content[0], "big" if content[1] == 1 else "little"
        variables, observations = content[4:6], content[6:8] if version == 102 else content[6:10]
    return _Header(version, int.from_bytes(variables, order), int.from_bytes(observations, order))


def _read(content: bytes, dates: bool) -> tuple["pd.DataFrame", dict[int, dict[Any, str]]]:
    from pandas.io.stata import StataReader

    with StataReader(io.BytesIO(content), convert_dates=dates, convert_categoricals=False) as reader:
        table = reader.read()
        label_sets = reader.value_labels()
        # Variables can share a set of labels, and pandas has no public way to say which set each one uses.
        set_names = reader._lbllist
    labels = {
        column: {
            int(code): label for code, label in label_sets[set_name].items() if code < _FIRST_MISSING_CODE
        }
        for column, set_name in enumerate(set_names)
        if set_name in label_sets
    }
    return table, labels


def _cells(column: "pd.Series") -> list[Any]:
    missing = column.isna().tolist()
    if column.dtype == "float32":
        # Stata's default type keeps seven digits. Going by way of text gives 0.1, not 0.10000000149.
        values = column.to_numpy().astype(str).astype(float).tolist()
    elif column.dtype.kind == "M":
        values = column.to_numpy().astype("datetime64[us]").tolist()
    else:
        values = column.tolist()
    return ["" if absent else value for value, absent in zip(values, missing, strict=True)]


def _mend_accents(result: Sheet) -> None:
    """Before Stata 14 a file did not name its encoding, and pandas takes it for Latin-1."""
    texts = {cell for row in result.rows for cell in row if isinstance(cell, str) and not cell.isascii()}
    texts.update(
        label for codes in result.value_labels.values() for label in codes.values() if not label.isascii()
    )
    if not texts:
        return
    mended = {}
    with contextlib.suppress(UnicodeError):
        mended = {text: text.encode("latin-1").decode("utf-8") for text in texts}
    if not mended:
        mended = {text: text.encode("latin-1", "replace").decode("cp1252", "replace") for text in texts}
        result.guesses.append(
            "This older Stata file does not name its encoding, and was read as cp1252. "
            "If names look wrong, convert it with Stata's command unicode translate."
        )
    result.rows = [[mended.get(cell, cell) for cell in row] for row in result.rows]
    for codes in result.value_labels.values():
        codes.update({code: mended.get(label, label) for code, label in codes.items()})
