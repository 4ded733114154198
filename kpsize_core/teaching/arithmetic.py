"""Read a number or a sum as people write it: 1,835, 0,76, 76%, 633 × 0.76, (2)(3), sqrt 16, 2^3.

The text is parsed by the grammar below and is never run as Python.

    sum     = product { ("+" | "−") product }
    product = signed { ("×" | "÷") signed | power }      two things side by side are multiplied
    signed  = { "+" | "−" } power
    power   = atom [ "^" signed ]
    atom    = ( number | "(" sum ")" | "√" atom ) { "%" | "thousand" | "million" }
"""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from kpsize_core.errors import DataError
from kpsize_core.rounding import plain
from kpsize_core.tables.cells import western_digits

LONGEST = 300
_DEEPEST, _LARGEST_POWER, _LARGEST = 20, 100_000, 1e30
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_SIGNS = {
    "×": "* x × · ⋅ ∙ times of",
    "÷": "/ ÷ : ⁄ over",
    "+": "+ plus",
    "−": "- − – — minus",
    "^": "^ **",
    "(": "( [ {",
    ")": ") ] }",
    "√": "√ sqrt root racine raiz raíz",
    "%": "% percent",
    "thousand": "k thousand mille mil",
    "million": "m million millions millones milhões",
}
_SIGN_OF = {written: sign for sign, ways in _SIGNS.items() for written in ways.split()}
_SCALES = {"%": 0.01, "thousand": 1e3, "million": 1e6}
_NUMBER = r"(?:\d+(?:[ '’_]\d{3}(?!\d))*(?:[.,]\d+)*|[.,]\d+)(?:e[-+]?\d+)?"
_TOKEN = re.compile(rf"\s*({_NUMBER}|\*\*|[^\W\d_]+|\S)")
_HEDGE = re.compile(r"^(about|around|roughly|approximately|approx\.?|environ|unos|cerca de|~|≈)\s*")
_UNIT = re.compile(
    r"(\s+|(?<=[\d)%]))(men|women|people|persons|clients|workers|needles|kits|times|sex workers)$"
)


@dataclass(frozen=True)
class Reading:
    """One meaning of a text. `written` is the sum in plain form, and `decimal` the mark that this reading assumed."""

    value: float
    written: str
    decimal: str = ""

    def __str__(self) -> str:
        value = f"{self.value:,.10g}" if self.value < 1e10 else plain(self.value)
        return value if self.written == value else f"{self.written} = {plain(self.value, 6)}"


class _Token(NamedTuple):
    text: str
    value: float | None = None


def readings(text: str) -> list[Reading]:
    """What the text can mean. There are two only where a number such as 1,835 could hold thousands or decimals."""
    pieces = _pieces(text)
    numbers = [piece for piece in pieces if re.fullmatch(_NUMBER, piece)]
    marks = {number: [mark for mark in ".," if _value(number, mark) is not None] for number in numbers}
    if unreadable := next((number for number in numbers if not marks[number]), None):
        raise DataError(f"The number {unreadable} cannot be read. Check its commas and points.")
    proven = {possible[0] for possible in marks.values() if len(possible) == 1}
    found, errors = dict[float, Reading](), []
    # The pages write 1,835, so someone whose own decimals take a comma may still have copied that from one.
    may_be_copied = proven == {","} and any("," in number and len(marks[number]) == 2 for number in numbers)
    for decimal in proven if len(proven) == 1 and not may_be_copied else ".,":
        tokens = [_token(piece, decimal, marks) for piece in pieces]
        try:
            value = _Parser(tokens).whole()
        except DataError as error:
            errors.append(str(error))
        else:
            found.setdefault(value, Reading(value, _written(tokens), decimal))
    if not found:
        raise DataError(errors[0])
    return list(found.values())


def _pieces(text: str) -> list[str]:
    if len(text) > LONGEST:
        raise DataError(
            f"That is too long to read. Keep it under {LONGEST} characters, or work it out in steps."
        )
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = western_digits(text).replace("٫", ".").replace("٬", " ").casefold()
    # In "633 × 0.76 = 481", the answer is what follows the last equals sign.
    text = next((side for side in reversed(text.split("=")) if side.strip()), "")
    text = _UNIT.sub("", _HEDGE.sub("", " ".join(text.split())).rstrip("."))
    pieces = _TOKEN.findall(text)
    if {"to", "±"}.intersection(pieces):
        raise DataError("That looks like a range. Give the one number that the question asks for.")
    for piece in pieces:
        if piece not in _SIGN_OF and not re.fullmatch(_NUMBER, piece):
            raise DataError(
                f"'{piece[:20]}' is not a number or a sign. Write a number, or a sum such as 250 × 0.4, with no words."
            )
    return pieces


