"""OpenDocument spreadsheets, read in one pass that keeps only the filled cells.

calamine gives no merges, hidden rows or errors for this format, and fills in every empty row of every sheet.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from kpsize_core.errors import DataError
from kpsize_core.tables.formats.limits import MOST_ROWS, require_spread, require_table_size
from kpsize_core.tables.formats.sheet import NEVER_CALCULATED, UNNAMED_ERROR, Merge, Sheet

CONTENT = "content.xml"
_MOST_COLUMNS = 16_384
_MOST_SPACES = 100
_CELLS = ("table:table-cell", "table:covered-table-cell")
_PARAGRAPHS = ("text:p", "text:h")
_HIDDEN = ("collapse", "filter")
_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#N/A|Err:\d{3}")
_BYTES_AT_A_TIME = 1_000_000
# Beside a merged column, LibreOffice writes out each of a million empty rows, which are slow to parse.
_RUN_OF_EMPTY_ROWS = re.compile(
    rb'(<table:table-row(?: table:style-name="\w*")?>'
    rb'(?:<table:(?:covered-)?table-cell(?: table:(?:style-name|number-columns-repeated)="\w*")*+/>)++'
    rb"</table:table-row>)\1++"
)

Attributes = dict[str, str]


def sheets(archive: zipfile.ZipFile, name: str) -> Iterator[Sheet]:
    reader = _Reader(name)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    parser.EntityDeclHandler = reader.refuse_entities
    with archive.open(CONTENT) as stream:
        while xml := stream.read(_BYTES_AT_A_TIME):
            parser.Parse(_RUN_OF_EMPTY_ROWS.sub(_as_one_row, xml))
        parser.Parse(b"", True)
    yield from reader.sheets


def _as_one_row(run: re.Match[bytes]) -> bytes:
    return b'<table:table-row table:number-rows-repeated="%d"/>' % (len(run[0]) // len(run[1]))


class _Grid:
    """One sheet, built a cell at a time. A row, column or cell can stand for many like it."""

    def __init__(self, title: str, name: str) -> None:
        self._title, self._name = title, name
        self._rows: list[list[Any]] = []
        self._numbers: list[int] = []
        self._merged: list[Merge] = []
        self._hidden_rows: list[int] = []
        self._hidden_columns: list[int] = []
        self._columns_declared = 0
        self._cells = 0
        self._row: list[Any] = []
        self._number, self._column = 1, 0

    def add_column(self, column: Attributes) -> None:
        end = self._columns_declared + _count(column, "table:number-columns-repeated")
        if column.get("table:visibility") in _HIDDEN:
            self._hidden_columns.extend(range(self._columns_declared, min(end, _MOST_COLUMNS)))
        self._columns_declared = end

    def add_cell(self, cell: Attributes, value: Any) -> None:
        repeats = _count(cell, "table:number-columns-repeated")
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            height, width = (
                _count(cell, "table:number-rows-spanned"),
                _count(cell, "table:number-columns-spanned"),
            )
            if height * width > 1:
                self._merged.append(
                    Merge(self._number, self._column, self._number + height - 1, self._column + width - 1)
                )
        if value != "":
            if repeats == 1 and self._column == len(self._row):
                self._row.append(value)
            else:
                end = self._column + repeats
                require_spread(self._cells + end, self._number, end - 1, self._name, self._title)
                self._row += [""] * (self._column - len(self._row)) + [value] * repeats
        self._column += repeats

    def end_row(self, row: Attributes) -> None:
        repeats = _count(row, "table:number-rows-repeated")
        if self._row:
            numbers = range(self._number, self._number + repeats)
            self._cells += repeats * len(self._row)
            require_spread(self._cells, numbers[-1], len(self._row) - 1, self._name, self._title)
            if len(self._rows) + repeats > MOST_ROWS:
                require_table_size(len(self._rows) + repeats, len(self._row), self._name)
            for number in numbers:
                self._rows.append(self._row.copy())
                self._numbers.append(number)
            if row.get("table:visibility") in _HIDDEN:
                self._hidden_rows.extend(numbers)
        self._row, self._column = [], 0
        self._number += repeats

    def sheet(self) -> Sheet:
        width = max(map(len, self._rows), default=0)
        hidden_columns = frozenset(column for column in self._hidden_columns if column < width)
        return Sheet(
            self._title, self._rows, self._numbers, self._merged, frozenset(self._hidden_rows), hidden_columns
        )


class _Reader:
    """Follows the tags of content.xml. Every program writes them with the standard's own prefixes."""

    def __init__(self, name: str) -> None:
        self.sheets: list[Sheet] = []
        self._name = name
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._grid = _Grid("", name)
        self._row: Attributes = {}
        self._cell: Attributes | None = None
        self._words: list[str] = []
        self._in_paragraph = False
        self._skipping = 0  # the depth within something that is passed over

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._skipping:
            self._skipping += 1
        elif self._cell is not None:
            self._start_within_cell(tag, attributes)
        elif tag in _CELLS:
            self._cell, self._words = attributes, []
        elif tag == "table:table-row":
            self._row = attributes
        elif tag == "table:table-column":
            self._grid.add_column(attributes)
        elif tag == "table:table" and attributes.get("table:style-name") not in self._hidden_styles:
            self._grid = _Grid(attributes.get("table:name", ""), self._name)
        elif tag in ("table:table", "table:shapes", "table:tracked-changes", "table:dde-links"):
            self._skipping = 1
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _start_within_cell(self, tag: str, attributes: Attributes) -> None:
        if tag in _PARAGRAPHS:
            self._words.append("\n" if self._words else "")
            self._in_paragraph = True
        elif tag == "text:s":
            self._words.append(" " * min(_count(attributes, "text:c"), _MOST_SPACES))
        elif tag == "text:tab":
            self._words.append("\t")
        elif tag == "text:line-break":
            self._words.append("\n")
        elif not tag.startswith("text:"):
            self._skipping = 1  # a comment or a drawing, whose words are not the cell's

    def text(self, words: str) -> None:
        if self._in_paragraph and not self._skipping:
            self._words.append(words)

    def end(self, tag: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif tag in _PARAGRAPHS:
            self._in_paragraph = False
        elif tag in _CELLS and self._cell is not None:
            self._grid.add_cell(self._cell, _value(self._cell, self._words))
            self._cell = None
        elif tag == "table:table-row":
            self._grid.end_row(self._row)
        elif tag == "table:table":
            self.sheets.append(self._grid.sheet())

    def refuse_entities(self, *declaration: object) -> None:
        raise DataError(
            f"{self._name} declares XML entities, which can unpack hugely. Open it and save a copy as xlsx or CSV."
        )


def _count(attributes: Attributes, key: str) -> int:
    return max(int(attributes[key]), 1) if key in attributes else 1


def _value(cell: Attributes, words: list[str]) -> Any:
    shown = "".join(words)
    kind = cell.get("office:value-type")
    if _is_error(cell, shown):
        error = shown or cell.get("office:string-value") or UNNAMED_ERROR
        return "#" + error.removeprefix("#")
    if kind in ("float", "percentage", "currency") and "office:value" in cell:
        return float(cell["office:value"])
    if kind == "boolean" and "office:boolean-value" in cell:
        return cell["office:boolean-value"].lower() in ("true", "1")
    if kind == "date":
        return _date(cell.get("office:date-value", shown))
    if "table:formula" in cell and not shown:
        # A formula that gave empty text is marked as text, or has an empty paragraph and no type.
        gave_empty_text = kind == "string" or (kind is None and bool(words))
        if not gave_empty_text:
            return NEVER_CALCULATED
    return cell.get("office:string-value") or shown


def _is_error(cell: Attributes, shown: str) -> bool:
    """The standard has no type for an error, so each program marks one in its own way."""
    if "error" in (cell.get("calcext:value-type"), cell.get("office:value-type")):  # LibreOffice, and Excel
        return True
    if "gnm:error-value" in cell:  # Gnumeric
        return True
    # OpenOffice and older Excels store the number 0, and only show the error.
    if not shown.startswith(("#", "Err:")) or float(cell.get("office:value", 0)) != 0:
        return False
    return "table:formula" in cell or bool(_ERROR.fullmatch(shown))


def _date(text: str) -> datetime.date | str:
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        return text
    return moment.date() if moment.time() == datetime.time() else moment
