"""What the XML of one xlsx worksheet says beyond its values.

A sheet can hold millions of cells, so it is searched with patterns: a parser would take several times as long.
The patterns expect the markup that Excel writes, and `in_usual_form` turns any other into that.
"""

import re
from typing import NamedTuple

import numpy as np

from kpsize_core.tables.formats.addresses import address, column_at
from kpsize_core.tables.formats.sheet import NEVER_CALCULATED, UNNAMED_ERROR, Merge

_LAST_ROW, _COLUMNS = 1_048_576, 16_384
_BYTES_AT_A_TIME = 2_000_000
_ATTRIBUTE = re.compile(rb"""\s([\w:]+)\s*=\s*["']([^"']*)["']""")
_UNUSUAL_TAG = re.compile(rb'<(?:c(?! r="[A-Z]{1,3}\d+")|row(?! r="\d+"))[\s/>]')
# The rest of the opening tag of a cell that has more than a format.
_FILLED = rb'"[^>]*+(?<!/)>(?!</c>)'
_ROW_OF_FILLED = re.compile(rb'<c r="[A-Z]++(\d++)' + _FILLED)
_COLUMN_OF_FILLED = re.compile(rb'<c r="([A-Z]++)\d++' + _FILLED)
_FORMULA = rb"\s*<f\b[^>]*+(?:(?<=/)>|>[^<]*+</f>)\s*"
_NO_VALUE = rb"<v\s*/>|<v></v>"


class Extent(NamedTuple):
    """The numbers of the filled rows, in order, and the last filled column."""

    rows: np.ndarray
    last_column: int

    @property
    def cells(self) -> int:
        return int(self.rows[-1] - self.rows[0] + 1) * (self.last_column + 1) if len(self.rows) else 0


def in_usual_form(xml: bytes) -> bytes:
    """The same sheet with no prefix on its tags, and with an address first in each row's and cell's tag."""
    if b"<sheetData" not in xml:
        xml = re.sub(rb"(</?)[\w.-]+:", rb"\1", xml)
    if not _UNUSUAL_TAG.search(xml):
        return xml
    row, column = 0, -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = _attributes(tag[2])
        given = attributes.pop(b"r", b"").decode().upper()
        if tag[1] == b"row":
            row, column = int(given or row + 1), -1
            place = str(row)
        else:
            column = column_at(given.rstrip("0123456789")) if given else column + 1
            place = address(row, column)
        others = b"".join(b' %s="%s"' % pair for pair in attributes.items())
        return b'<%s r="%s"%s%s>' % (tag[1], place.encode(), others, tag[3])

    return re.sub(rb"<(row|c)(?=[\s/>])([^>]*?)(/?)>", addressed, xml)


def with_errors_as_text(xml: bytes, recalculates: bool) -> bytes:
    """calamine gives a blank for an error or an uncalculated formula, which would pass for "not collected".

    `recalculates` says that the workbook asks for every formula to be worked out when it is opened.
    """
    if b't="e"' in xml:
        error_cell = rb'<c (r="\w+")[^>]* t="e"[^>]*+(?:(?<=/)>|>(.*?)</c>)'
        xml = re.sub(error_cell, _error_as_text, xml, flags=re.DOTALL)
    if b"</f>" not in xml:
        return xml
    stand_in = rb'<c \1 t="str"><v>%s</v></c>' % NEVER_CALCULATED.encode()
    # An empty result is a real one only in a cell that is marked as text.
    xml = re.sub(
        rb'<c (r="\w+")(?:[^>]*+>%s|(?![^>]*t="str")[^>]*+>%s(?:%s)\s*)</c>'
        % (_FORMULA, _FORMULA, _NO_VALUE),
        stand_in,
        xml,
    )
    if recalculates and not re.search(rb"</f>\s*<v>(?!0</v>)", xml):
        # XlsxWriter and its like store 0 as the result of every formula.
        xml = re.sub(rb'<c (r="\w+")[^>]*+>%s<v>0</v>\s*</c>' % _FORMULA, stand_in, xml)
    return xml


