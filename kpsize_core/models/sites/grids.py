"""Grids of whole numbers, and each site's likelihood on one.

The paper's equation 9 sums over the cells that nobody observed. With independent sources that sum has a closed
form. Given the size N and the survey's s people, a source that reaches each person with the chance p holds
Binomial(s, p) of the survey and Binomial(N − s, p) of the rest. Each chance has a Beta(α, β) prior, and integrates out:

    L(N) = C(N, s) B(s + α, N − s + β) × the product over sources of C(N − s, outside) B(total + α, N − total + β)

C is the binomial coefficient and B the beta function. Factors free of N and of a pool's split are dropped.
"""

import numpy as np
from scipy.special import betaln, gammaln

from kpsize_core.estimate import LIMITS
from kpsize_core.models.sites.data import Sites, Summary

# Choices of accuracy against time. A count's own SD is about ½ on the scale of its root.
_ONE_BY_ONE = 300  # a range up to this long has a bin for each number
_LONG_RANGE = 5000
_FINE_STEP, _COARSE_STEP = 0.15, 0.3  # a bin's width on that scale, in a shorter range and in a long one
_EXTRA_BINS, _MOST_BINS = 100, 4000


class Grid:
    """Bins that cover `low` to `high`. They hold one number each on a short range.

    On a long one they widen with the root of the distance from `origin`, which keeps them narrower than
    any count's own noise.
    """

    def __init__(self, low: int, high: int, origin: int, widest: float = np.inf) -> None:
        short = high - low <= _ONE_BY_ONE
        edges = np.arange(low, high + 2) if short else _widening_edges(low, high, origin, widest)
        self.starts, self.widths = edges[:-1], np.diff(edges)
        self.points = self.starts + (self.widths - 1) / 2

    def draw_within(self, bins: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(self.starts[bins] + rng.integers(self.widths[bins]))

    def summary(self, mass: np.ndarray, plus: float = 0) -> Summary:
        """The mean, and the smallest whole numbers at which the mass reaches 2.5% and 97.5%."""
        mass = mass / mass.sum()
        running = np.cumsum(mass)
        at = np.searchsorted(running, LIMITS)
        lower, upper = (
            self.starts[at] + np.ceil(self.widths[at] * (LIMITS - running[at] + mass[at]) / mass[at]) - 1
        )
        return Summary(float(mass @ self.points + plus), float(lower + plus), float(upper + plus))


def _widening_edges(low: int, high: int, origin: int, widest: float) -> np.ndarray:
    """Edges evenly spaced in the root of the distance from `origin`, until the bins are `widest` wide."""
    start, end = np.sqrt([low - origin, high + 1 - origin])
    step = _FINE_STEP if high - low < _LONG_RANGE else _COARSE_STEP
    bins = min(_MOST_BINS, int((end - start) / step) + _EXTRA_BINS)
    edges = np.unique(np.rint(origin + np.linspace(start, end, bins + 1) ** 2).astype(np.int64))
    if (wide := np.diff(edges) > widest).any():
        cut = int(np.argmax(wide))
        edges = np.r_[edges[:cut], np.arange(edges[cut], high + 1, max(1, int(widest))), high + 1]
    return edges


def source_likelihood(
    n: np.ndarray, survey: int, overlap: int, outside: np.ndarray | int, prior: tuple[float, float]
) -> np.ndarray:
    """log C(N − s, outside) + log B(total + α, N − total + β): one source, its probability integrated out."""
    alpha, beta = prior
    missed = n - survey - outside
    left = np.maximum(missed, 0)
    ways = gammaln(n - survey + 1) - gammaln(left + 1) - gammaln(np.add(outside, 1))
    log_beta = (
        gammaln(overlap + outside + alpha) + gammaln(left + survey - overlap + beta) - gammaln(n + sum(prior))
    )
    return np.where(missed >= 0, ways + log_beta, -np.inf)


class SiteGrid:
    """One site's sizes, cut to where its unpooled data are within `depth` of their peak on the log scale."""

    def __init__(self, data: Sites, site: int, prior: tuple[float, float], depth: float) -> None:
        self._data, self._site, self._prior = data, site, prior
        self.population = int(data.population[site])
        least = data.seen_at(site)
        whole = Grid(least, self.population, least)
        log_l = self._log_likelihood(whole.points)
        kept = np.flatnonzero(log_l > log_l.max() - depth)
        first, last = max(kept[0] - 1, 0), min(kept[-1] + 1, len(log_l) - 1)
        self.grid = Grid(int(whole.starts[first]), int(whole.starts[last] + whole.widths[last] - 1), least)
        self._cut = np.array([first > 0, last < len(log_l) - 1])
        n = self.grid.points
        self._base = self._log_likelihood(n) + np.log(self.grid.widths)
        self._ways = -gammaln(n + 1) - gammaln(self.population - n + 1)

    def _log_likelihood(self, n: np.ndarray) -> np.ndarray:
        """log L(N), without the pooled sources, which pools.py adds."""
        data, survey, (alpha, beta) = self._data, self._data.survey[self._site], self._prior
        total = gammaln(n + 1) - gammaln(n - survey + 1) + betaln(survey + alpha, n - survey + beta)
        for row in data.rows_of(self._site):
            if not data.pooled[row]:
                total += source_likelihood(n, survey, data.overlap[row], data.outside[row], self._prior)
        return np.asarray(total)

    def weights(self, shapes: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """Prior × likelihood for each (a, b), or under 1/N: rows scaled to a peak of 1, and their log scales.

        With its share integrated out, a size is beta-binomial: C(P, N) B(N + a, P − N + b) / B(a, b) for a population P.
        """
        n = self.grid.points
        if shapes is None:
            log_w, scale = (self._base - np.log(n))[None], np.zeros(1)
        else:
            a, b = shapes
            log_w = (
                gammaln(n + a[:, None])
                + gammaln(self.population - n + b[:, None])
                + (self._base + self._ways)
            )
            scale = -gammaln(self.population + a + b) - betaln(a, b)
        top = log_w.max(1)
        return np.exp(log_w - top[:, None]), top + scale

    def mass_at_cuts(self, mass: np.ndarray) -> float:
        """The share of the posterior in the end bins, at those ends where the grid was cut short."""
        return float(mass[[0, -1]] @ self._cut / mass.sum())