def _value(number: str, decimal: str) -> float | None:
    group = "," if decimal == "." else "."
    digits, _, exponent = re.sub("[ '’_]", "", number).partition("e")
    whole, _, fraction = digits.partition(decimal)
    grouped = re.fullmatch(rf"(?!0)\d{{1,3}}(\{group}\d{{2,3}})*\{group}\d{{3}}", whole)
    if (group in whole and (not grouped or " " in number)) or (fraction and not fraction.isdecimal()):
        return None
    if fraction == "000" and len(whole) <= 3 and whole[:1] not in ("", "0"):  # nobody writes 200 as 200.000
        return None
    return float(f"{whole.replace(group, '') or 0}.{fraction or 0}e{exponent or 0}")


def _token(piece: str, decimal: str, marks: dict[str, list[str]]) -> _Token:
    if piece in _SIGN_OF:
        return _Token(_SIGN_OF[piece])
    value = _value(piece, decimal if decimal in marks[piece] else marks[piece][0])
    return _Token(f"{value:,.12g}", value)


def _written(tokens: list[_Token]) -> str:
    text = " ".join(token.text for token in tokens)
    return re.sub(r"(?<=[(√^]) | (?=[)%^])", "", text)


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens, self.at, self.depth = tokens, 0, 0

    def whole(self) -> float:
        value = self.sum()
        if self.at < len(self.tokens):
            raise DataError("A bracket is closed that was never opened. Check the brackets.")
        return value

    def next_is(self, *signs: str) -> bool:
        return self.at < len(self.tokens) and self.tokens[self.at].text in signs

    def take(self, *signs: str) -> str:
        if not self.next_is(*signs):
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def sum(self) -> float:
        value = self.product()
        while sign := self.take("+", "−"):
            value = value + self.product() if sign == "+" else value - self.product()
        return _bounded(value)

    def product(self) -> float:
        value = self.signed()
        while self.at < len(self.tokens) and not self.next_is("+", "−", ")"):
            sign = self.take("×", "÷")
            if not sign and self.tokens[self.at].value is not None and self.tokens[self.at - 1].text != ")":
                raise DataError("Two numbers stand side by side. Put a sign between them, such as + or ×.")
            other = self.signed()
            if sign == "÷" and other == 0:
                raise DataError("That divides by zero. Check what is below the line.")
            value = _bounded(value / other if sign == "÷" else value * other)
        return value

    def signed(self) -> float:
        factor = 1
        while sign := self.take("+", "−"):
            factor = -factor if sign == "−" else factor
        return factor * self.power()

    def power(self) -> float:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise DataError("That has too many brackets or powers inside one another. Work it out in steps.")
        value = self.atom()
        if self.take("^"):
            exponent = self.signed()
            if abs(exponent) > _LARGEST_POWER:
                raise DataError(f"That power is too large. The most is {_LARGEST_POWER:,}.")
            try:
                value = math.pow(value, exponent)
            except (ValueError, OverflowError):
                raise DataError(
                    "That power cannot be worked out. Check the numbers on each side of it."
                ) from None
        self.depth -= 1
        return _bounded(value)

    def atom(self) -> float:
        if self.take("√"):
            self.depth += 1
            if self.depth > _DEEPEST or (inside := self.atom()) < 0:
                raise DataError("That square root cannot be worked out. Is the number under it negative?")
            self.depth -= 1
            return math.sqrt(inside)
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise DataError("A bracket is opened and never closed. Check the brackets.")
        elif self.at < len(self.tokens) and (number := self.tokens[self.at].value) is not None:
            value, self.at = number, self.at + 1
        else:
            raise DataError("A number is missing. Each sign needs a number on both sides.")
        while scale := self.take(*_SCALES):
            value *= _SCALES[scale]
        return _bounded(value)


def _bounded(value: float) -> float:
    if not abs(value) < _LARGEST:
        raise DataError("That number is too large to be an answer. Check the sum.")
    return value
