"""Capture-recapture with two lists."""

import math
from typing import Literal

import numpy as np
import scipy  # loads each of its parts on first use

from kpsize_core.errors import DataError, require_choice, require_number, require_positive, require_within
from kpsize_core.estimate import Z95, Caution, Estimate
from kpsize_core.rounding import plain

CLOSED = "Nobody joined or left the population while the lists were made."
MATCHED = "People on more than one list are recognised, and nobody is matched by mistake."
ASSUMPTIONS = (
    "Being on one list does not change the chance of being on the other.",
    "Everyone in the population has the same chance of being on a given list.",
    MATCHED,
    CLOSED,
)
_LARGE_CELL = 25
_SMALL_OVERLAP = 7  # the usual rule of thumb, below which the estimate is unstable
_REACH_SDS, _EXTRA_REACH = (
    12,
    20,
)  # overlaps further than this from the one seen have no chance that would show
_FARTHEST = 200  # times the estimate and the people seen: where the search for a limit ends


def petersen(
    first: float, second: float, both: float, limits: Literal["auto", "normal", "exact"] = "auto"
) -> Estimate:
    """N = first × second / both (Petersen 1896; Lincoln 1930).

    "normal" limits are the textbook N ± 1.96 √[first·second·(first − both)(second − both) / both³].
    "exact" limits invert the hypergeometric distribution of the overlap (mid-P), and hold for small
    overlaps. "auto" takes the textbook limits where the overlap and both remainders are 25 or more, unless
    they reach below the people seen, first + second − both. Only "normal" can give such a limit: it is there
    to reproduce printed results, and it warns.
    """
    require_choice("kind of limits", limits, ("auto", "normal", "exact"))
    _check(first, second, both)
    if both == 0:
        raise DataError(
            "The overlap (both) is 0: with no recaptures there is no estimate, since any large population "
            "would fit. Check the matching, or collect larger samples. Chapman's estimate gives a lower limit."
        )
    value = first * second / both
    working = [f"{plain(first)} × {plain(second)} ÷ {plain(both)} = {plain(value)}"]
    warnings = _small_overlap(both)
    upper: float | None
    seen = first + second - both
    error = math.sqrt(first * second * (first - both) * (second - both) / both**3)
    large = min(both, first - both, second - both) >= _LARGE_CELL and value - Z95 * error >= seen
    if limits == "normal" or (limits == "auto" and large):
        lower, upper = value - Z95 * error, value + Z95 * error
        working.append(f"Limits: {plain(value)} ± 1.96 × {plain(error)}, the standard error")
        if lower < seen or error == 0:
            text = 'The textbook limits fail here, with so few people in a cell. Use limits="exact".'
            warnings.append(Caution(text, "model"))
    else:
        lower, upper = _exact_limits(first, second, both, value)
        working.append(_EXACT)
    inputs = {"first": first, "second": second, "both": both}
    return Estimate(
        value, lower, upper, "confidence", "Petersen", inputs, ASSUMPTIONS, warnings, working,
        citation="Petersen (1896); Lincoln (1930)", seen=seen,
    )  # fmt: skip


def chapman(first: float, second: float, both: float) -> Estimate:
    """N = (first + 1)(second + 1) / (both + 1) − 1 (Chapman 1951), with exact mid-P limits.

    Petersen's estimate runs high when the overlap is small; this one removes nearly all that bias.
    """
    _check(first, second, both)
    value = (first + 1) * (second + 1) / (both + 1) - 1
    lower, upper = _exact_limits(first, second, both, value)
    working = [f"{plain(first + 1)} × {plain(second + 1)} ÷ {plain(both + 1)} − 1 = {plain(value)}", _EXACT]
    inputs = {"first": first, "second": second, "both": both}
    return Estimate(
        value, lower, upper, "confidence", "Chapman", inputs, ASSUMPTIONS, _small_overlap(both), working,
        citation="Chapman (1951)", seen=first + second - both,
    )  # fmt: skip


_EXACT = "Limits: the sizes at which this overlap would not be surprising (hypergeometric, mid-P)"


def _check(first: float, second: float, both: float) -> None:
    require_number("The overlap (both)", both)
    for name, size in (("first", first), ("second", second)):
        require_within(
            "The overlap", both, f"the {name} sample", require_positive(f"The {name} sample", size)
        )


def _small_overlap(both: float) -> list[Caution]:
    if both >= _SMALL_OVERLAP:
        return []
    if both == 0:
        return [Caution("Nobody is on both lists. Report only the lower limit, and collect larger samples.")]
    unstable = "the estimate is unstable. Report the interval."
    text = f"With an overlap of only {plain(both)}, {unstable}"
    return [Caution(text, smallest=both, discreet=f"With so small an overlap, {unstable}")]


def _exact_limits(first: float, second: float, both: float, value: float) -> tuple[float, float | None]:
    n1, n2 = round(first), round(second)
    m = min(round(both), n1, n2)
    seen = n1 + n2 - m
    reach = int(_REACH_SDS * math.sqrt(m + 1)) + _EXTRA_REACH
    k = np.arange(max(0, m - reach), min(n1, n2, m + reach) + 1)
    fixed = (
        scipy.special.gammaln(k + 1) + scipy.special.gammaln(n1 - k + 1) + scipy.special.gammaln(n2 - k + 1)
    )
    weight = np.select([k > m, k == m], [1, 0.5])  # mid-P: the overlap that was seen counts half

    def larger_overlap(size: float, level: float) -> float:
        # The chance of an overlap above the one seen. It falls as the population grows.
        log_p = -fixed - scipy.special.gammaln(np.maximum(size - n1 - n2 + k + 1, 0))
        p = np.exp(log_p - log_p.max())
        return float(p @ weight / p.sum()) - level

    def solve(level: float) -> float:
        if larger_overlap(seen, level) <= 0:
            return seen
        return float(
            scipy.optimize.brentq(larger_overlap, seen, _FARTHEST * (value + seen), args=(level,), xtol=1e-6)
        )

    lower = min(max(solve(0.975), first + second - both), value)
    return lower, max(solve(0.025), value) if m else None
