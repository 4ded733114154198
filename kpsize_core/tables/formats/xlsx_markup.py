"""What the XML of one xlsx worksheet says beyond its values.

A sheet can hold millions of cells, so it is searched with patterns: a parser would take several times as long.
The patterns expect the markup that Excel writes, and `in_usual_form` turns any other into that.
"""

import re

import numpy as np

from kpsize_core.tables.formats.addresses import address, column_at
from kpsize_core.tables.formats.sheet import NEVER_CALCULATED, UNNAMED_ERROR, Merge

_ATTRIBUTE = re.compile(rb"""\s([\w:]+)\s*=\s*["']([^"']*)["']""")
_UNUSUAL_TAG = re.compile(rb'<(?:c(?! r="[A-Z]{1,3}\d+")|row(?! r="\d+"))[\s/>]')
_FORMULA = rb"\s*<f\b[^>]*+(?:(?<=/)>|>[^<]*+</f>)\s*"
_WITH_NO_RESULT = re.compile(rb'<c (r="\w+")[^>]*+>%s</c>' % _FORMULA)
# An empty result is a real one in a cell that is marked as text.
_WITH_EMPTY_RESULT = re.compile(
    rb'<c (r="\w+")(?![^>]*t="str")[^>]*+>%s(?:<v\s*/>|<v></v>)\s*</c>' % _FORMULA
)
_WITH_ZERO_RESULT = re.compile(rb'<c (r="\w+")[^>]*+>%s<v>0</v>\s*</c>' % _FORMULA)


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
    xml = _WITH_NO_RESULT.sub(stand_in, xml)
    xml = _WITH_EMPTY_RESULT.sub(stand_in, xml)
    if recalculates and not re.search(rb"</f>\s*<v>(?!0</v>)", xml):
        # XlsxWriter and its like store 0 as the result of every formula.
        xml = _WITH_ZERO_RESULT.sub(stand_in, xml)
    return xml


def _error_as_text(cell: re.Match[bytes]) -> bytes:
    value = re.search(rb"<v>#?([^<]+)</v>", cell[2] or b"")
    text = b"#" + value[1] if value else UNNAMED_ERROR.encode()
    return b'<c %s t="str"><v>%s</v></c>' % (cell[1], text)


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
    ranges = re.compile(rb"""<mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)["']""")
    return [
        Merge(int(top), column_at(left.decode()), int(bottom), column_at(right.decode()))
        for left, top, right, bottom in ranges.findall(xml, xml.rfind(b"sheetData"))
    ]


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
