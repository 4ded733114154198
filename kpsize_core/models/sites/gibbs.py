"""The paper's Gibbs sampler (its section 4), for all sites and several chains at once.

Two steps are taken in larger blocks than the paper's, which needs no other distributions and mixes
faster. The table of people outside the survey is drawn whole, one multivariate hypergeometric for each
source. A pooled total is re-split over everyone outside the survey, not only over those on no other list.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, expit, logit

from kpsize_core.models.diagnostics import run_until_converged
from kpsize_core.models.sites.data import MAX_CONCENTRATION, Posterior, Sites
from kpsize_core.models.urns import cross, exchange

# Tuning choices. They set how fast the chains mix, and not what they converge to.
_CHAINS, _THIN = 8, 2
_START_SD = 0.3  # of the log of each chain's first sizes
_START_LEVELS = (0.05, 0.5)  # the first log(a + b), as a share of the way from its least to its most
_MOST_CELLS = 64  # a table doubles with each source, so a larger one is merged
_LEAST_MEAN = 2 / MAX_CONCENTRATION  # leaves room for a above 1
_P_RANGE = (1e-300, 1 - 1e-15)  # keeps logit(p) finite


class _Walk(NamedTuple):
    """A random walk's SD is `step` / √sites × 10^u, with u uniform, so that some steps suit any posterior."""

    step: float
    least_power: float
    most_power: float


_WALKS = (
    _Walk(1.0, -1, 0.3),
    _Walk(4.0, -0.5, 0.3),
)  # on logit(mean), and on log(a + b), which is less well known


