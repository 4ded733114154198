"""Two lists that are not independent: P(on both) = rho × p1 × p2 (section 4 of the paper, equation 3).

The four cells of the two-by-two table then have the chances in `_cell_chances`, and p1 and p2 no longer
integrate out. So one pair is drawn from a Student t at their peak. The integrand over that t's density is an
unbiased estimate of the integral. It is divided by the same integral under independence,
B(y1 + a1, n − y1 + b1) × B(y2 + a2, n − y2 + b2), which evidence.py has already counted.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from kpsize_core.models.districts.evidence import Pair
from kpsize_core.models.districts.national import Shapes

# Tuning choices. They shape the t, and so set the noise of the estimate but not its mean.
_FREEDOM = 10.0  # tails heavier than a normal's, so that no draw has a huge weight
_NEWTON_STEPS = 3
_HIGHEST_START = 0.97  # as a share of the largest probability that rho allows
_HALF_A_PERSON = 0.5  # added to a cell, so that an empty one still keeps the peak off the boundary
_LEAST_NEITHER = 1e-6  # the search divides by the chance of being on neither list
_STRONGEST_LINK = 0.8  # keeps the matrix of curvatures far from singular


class _Cells(NamedTuple):
    both: np.ndarray
    first_only: np.ndarray
    second_only: np.ndarray
    neither: np.ndarray


class _Peak(NamedTuple):
    """Where p1 and p2 peak, the curvature in each, and the cross curvature over the root of their product."""

    p1: np.ndarray
    p2: np.ndarray
    h1: np.ndarray
    h2: np.ndarray
    link: np.ndarray


def dependent_pair(
    n: np.ndarray, pair: Pair, shapes: tuple[Shapes, Shapes], rho: float, rng: np.random.Generator
) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """An unbiased estimate of the likelihood with `rho` over that with independence, as a log, and (p1, p2)."""
    y1, y2, both = pair.y1, pair.y2, pair.both
    people = _Cells(both, y1 - both, y2 - both, n - y1 - y2 + both)
    p1, p2, log_proposal = _draw_near(_peak(n, pair, people, shapes, rho), rng)
    chances = _cell_chances(p1, p2, rho)
    possible = (np.minimum.reduce(chances) > 0) & (np.minimum(p1, p2) > 0) & (np.maximum(p1, p2) < 1)
    with np.errstate(all="ignore"):
        log_f = sum(count * np.log(chance) for count, chance in zip(people, chances, strict=True))
        for p, y, (a, b) in zip((p1, p2), (y1, y2), shapes, strict=True):
            log_f = log_f + (a - 1) * np.log(p) + (b - 1) * np.log1p(-p) - betaln(y + a, n - y + b)
    return np.where(possible, log_f - log_proposal, -np.inf), (p1, p2)


def _cell_chances(p1: np.ndarray, p2: np.ndarray, rho: float) -> _Cells:
    return _Cells(rho * p1 * p2, p1 * (1 - rho * p2), p2 * (1 - rho * p1), 1 - p1 - p2 + rho * p1 * p2)


def _peak(n: np.ndarray, pair: Pair, people: _Cells, shapes: tuple[Shapes, Shapes], rho: float) -> _Peak:
    """Newton's method from the means under independence, with the curvature that the observed cells give."""
    (a1, b1), (a2, b2) = shapes
    y1, y2, cap = pair.y1, pair.y2, min(1, 1 / rho)
    only1, only2 = people.first_only + _HALF_A_PERSON, people.second_only + _HALF_A_PERSON
    p1 = np.minimum((y1 + a1) / (n + a1 + b1), _HIGHEST_START * cap)
    p2 = np.minimum((y2 + a2) / (n + a2 + b2), _HIGHEST_START * cap)
    for _ in range(_NEWTON_STEPS):
        q1, q2 = 1 - rho * p1, 1 - rho * p2
        neither = np.maximum(1 - p1 - p2 + rho * p1 * p2, _LEAST_NEITHER)
        pull1 = (y1 + a1) / p1 - b1 / (1 - p1) - only2 * rho / q1 - people.neither * q2 / neither
        pull2 = (y2 + a2) / p2 - b2 / (1 - p2) - only1 * rho / q2 - people.neither * q1 / neither
        h1 = (
            (y1 + a1) / p1**2
            + b1 / (1 - p1) ** 2
            + only2 * (rho / q1) ** 2
            + people.neither * (q2 / neither) ** 2
        )
        h2 = (
            (y2 + a2) / p2**2
            + b2 / (1 - p2) ** 2
            + only1 * (rho / q2) ** 2
            + people.neither * (q1 / neither) ** 2
        )
        link = people.neither * (1 - rho) / neither**2 / np.sqrt(h1 * h2)
        link = link.clip(-_STRONGEST_LINK, _STRONGEST_LINK)
        z1, z2 = pull1 / np.sqrt(h1), pull2 / np.sqrt(h2)
        p1 = _step_within(p1, (z1 - link * z2) / (1 - link**2) / np.sqrt(h1), cap)
        p2 = _step_within(p2, (z2 - link * z1) / (1 - link**2) / np.sqrt(h2), cap)
    return _Peak(p1, p2, h1, h2, link)


def _step_within(p: np.ndarray, step: np.ndarray, cap: float) -> np.ndarray:
    """Take the step, but go at most two thirds of the way to 0 or to `cap`."""
    return np.clip(p + step, p / 3, (p + 2 * cap) / 3)


def _draw_near(peak: _Peak, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """p1 and p2 from a bivariate t with the peak's curvature, and that t's log density there."""
    p1, p2, h1, h2, link = peak
    u1, u2 = rng.standard_normal((2, *p1.shape)) / np.sqrt(rng.chisquare(_FREEDOM, p1.shape) / _FREEDOM)
    log_density = np.log(h1 * h2 * (1 - link**2)) / 2 - np.log(2 * np.pi)
    log_density -= (_FREEDOM + 2) / 2 * np.log1p((u1**2 + u2**2) / _FREEDOM)
    u2 = u2 / np.sqrt(1 - link**2)
    return p1 + (u1 - link * u2) / np.sqrt(h1), p2 + u2 / np.sqrt(h2), log_density
