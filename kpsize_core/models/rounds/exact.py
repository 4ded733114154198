"""The posterior by summation. Given p, the ordered sizes form a chain, which cumulative sums run along.

In the paper's equation 2, round j contributes L_j(N) = C(N − known + positive, positive) q^positive (1 − q)^(N − known),
with q = p × effort. Only the order of the sizes ties the rounds together.

Forwards, F_j(N) is L_j(N) times the sum of F_(j−1) over the sizes that may come before N. The last round's F
adds up to the likelihood of p. Backwards, G_j(N) is the sum of L_(j+1) × G_(j+1) over the sizes that may follow N,
and is 1 for the last round. Given p, a size's posterior is in proportion to F_j × G_j. Quadrature averages it over p.
"""

from typing import NamedTuple

import numpy as np

from kpsize_core.estimate import LIMITS
from kpsize_core.models.importance import normalised
from kpsize_core.models.rounds.data import Rounds

# Choices of accuracy against time.
_FEWEST_NODES, _MOST_NODES = 24, 400
_NODES_PER_SD = 1.5  # given p, the log of a size has an SD of about 1 / √positives, and moves with log p
_MOST_NARROWINGS = 8
_SETTLED = 0.5  # a range of p that keeps more than this share of its width is narrow enough
_DEPTH = 15  # p is left out where it is this far below its peak on the log scale: one part in three million
_NEGLIGIBLE = 1e-9  # a node with less mass is skipped, unless a draw falls on it


class Summaries(NamedTuple):
    """Each round's exact (median, lower, upper), then independent draws of the sizes and of p."""

    quantiles: np.ndarray
    sizes: np.ndarray
    p: np.ndarray


class _Round(NamedTuple):
    """One round at one p. All but `sizes` are logs, with an entry for each size."""

    sizes: np.ndarray
    own: np.ndarray  # L
    before: np.ndarray | int  # F / L, whose log is 0 in the first round
    running: np.ndarray  # the running sum of F

    def up_to(self, sizes: np.ndarray) -> np.ndarray:
        """The log of the sum of F over this round's sizes, up to each of those given."""
        return _at_most(self.running, sizes - self.sizes[0])


def _at_most(running: np.ndarray, positions: np.ndarray) -> np.ndarray:
    return np.where(positions >= 0, running[positions.clip(0, len(running) - 1)], -np.inf)


def _log_likelihood(chain: list[_Round]) -> float:
    return float(chain[-1].running[-1])


class ExactPosterior:
    """`nodes` and `mass` are the posterior of p. Sums are kept as logs, since rounds can conflict sharply.

    `at_bounds` is the density of log p at its lower and its upper bound, as a share of the peak.
    """

    def __init__(self, data: Rounds, low: float, high: float) -> None:
        self.data = data
        self._starts, tops = data.known, data.windows(low).high
        self._ways = [data.log_ways(j, np.arange(data.known[j], top + 1)) for j, top in enumerate(tops)]
        self.nodes, self.mass, self.at_bounds = np.array([low]), np.ones(1), np.zeros(2)
        if low < high:
            self._integrate(np.log([low, high]))

    def _integrate(self, ends: np.ndarray) -> None:
        """Gauss-Legendre in log p, narrowed to where the mass is, and finer than any size is given p."""
        bounds, size = ends, _FEWEST_NODES
        for _ in range(_MOST_NARROWINGS):
            points, heights = np.polynomial.legendre.leggauss(size)
            log_p = ends[0] + (points + 1) / 2 * (ends[1] - ends[0])
            self.nodes = np.exp(log_p)
            log_density = np.array([_log_likelihood(self._forward(p)) for p in self.nodes]) + log_p
            self.mass = normalised(log_density + np.log(heights))
            self.at_bounds = np.where(ends == bounds, np.exp(log_density[[0, -1]] - log_density.max()), 0)
            kept = np.flatnonzero(log_density > log_density.max() - _DEPTH)
            narrowed = np.r_[ends[0], log_p, ends[1]][[kept[0], kept[-1] + 2]]
            fine_enough = _NODES_PER_SD * np.ptp(narrowed) * np.sqrt(self.data.positive.max())
            needed = int(np.clip(fine_enough, _FEWEST_NODES, _MOST_NODES))
            settled = np.ptp(narrowed) > _SETTLED * np.ptp(ends)
            if settled and size >= needed:
                return
            ends, size = narrowed, needed if settled else _FEWEST_NODES

    def _forward(self, p: float) -> list[_Round]:
        data, chain = self.data, list[_Round]()
        for j, (low, high, q) in enumerate(zip(*data.windows(p), p * data.effort, strict=True)):
            n, start = np.arange(low, high + 1), low - self._starts[j]
            ways = self._ways[j][start : start + len(n)]
            own = ways + data.positive[j] * np.log(q) + (n - data.known[j]) * np.log1p(-q)
            before = chain[-1].up_to(data.most_before(n)) if chain else 0
            chain.append(_Round(n, own, before, np.logaddexp.accumulate(own + before)))
        return chain

    def _backward(self, chain: list[_Round]) -> list[np.ndarray]:
        """Each round's posterior over its sizes, at one p."""
        after, posteriors = np.zeros(len(chain[-1].sizes)), []  # `after` is log G
        for j in reversed(range(len(chain))):
            this = chain[j]
            posteriors.append(np.exp(this.before + this.own + after - _log_likelihood(chain)))
            if j:
                from_top = np.logaddexp.accumulate((this.own + after)[::-1])
                after = _at_most(from_top, this.sizes[-1] - self.data.survivors(chain[j - 1].sizes))
        return posteriors[::-1]

    def _draw(self, chain: list[_Round], draws: int, rng: np.random.Generator) -> np.ndarray:
        """Sizes at one p, last round first. Each is drawn from its F, among the sizes that the next one allows."""
        drawn = np.empty((len(chain), draws), np.int64)
        most = np.full(draws, chain[-1].sizes[-1])
        for j in reversed(range(len(chain))):
            level = chain[j].up_to(most) - rng.standard_exponential(draws)  # minus the log of a uniform
            drawn[j] = chain[j].sizes[np.searchsorted(chain[j].running, level)]
            most = self.data.most_before(drawn[j])
        return drawn

    def summaries(self, draws: int, rng: np.random.Generator) -> Summaries:
        masses = [np.zeros(len(ways)) for ways in self._ways]
        levels = rng.random(draws)
        which = np.searchsorted(np.cumsum(self.mass), levels).clip(max=len(self.mass) - 1)
        drawn = np.empty((len(masses), draws), np.int64)
        for node in np.flatnonzero((self.mass > _NEGLIGIBLE) | np.isin(np.arange(len(self.mass)), which)):
            chain, here = self._forward(self.nodes[node]), which == node
            for j, posterior in enumerate(self._backward(chain)):
                start = chain[j].sizes[0] - self._starts[j]
                masses[j][start : start + len(posterior)] += self.mass[node] * posterior
            drawn[:, here] = self._draw(chain, int(here.sum()), rng)
        found = [
            start + np.searchsorted(np.cumsum(mass / mass.sum()), [0.5, *LIMITS])
            for start, mass in zip(self._starts, masses, strict=True)
        ]
        return Summaries(np.array(found), drawn, self.p_at(levels))

    def p_at(self, levels: np.ndarray) -> np.ndarray:
        """Quantiles of p."""
        return np.interp(levels, np.cumsum(self.mass) - self.mass / 2, self.nodes)