class _Chains:
    """Arrays are (chains, sites) or (chains, rows).

    `rounds[k]` holds the rows that are their site's kth source. `hyper` is the logit of a / (a + b), and log(a + b).
    """

    def __init__(
        self, data: Sites, hierarchy: bool, prior: tuple[float, float], rng: np.random.Generator
    ) -> None:
        self.data, self.hierarchy, self.prior, self.rng = data, hierarchy, prior, rng
        place = data.table.groupby("site").cumcount().to_numpy()
        self.rounds = [np.flatnonzero(place == k) for k in range(place.max() + 1)]
        self.outside = self._first_splits()
        self.sizes = self._first_sizes()
        self.hyper = self._first_hyper()

    def _first_splits(self) -> np.ndarray:
        """Each pool's spare people, shared roughly as its overlaps are. Any who do not fit go where there is room."""
        data, rng = self.data, self.rng
        outside = np.tile(data.outside, (_CHAINS, 1))
        for rows, spare in data.pools:
            room = (data.population - data.survey)[data.site[rows]] - data.outside[rows]
            for chain in outside:
                part = np.minimum(rng.multinomial(spare, rng.dirichlet(data.overlap[rows] + 1)), room)
                chain[rows] += part + rng.multivariate_hypergeometric(room - part, spare - part.sum())
        return outside

    def _first_sizes(self) -> np.ndarray:
        """Each chain starts from its own multiple of a rough estimate, so that R-hat can tell if they meet."""
        data = self.data
        most_outside = [self.outside[:, data.rows_of(site)].max(1) for site in range(len(data.names))]
        least = data.survey + np.stack(most_outside, 1)
        reached = self._by_site(self.outside + data.overlap + 1.0)
        multiplier = data.survey * reached / np.bincount(data.site, data.overlap + 1)
        rough = multiplier * self.rng.lognormal(0, _START_SD, least.shape)
        return np.clip(rough.astype(np.int64), least, data.population)

    def _first_hyper(self) -> np.ndarray:
        mean = (self.sizes / self.data.population).mean(1).clip(_LEAST_MEAN, 1 - _LEAST_MEAN)
        floor = -np.log(np.minimum(mean, 1 - mean))
        level = self.rng.uniform(*_START_LEVELS, _CHAINS)
        return np.stack([logit(mean), floor + level * (np.log(MAX_CONCENTRATION) - floor)])

    def _by_site(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((_CHAINS, len(self.data.names)))
        for rows in self.rounds:
            sums[:, self.data.site[rows]] += values[:, rows]
        return sums

    def sweep(self) -> np.ndarray:
        """Update everything once. Its rows are the total, the sizes, the pooled rows' `outside`, a and b."""
        p, in_survey = self._draw_chances()
        if self.data.pools:
            self._split_pools(p)
        seen = self.sizes - self._unseen()
        missed = (1 - in_survey) * np.exp(self._by_site(np.log1p(-p)))  # the chance of being on no list
        if self.hierarchy:
            a, b = self._update_shapes()
            self.sizes = self._sizes_under_hierarchy(seen, missed, a, b)
        else:
            a = b = np.zeros(_CHAINS)
            self.sizes = self._sizes_alone(seen, missed)
        return np.vstack([self.sizes.sum(1), self.sizes.T, self.outside[:, self.data.pooled].T, a, b])

    def _draw_chances(self) -> tuple[np.ndarray, np.ndarray]:
        """Equation 6, first line: each source's chance, and the survey's, is Beta(α + reached, β + N − reached)."""
        data, (alpha, beta) = self.data, self.prior
        reached = self.outside + data.overlap
        p = self.rng.beta(reached + alpha, self.sizes[:, data.site] - reached + beta).clip(*_P_RANGE)
        return p, self.rng.beta(data.survey + alpha, self.sizes - data.survey + beta)

    def _sizes_alone(self, seen: np.ndarray, missed: np.ndarray) -> np.ndarray:
        """Equation 6, second line: under 1/N the unseen are negative binomial. A size above the population is refused."""
        proposed = seen + self.rng.negative_binomial(seen, 1 - missed)
        return np.where(proposed <= self.data.population, proposed, self.sizes)

    def _sizes_under_hierarchy(
        self, seen: np.ndarray, missed: np.ndarray, a: np.ndarray, b: np.ndarray
    ) -> np.ndarray:
        """Draw each site's share from its Beta. Then, by Bayes' rule, each resident on no list may be a missed member."""
        population = self.data.population
        share = self.rng.beta(a[:, None] + self.sizes, b[:, None] + population - self.sizes)
        return seen + self.rng.binomial(population - seen, share * missed / (1 - share + share * missed))

    def _split_pools(self, p: np.ndarray) -> None:
        """Equation 17, between random pairs of each pool's sites."""
        data = self.data
        pairs = np.concatenate(
            [self.rng.permutation(pool.rows)[: len(pool.rows) // 2 * 2] for pool in data.pools]
        ).reshape(-1, 2)
        room = (self.sizes - data.survey)[:, data.site[pairs]]
        self.outside[:, pairs] = exchange(
            self.outside[:, pairs], room, logit(p[:, pairs]), data.outside[pairs], self.rng
        )

    def _unseen(self) -> np.ndarray:
        """Equations 14 and 15: fill in the table of people outside the survey, and count those on no list."""
        cells = (self.sizes - self.data.survey)[..., None]
        for rows in self.rounds:
            if cells.shape[-1] > _MOST_CELLS:  # only the first cell matters from here on
                cells = np.stack([cells[..., 0], cells[..., 1:].sum(-1)], -1)
            taken = np.zeros_like(self.sizes)
            taken[:, self.data.site[rows]] = self.outside[:, rows]
            cells = cross(cells, taken, self.rng)
        return cells[..., 0]

    def _update_shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """Random-walk steps on the logit of the mean and on log(a + b), with the shares integrated out."""
        now = self._log_density(self.hyper)
        for axis, walk in enumerate(_WALKS):
            power = self.rng.uniform(walk.least_power, walk.most_power, _CHAINS)
            proposed = self.hyper.copy()
            proposed[axis] += self.rng.normal(0, walk.step / np.sqrt(len(self.data.names)) * 10**power)
            then = self._log_density(proposed)
            accepted = np.log(self.rng.random(_CHAINS)) < then - now
            self.hyper, now = np.where(accepted, proposed, self.hyper), np.where(accepted, then, now)
        return _shapes(self.hyper)

    def _log_density(self, hyper: np.ndarray) -> np.ndarray:
        """The sizes' beta-binomials, times the prior. Flat in the mean, that is a·b / (a + b)² in its logit."""
        (a, b), (_, log_concentration) = _shapes(hyper), hyper
        rest = self.data.population - self.sizes
        fit = betaln(self.sizes + a[:, None], rest + b[:, None]) - betaln(a, b)[:, None]
        allowed = (np.minimum(a, b) > 1) & (a + b < MAX_CONCENTRATION)
        return np.where(allowed, fit.sum(1) + np.log(a * b) - 2 * log_concentration, -np.inf)


def _shapes(hyper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    log_odds, log_concentration = hyper
    return expit(log_odds) * np.exp(log_concentration), expit(-log_odds) * np.exp(log_concentration)


def gibbs_posterior(
    data: Sites,
    hierarchy: bool,
    prior: tuple[float, float],
    draws: int,
    max_sweeps: int,
    rng: np.random.Generator,
) -> Posterior:
    chains, count = _Chains(data, hierarchy, prior, rng), len(data.names)
    watched = 1 + count + int(data.pooled.sum())
    kept, diagnostics = run_until_converged(chains.sweep, watched, draws, max_sweeps, _THIN, "Gibbs sampler")
    kept = kept.reshape(len(kept), -1)
    outside = np.repeat(data.outside[:, None], kept.shape[1], 1)
    outside[data.pooled] = kept[1 + count : watched]
    return Posterior(
        kept[1 : 1 + count].astype(np.int64), outside, kept[-2:] if hierarchy else None, diagnostics
    )
