"""The many ways of writing yes and no."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from kpsize_core.tables.cells import MISSING, ambiguous_mark, folded, number, phrases

YES = phrases(
    "yes, y, true, checked, ticked, selected, seen, observed, obs, present, captured, oui, vrai, coché, vu, "
    "sí, verdadero, marcado, presente, visto, sim, verdadeiro, ja, wahr, waar, vero, sant, prawda, igaz, "
    "tosi, doğru, evet, benar, ya, ndiyo, ndio, có, да, истина, так, نعم, हाँ, हां, হ্যাঁ, 是"
)
NO = phrases(
    "no, n, false, unchecked, unticked, unselected, unseen, unobserved, un, absent, non, faux, décoché, "
    "falso, desmarcado, ausente, não, nein, nee, falsch, onwaar, falskt, fałsz, hamis, epätosi, yanlış, "
    "hayır, salah, tidak, hapana, không, нет, ложь, ні, لا, नहीं, না, 否, ☐"
)
TICKS = phrases("✓, ✔, √, ☑, ✅, ☒")
CROSSES = phrases("x, ×, ✗, ✘, х")  # the last is Cyrillic
NO_ANSWER = phrases(
    "?, ??, dk, don't know, dont know, do not know, not known, unknown, unsure, not sure, refused, no answer, "
    "no response, not asked, not applicable, missing, nsp, ne sait pas, refus, inconnu, non réponse, "
    "no sabe, no responde, no contesta, ns, nr, ns/nc, ns/nr, desconocido, não sabe, não sei, recusou"
)
# A letter means yes only beside its partner. Alone, O may be a mistyped zero and S may be South.
_LETTER_PAIRS = [("o", "n"), ("s", "n"), ("j", "n"), ("t", "f"), ("v", "f")]
_LETTERS = {letter for pair in _LETTER_PAIRS for letter in pair}
_NEGATION = re.compile(r"(not|no|non|nao|pas) (\w+)")
_CODE_AND_LABEL = re.compile(r"[\[(]?(\d{1,3})(?: ?[.:=)\]_-] ?| )(\D.*)")
_LABEL_AND_CODE = re.compile(r"(\D+?) ?[\[(](\d{1,3})[\])]")

NO_ANSWER_NUMBERS = frozenset(
    ["7", "8", "9", "77", "88", "97", "98", "99", "777", "888", "997", "998", "999", "9999"]
)
NO_ANSWER_NUMBERS |= {"-1", "-7", "-8", "-9", "-77", "-88", "-99", "-999"}

Meanings = dict[str, float]


def code_of(cell: Any) -> str:
    """A cell in the form in which codes are compared, so that "01", 1.0 and "১" are all "1"."""
    text = folded(cell)
    if text in MISSING or text.isalpha():
        return text
    if text.isdecimal():
        return text.lstrip("0") or "0"
    text = text.rstrip(".")
    if text[:1].isalpha():
        return text
    if ambiguous_mark(text) is None and (value := number(text, None)) is not None and value.is_integer():
        return str(int(value))
    return text


def code_and_label(code: str) -> tuple[str, str]:
    """The two halves of "1. yes" or "yes (1)". Any other code is its own label."""
    if found := _CODE_AND_LABEL.fullmatch(code):
        return str(int(found[1])), found[2].strip()
    if found := _LABEL_AND_CODE.fullmatch(code):
        return str(int(found[2])), found[1]
    return code, code


def _plain_meaning(code: str) -> float | None:
    if code == "1" or code in YES or code in TICKS:
        return 1.0
    if code == "0" or code in NO:
        return 0.0
    negated = _NEGATION.fullmatch(code)
    return 0.0 if negated and negated[2] in YES else None


def flag(cell: Any) -> float | None:
    """1 for a yes, 0 for a no, and None for anything that needs the rest of its column to be understood."""
    return _plain_meaning(code_and_label(code_of(cell))[1])


def is_code(code: str) -> bool:
    """Whether this could be an answer to "was this person on the list?", in some coding or other."""
    digits, label = code_and_label(code)
    return (
        digits in ("0", "1", "2") or code in CROSSES or code in _LETTERS or _plain_meaning(label) is not None
    )


def meanings(codes: Collection[str], table: Iterable[Collection[str]] = ()) -> Meanings:
    """1 or 0 for each of a column's codes that is beyond doubt. `table` holds the other columns' codes."""
    columns = [codes, *table]
    found: Meanings = {}
    for code in codes:
        if (meaning := _plain_meaning(code_and_label(code)[1])) is not None:
            found[code] = meaning
    found |= _by_number(codes, found)

    for yes, no in _LETTER_PAIRS:
        paired = any(yes in column and no in column for column in columns)
        if paired and not {"0", "1"} & set(codes):
            found |= {code: meaning for code, meaning in ((yes, 1.0), (no, 0.0)) if code in codes}

    crosses = CROSSES.intersection(codes)
    if any(TICKS.intersection(column) and CROSSES.intersection(column) for column in columns):
        found |= dict.fromkeys(crosses, 0.0)
    elif (
        crosses and 1.0 not in found.values() and "o" not in codes
    ):  # beside O, some mean X as yes and some as no
        found |= dict.fromkeys(crosses, 1.0)
    return found


def _by_number(codes: Collection[str], by_label: Meanings) -> Meanings:
    """Codes such as "1. attended", whose label is unknown. The number decides, unless a known label disagrees."""
    numbers = {code: code_and_label(code)[0] for code in codes}
    if any(numbers[code] in ("0", "1") and float(numbers[code]) != by_label[code] for code in by_label):
        return {}
    if "2" in numbers.values() and "0" not in numbers.values():
        return {}
    return {
        code: float(digits)
        for code, digits in numbers.items()
        if digits in ("0", "1") and code not in by_label and code_and_label(code)[1] not in NO_ANSWER
    }
