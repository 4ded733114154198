"""Numbers as text, with no more digits than their uncertainty supports."""

import math
from typing import Literal

Unit = Literal["count", "share", "number"]


def _place(value: float) -> int:
    """The power of ten of the leading digit."""
    return math.floor(math.log10(abs(value))) if value else 0


def _write(value: float, place: int, unit: Unit) -> str:
    if unit == "count":
        place = max(place, 0)
    text = f"{round(value, -place) + 0.0:,.{max(-place, 0)}f}"
    return text + "%" if unit == "share" else text


def plain(value: float, digits: int = 3) -> str:
    """A number with no stated uncertainty: all its whole digits, and decimals up to `digits` figures."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "no limit"
    text = _write(value, min(0, _place(value) - digits + 1), "number")
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float, digits: int = 2) -> str:
    return plain(100 * share, digits) + "%"


def _not_below(value: float, place: int, unit: Unit, seen: float) -> str:
    """Round a count, keeping more digits where fewer would take it below the people seen."""
    while unit == "count" and place > 0 and round(value, -place) < seen <= value + 0.5:
        place -= 1
    return _write(value, place, unit)


def honest(
    value: float, lower: float | None, upper: float | None, unit: Unit, seen: float = 0
) -> tuple[str, str, str]:
    """Round a value and its limits for reading. A missing limit comes back as "".

    The value stops at the leading digit of the interval's half-width and the limits one digit later,
    with at least two figures each: 1834.1 (1554.0 to 2114.2) reads 1,800 (1,550 to 2,110).
    """
    scale = 100 if unit == "share" else 1
    value *= scale
    low, high = (None if limit is None else limit * scale for limit in (lower, upper))
    if low is None or high is None:
        places = [_place(x or 0) - 1 for x in (value, low, high)]
    else:
        spread = _place((high - low) / 2) if high > low else _place(value) - 5
        places = [min(spread, _place(value) - 1)]
        places += [
            min(max(spread - 1, _place(x) - 2), spread, _place(x) - 1) if x else 0 for x in (low, high)
        ]
        if not round(low, -places[1]) <= round(value, -places[0]) <= round(high, -places[2]):
            places = [min(places)] * 3
    first, second, third = (
        "" if x is None else _not_below(x, place, unit, seen)
        for x, place in zip((value, low, high), places, strict=True)
    )
    if seen and second and unit == "count" and int(first.replace(",", "")) < int(second.replace(",", "")):
        first = _write(value, 0, unit)
    return first, second, third
