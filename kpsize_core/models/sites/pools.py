"""A total that spans several sites: the sum over its splits, as a convolution.

The paper's equation 12 says that the sites' parts add up to the total. Let c_k(m) be site k's weight if it takes m
of the spare people, summed over its sizes. The pool's likelihood is the sum of c_1(m_1) × ... × c_K(m_K) over
all splits, which is the convolution of the c_k at the total. `_before[k]` is that of sites 0 to k. Going back
through the sites gives each one's posterior, or a draw of the split.
"""

import numpy as np

from kpsize_core.models.sites.data import Sites
from kpsize_core.models.sites.grids import Grid, SiteGrid, source_likelihood
from kpsize_core.models.urns import draw_index

# Choices of accuracy against time, which grows as the square of the steps.
_STEPS, _STEPS_PER_SITE = 300, 10
_NEGLIGIBLE = (
    1e-100  # of a row's sum; dropping less shortens the convolutions, and keeps products from underflow
)
_TINY = 1e-300  # guards against a division by 0


def _support(rows: np.ndarray) -> slice:
    """From the first to the last column that holds anything."""
    filled = np.flatnonzero(rows.max(0) > 0)
    return slice(filled[0], filled[-1] + 1) if filled.size else slice(0, 1)


def _convolve(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Row by row, cut at the pool's total. Direct sums keep the far tails, which an FFT would lose."""
    result = np.zeros_like(first)
    of_first, of_second = _support(first), _support(second)
    start = of_first.start + of_second.start
    stop = min(of_first.stop + of_second.stop - 1, first.shape[1])
    if stop > start:
        for row in range(len(first)):
            result[row, start:stop] = np.convolve(first[row, of_first], second[row, of_second])[
                : stop - start
            ]
    return result


def _spread(parts: np.ndarray, step: float, steps: int) -> np.ndarray:
    """A row for each part, which shares it between the two nearest steps."""
    shares = np.maximum(1 - np.abs(parts[:, None] / step - np.arange(steps + 1)), 0)
    shares[:, -1] *= 2 * step / (step + 1)  # the last step is fed from one side only
    return shares


class Pool:
    """Each site takes some of the `spare` people, above the least that it must hold.

    Up to 300 spare people are shared one by one. Beyond that, each site's part is spread over the two
    nearest of 300 or more equal steps, so the parts meet the total to about a third of a percent.
    """

    def __init__(
        self, data: Sites, rows: np.ndarray, spare: int, grids: list[SiteGrid], prior: tuple[float, float]
    ) -> None:
        self.rows, self.sites, self.spare = rows, data.site[rows], spare
        self.steps = min(spare, max(_STEPS, _STEPS_PER_SITE * len(rows)))
        step = spare / self.steps if spare else 1
        self.parts, self._likelihoods, self._spreads = [], [], []
        for row, site in zip(rows, self.sites, strict=True):
            n, survey = grids[site].grid.points, data.survey[site]
            part = Grid(0, min(spare, int(n[-1] - survey - data.outside[row])), 0, step / 2)
            log_l = source_likelihood(
                n[:, None], survey, data.overlap[row], data.outside[row] + part.points, prior
            )
            self.parts.append(part)
            self._likelihoods.append(np.exp(log_l - log_l.max()) * part.widths)
            self._spreads.append(_spread(part.points, step, self.steps))

    def log_evidence(self, weights: list[np.ndarray]) -> np.ndarray:
        """The log of the sum over all splits, for each row of the sites' weights. Keeps its working."""
        self._weights = [weights[site] for site in self.sites]
        self._by_part = [
            w @ likelihood for w, likelihood in zip(self._weights, self._likelihoods, strict=True)
        ]
        by_step = [part @ spread for part, spread in zip(self._by_part, self._spreads, strict=True)]
        sums = [np.maximum(cells.sum(1, keepdims=True), _TINY) for cells in by_step]
        self._cells = [
            np.where(cells > _NEGLIGIBLE * total, cells / total, 0)
            for cells, total in zip(by_step, sums, strict=True)
        ]
        self._before = [self._cells[0]]
        for cells in self._cells[1:-1]:
            self._before.append(_convolve(self._before[-1], cells))
        with np.errstate(divide="ignore"):
            return np.asarray(
                np.log((self._before[-1] * self._cells[-1][:, ::-1]).sum(1)) + np.log(sums).sum(0)[:, 0]
            )

    def joint_masses(self, posterior: np.ndarray) -> list[np.ndarray]:
        """For each site, the posterior over (size, part of the pool)."""
        masses, after = [], None
        for k in reversed(range(len(self.rows))):
            others = self._without(k, after)
            message = others[:, ::-1] @ self._spreads[k].T
            message *= (posterior / np.maximum((message * self._by_part[k]).sum(1), _TINY))[:, None]
            masses.append(self._likelihoods[k] * (self._weights[k].T @ message))
            if k:
                after = self._cells[k] if after is None else _convolve(after, self._cells[k])
        return masses[::-1]

    def _without(self, k: int, after: np.ndarray | None) -> np.ndarray:
        """The convolution of every site but k. `after` is that of the later sites, if there are any."""
        if after is None:
            return self._before[-1]
        if k == 0:
            return after
        return _convolve(self._before[k - 1], after)

    def _draw_steps(
        self, k: int, left: np.ndarray, which: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """How many of the steps that are `left` site k takes. The earlier sites must take the rest."""
        if k == 0:
            return left
        rest = left[:, None] - np.arange(self.steps + 1)
        weights = self._cells[k][which] * self._before[k - 1][which[:, None], rest]
        return draw_index(np.where(rest >= 0, weights, 0), rng)

    def draw(self, which: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """For draws of the weights' rows: each site's bin of size, and its part of the spare people."""
        left = np.full(len(which), self.steps)
        bins, parts = np.empty((2, len(self.rows), len(which)), np.int64)
        for k in reversed(range(len(self.rows))):
            cell = self._draw_steps(k, left, which, rng)
            left = left - cell
            one_by_one = self.steps == self.spare <= _STEPS
            part = cell if one_by_one else draw_index(self._by_part[k][which] * self._spreads[k].T[cell], rng)
            bins[k] = draw_index(self._weights[k][which] * self._likelihoods[k].T[part], rng)
            parts[k] = self.parts[k].draw_within(part, rng)
        # Steps meet the total only roughly, so the largest part makes up the difference.
        parts[parts.argmax(0), np.arange(len(which))] += self.spare - parts.sum(0)
        return bins, parts