def _error_as_text(cell: re.Match[bytes]) -> bytes:
    value = re.search(rb"<v>#?([^<]+)</v>", cell[2] or b"")
    text = b"#" + value[1] if value else UNNAMED_ERROR.encode()
    return b'<c %s t="str"><v>%s</v></c>' % (cell[1], text)


def extent(xml: bytes) -> Extent:
    rows = []
    last_column = 0
    further_right = _right_of(last_column)
    start = 0
    while start < len(xml):
        end = xml.find(b"</c>", start + _BYTES_AT_A_TIME)
        end = len(xml) if end < 0 else end + len(b"</c>")
        rows.append(np.fromiter(map(int, set(_ROW_OF_FILLED.findall(xml, start, end))), np.int64))
        if further_right.search(xml, start, end):
            columns = set(_COLUMN_OF_FILLED.findall(xml, start, end))
            last_column = max(column_at(letters.decode()) for letters in columns)
            further_right = _right_of(last_column)
        start = end
    return Extent(np.unique(np.concatenate(rows)) if rows else np.empty(0, np.int64), last_column)


def _right_of(column: int) -> re.Pattern[bytes]:
    """A pattern for filled cells to the right of a column: those with more letters, or with later ones."""
    letters = address(1, column).removesuffix("1")
    later = [f"[A-Z]{{{len(letters) + 1},}}"]
    for at, letter in enumerate(letters):
        later.append(f"{letters[:at]}[^A-{letter}0-9][A-Z]{{{len(letters) - at - 1}}}")
    return re.compile(rb'<c r="(?:%s)\d++' % "|".join(later).encode() + _FILLED)


def row_filled_in(xml: bytes, column: int) -> int:
    """The last row in which a column is filled."""
    letters = address(1, column).removesuffix("1").encode()
    return max((int(cell[1]) for cell in re.finditer(rb'<c r="%s(\d++)' % letters + _FILLED, xml)), default=1)


def cut_above(xml: bytes, rows: list[int]) -> list[bytes]:
    """The sheet as several sheets, with a new one starting at each of `rows`. Every cell keeps its address."""
    if not rows:
        return [xml]
    starts = [xml.index(b"<row "), *(xml.index(b'<row r="%d"' % row) for row in rows)]
    ends = [*starts[1:], xml.rindex(b"</sheetData>")]
    whole = memoryview(xml)
    return [
        b"".join([b"<worksheet><sheetData>", whole[start:end], b"</sheetData></worksheet>"])
        for start, end in zip(starts, ends, strict=True)
    ]


def merges(xml: bytes) -> list[Merge]:
    found = []
    ranges = re.compile(rb"""<mergeCell\s+ref=["']([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)["']""")
    for left, top, right, bottom in ranges.findall(xml, xml.rfind(b"sheetData")):
        # A whole column may be written A:A, and a whole row 1:1.
        first = column_at(left.decode()) if left else 0
        last = column_at(right.decode()) if right else _COLUMNS - 1
        found.append(Merge(int(top or 1), first, int(bottom or _LAST_ROW), last))
    return found


def hidden_rows(xml: bytes, filled: np.ndarray) -> frozenset[int]:
    if b"hidden=" not in xml and b' ht="0' not in xml:
        return frozenset()
    rows = re.finditer(rb'<row r="(\d+)"[^>]* (?:hidden="(?:1|true)"|ht="0(?:\.0*)?")', xml)
    hidden = np.fromiter((int(row[1]) for row in rows), np.int64)
    return frozenset(hidden[np.isin(hidden, filled)].tolist())


def hidden_columns(xml: bytes, last_column: int) -> frozenset[int]:
    hidden: set[int] = set()
    for tag in re.findall(rb"<col\s[^>]*>", xml[: xml.find(b"<sheetData")]):
        attributes = _attributes(tag)
        if attributes.get(b"hidden") in (b"1", b"true") or attributes.get(b"width") in (b"0", b"0.0"):
            hidden.update(
                range(max(int(attributes[b"min"]) - 1, 0), min(int(attributes[b"max"]), last_column + 1))
            )
    return frozenset(hidden)


def _attributes(tag: bytes) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(tag))
