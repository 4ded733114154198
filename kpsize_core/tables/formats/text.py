"""Text files, in any common encoding and with any common separator, as a sheet."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable

from kpsize_core.errors import DataError
from kpsize_core.tables.formats.sheet import Sheet

SPACES = " "

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "gb18030", "cp949", "cp950"]


def decode(content: bytes, name: str, encoding: str = "") -> tuple[str, str]:
    """The text, and a note if its encoding had to be guessed."""
    start = content[:400]
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), "")
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or marked or "utf-8"), ""
    except LookupError:
        raise DataError(f"There is no encoding '{encoding}'. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        if encoding or marked:
            raise DataError(
                f"{name} is not valid {encoding or marked} text. Save it again as CSV UTF-8."
            ) from None
    damaged = content.decode("utf-8", errors="replace")
    if len(re.findall("[^\x00-\x7f]", damaged)) > 3 * damaged.count("\ufffd"):
        return damaged, "A few bytes of this UTF-8 file are damaged. Check the names in the results."
    guess = _code_page(content)
    note = f"The file is not UTF-8, and was read as {guess}. If names look wrong, set encoding."
    return content.decode(guess, errors="replace"), note


def _code_page(content: bytes) -> str:
    # Western text has an accent here and there. Other scripts have whole words outside ASCII.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", content[:500_000]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def separators(text: str) -> list[str]:
    """The separators worth trying: the commonest first, and spaces last."""
    if declared := re.match(r"\"?sep=(.)", text):
        return [declared[1]]
    start = text[:20_000]
    present = sorted((mark for mark in ",;\t|" if mark in start), key=start.count, reverse=True)
    return [*(present or ","), SPACES]


def split(text: str, separator: str, name: str, most: int) -> Sheet:
    """Up to `most` rows. A blank line is a row, so that row numbers match a spreadsheet's."""
    text = text.replace("\r\r\n", "\r\n").rstrip("\x1a\x00")
    lines: Iterable[str] = io.StringIO(text, newline="")
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    rows: list[list[str]] = []
    try:
        rows.extend(itertools.islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), most))
    except csv.Error:
        raise DataError(
            f"{name}, row {len(rows) + 1}: a quotation mark is never closed, or this is not a table. "
            "Remove the mark, or save the file again as CSV UTF-8."
        ) from None
    if rows and rows[0] and rows[0][0].startswith("sep="):
        rows[0] = []
    sheet = Sheet("", rows, range(1, len(rows) + 1), separator=separator)
    _name_r_row_names(sheet)
    return sheet


def _name_r_row_names(sheet: Sheet) -> None:
    """R's write.table starts each row with its name, and leaves that column out of the header."""
    if len(sheet.rows) < 4 or len(sheet.rows[1]) != len(sheet.rows[0]) + 1:
        return
    header, *body = (row for row in sheet.rows if row)
    if not body or any(len(row) != len(header) + 1 or not row[-1] for row in body):
        return
    split_thousands = sheet.separator == "," and all(re.fullmatch(r"\d{3}", row[-1]) for row in body)
    numbered = all(row[0].isdecimal() for row in body)
    if numbered and len({row[0] for row in body}) == len(body) and not split_thousands:
        header.insert(0, "")
        sheet.guesses.append(
            "Every row has one cell more than the header, so the first was taken for R's row name."
        )
