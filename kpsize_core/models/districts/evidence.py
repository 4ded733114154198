"""What each kind of evidence says about a district's size n: one factor of the likelihood for each.

The model is equations 1 and 2 of Bao, Raftery and Reddy (2015), with every district's probabilities
integrated out. B is the beta function and C the binomial coefficient. Each `log_*` function gives the log of
its factor. Each `*_slope` gives that log's rough derivatives in n, which serve only to find the peak.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, gammaln

from kpsize_core.models.districts.national import Shapes

_LEAST_ARGUMENT = 0.05  # keeps log(y − ½), which stands in for digamma(y), finite when y is ½ or less
_MOST_GAIN = 10  # caps the pull of rho, which has no limit as n nears a list's length; a tuning choice


class Counts(NamedTuple):
    """One source's counts `y`, in the districts `at`."""

    at: np.ndarray
    y: np.ndarray


class Guesses(NamedTuple):
    """The logs of one source's guesses, in the districts `at`."""

    at: np.ndarray
    log_guess: np.ndarray


class Pair(NamedTuple):
    """Sources `first` and `second` in the districts `at`: their counts `y1` and `y2`, and the people on both."""

    at: np.ndarray
    first: int
    second: int
    y1: np.ndarray
    y2: np.ndarray
    both: np.ndarray


class Slope(NamedTuple):
    """The first and second derivatives of a log density."""

    first: np.ndarray
    second: np.ndarray


def log_size(n: np.ndarray, log_factorial: np.ndarray, population: np.ndarray, shapes: Shapes) -> np.ndarray:
    """The beta-binomial C(N, n) B(n + a, N − n + b) / B(a, b), for a population N.

    This is the part that varies with n, and `log_size_divisor` is the rest. `log_factorial` is log n!, which
    three factors share.
    """
    rest = population - n
    return gammaln(n + shapes.a) - log_factorial + gammaln(rest + shapes.b) - gammaln(rest + 1)


def log_size_divisor(population: np.ndarray, shapes: Shapes) -> np.ndarray:
    """Γ(N + a + b) B(a, b) / N!"""
    a, b = shapes
    return gammaln(population + a + b) - gammaln(population + 1) + betaln(a, b)


def log_count(n: np.ndarray, log_factorial: np.ndarray, y: np.ndarray, shapes: Shapes) -> np.ndarray:
    """The beta-binomial C(n, y) B(y + a, n − y + b) / B(a, b), for a count y."""
    a, b = shapes
    missed = gammaln(n - y + b) - gammaln(n - y + 1) - gammaln(n + a + b)
    return log_factorial + missed + (gammaln(y + a) - gammaln(y + 1) - betaln(a, b))


def log_overlap(n: np.ndarray, log_factorial: np.ndarray, pair: Pair) -> np.ndarray:
    """The overlap given the two counts is hypergeometric: (n − y1)! (n − y2)! / (n! (n − y1 − y2 + both)!).

    Factors free of n are dropped. With the two counts' binomials it makes the multinomial of the two-by-two
    table. That replaces the negative binomial of equation 1, which counts the two lists twice.
    """
    on_neither = n - pair.y1 - pair.y2 + pair.both
    return gammaln(n - pair.y1 + 1) + gammaln(n - pair.y2 + 1) - log_factorial - gammaln(on_neither + 1)


def log_guess(n: np.ndarray, guesses: Guesses, bias: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The log of a guess is Normal(bias + log n, sd²): the last line of equation 1."""
    error = (guesses.log_guess - bias - np.log(n)) / sd
    return -(error**2 / 2 + np.log(sd))


def size_slope(n: np.ndarray, population: np.ndarray, shapes: Shapes) -> Slope:
    rest = np.maximum(population - n, 0)
    p, q, r, s = _less_a_half(n + shapes.a, rest + 1, n + 1, rest + shapes.b)
    return Slope(np.log(p * q / (r * s)), 1 / p - 1 / r + (1 / s - 1 / q))  # q and s fall as n rises


def count_slope(n: np.ndarray, y: np.ndarray, shapes: Shapes) -> Slope:
    a, b = shapes
    return _gamma_ratio_slope(n + 1, n - y + b, n - y + 1, n + a + b)


def overlap_slope(n: np.ndarray, pair: Pair, rho: float) -> Slope:
    y1, y2 = pair.y1, pair.y2
    independent = _gamma_ratio_slope(n - y1 + 1, n - y2 + 1, n + 1, n - y1 - y2 + pair.both + 1)
    # Dependence moves the overlap's own peak from y1·y2 / both up to rho times that.
    gain = np.minimum(n**2 / ((n - y1 + 1) * (n - y2 + 1)), _MOST_GAIN)
    pull = (rho - 1) * np.minimum(y1 * y2 / (n + 1) ** 2, 1) * gain
    return Slope(independent.first + pull, independent.second)


def guess_slope(n: np.ndarray, guesses: Guesses, bias: np.ndarray, sd: np.ndarray) -> Slope:
    precision = sd**-2.0
    pull = (guesses.log_guess - bias - np.log(n)) * precision
    return Slope(pull / n, -(precision + pull) / n**2)


def _gamma_ratio_slope(p: np.ndarray, q: np.ndarray, r: np.ndarray, s: np.ndarray) -> Slope:
    """The slope of log(Γ(p) Γ(q) / (Γ(r) Γ(s))), where all four rise with n."""
    p, q, r, s = _less_a_half(p, q, r, s)
    return Slope(np.log(p * q / (r * s)), 1 / p - 1 / r + (1 / q - 1 / s))


def _less_a_half(*arguments: np.ndarray) -> list[np.ndarray]:
    """The derivative of log Γ(y) is near log(y − ½)."""
    return [np.maximum(y - 0.5, _LEAST_ARGUMENT) for y in arguments]
