"""What people type in a cell, and what they mean by it."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

MISSING = frozenset(
    [
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "#n/a",
        "nan",
        "null",
        "none",
        "nd",
        "n.d.",
        "n/d",
        "s/d",
        "-",
        "--",
        "–",
        "—",
        ".",
    ]
)

DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}|\d\d?[a-z]{3}\d{4}|\d\d?:\d\d")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufe0f\ufeff\x00-\x08\x0e-\x1f]")
_AMBIGUOUS = re.compile(r"[+-]?(?!0)\d{1,3}([.,])\d{3}")


def tidy(cell: Any) -> str:
    """A cell as the text that the user sees, without stray spaces or invisible marks."""
    if isinstance(cell, str) and cell.isascii() and cell.isprintable():
        return " ".join(cell.split())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return " ".join(
        _INVISIBLE.sub("", unicodedata.normalize("NFC", "" if cell is None else str(cell))).split()
    )


def column_name(cell: Any) -> str:
    """A header in our spelling: "Survey Size" becomes survey_size."""
    text = unicodedata.normalize("NFKC", tidy(cell)).casefold()
    return "_".join("".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split())


def western_digits(text: str) -> str:
    """The same text with the digits of any script, such as ৪৫, written as 0 to 9."""
    if text.isascii():
        return text
    return re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", text))


def folded(cell: Any) -> str:
    """A cell in the form in which words are compared: no capitals, no accents, and Western digits."""
    text = tidy(cell).casefold()
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFD", western_digits(text))
    return unicodedata.normalize("NFC", re.sub("(?<=[a-z])[\u0300-\u036f]+", "", letters))


def phrases(listed: str) -> frozenset[str]:
    """A vocabulary, from its entries with commas between them."""
    return frozenset(folded(entry) for entry in listed.split(","))


def _digits(text: str) -> str:
    text = western_digits(text).replace("−", "-").replace("٫", ".").replace("٬", " ")
    text = re.sub(r"^'|^=\"(.*)\"$", lambda found: found[1] or "", text).removesuffix("%").strip()
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)


def _read(digits: str, decimal: str) -> float | None:
    group = re.escape("," if decimal == "." else ".")
    whole = rf"(\d+|(?!0)\d{{1,3}}({group}\d{{2,3}})*{group}\d{{3}})"  # 12,34,567 is the South Asian grouping
    mark = re.escape(decimal)
    if not re.fullmatch(rf"[+-]?({whole}({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?", digits):
        return None
    return float(re.sub(group, "", digits).replace(decimal, "."))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some number proves, by making sense with that mark only."""
    proven = set()
    for digits in (_digits(text) for text in texts if "," in text or "." in text):
        possible = [mark for mark in ".," if _read(digits, mark) is not None]
        proven.update(possible if len(possible) == 1 else [])
    return proven


def ambiguous_mark(text: str) -> str | None:
    """The separator of a number such as 1,234, which could mark thousands or decimals."""
    found = _AMBIGUOUS.fullmatch(_digits(text))
    return found[1] if found else None


def number(text: str, decimal: str | None) -> float | None:
    """The number in `text`, or None. With no `decimal`, whichever mark makes sense is taken."""
    digits = _digits(text)
    value = next((v for mark in decimal or ".," if (v := _read(digits, mark)) is not None), None)
    return value / 100 if value is not None and text.endswith("%") else value
