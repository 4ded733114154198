"""The posterior by summation. Given the shares' Beta, each unpooled site and each pool stands alone.

This replaces the sums of the paper's equations 9 and 13. At each (a, b) of the grid in shares.py, the likelihood
is a product. An unpooled site gives the sum of its weights over its sizes (grids.py), and a pool gives the sum
over its splits (pools.py). With the prior, that is the posterior of (a, b). A size's posterior is its own weights,
averaged over that. Draws go the same way: (a, b) first, and then the sizes.
"""

import numpy as np

from kpsize_core.errors import DataError
from kpsize_core.estimate import LIMITS
from kpsize_core.models.importance import normalised
from kpsize_core.models.sites.data import Posterior, Sites, Summary
from kpsize_core.models.sites.grids import SiteGrid
from kpsize_core.models.sites.pools import Pool
from kpsize_core.models.sites.shares import share_grid
from kpsize_core.models.urns import draw_index

# Choices of accuracy against time.
_DEPTHS = (22, 70, np.inf)  # how far below its peak, on the log scale, each try follows a site's likelihood
_MOST_AT_CUTS = 1e-7
_MANY_SITES = 10
_SIDE, _SIDE_FOR_MANY = (
    36,
    22,
)  # of the grid of (a, b); many sites make a smooth hill, which needs fewer points


def exact_posterior(
    data: Sites, hierarchy: bool, prior: tuple[float, float], draws: int, rng: np.random.Generator
) -> Posterior:
    """Widens the grids of sizes until under a ten-millionth of the posterior lies where they were cut."""
    for depth in _DEPTHS:
        posterior = _Sums(data, prior, depth).posterior(hierarchy, draws, rng)
        if posterior and posterior.diagnostics["mass_at_cuts"] < _MOST_AT_CUTS:
            return posterior
    raise DataError(
        "A pooled total cannot be reconciled with its sites' surveys: it is far too large or too small for "
        "their overlaps. Check that source_total is the joint total, and that pool names the right sites."
    )


class _Sums:
    """One try, on grids of one depth. It keeps the weights from the latest call of `_log_likelihood`."""

    def __init__(self, data: Sites, prior: tuple[float, float], depth: float) -> None:
        self.data = data
        self.grids = [SiteGrid(data, site, prior, depth) for site in range(len(data.names))]
        self.pools = [Pool(data, rows, spare, self.grids, prior) for rows, spare in data.pools]
        self.alone = np.setdiff1d(np.arange(len(self.grids)), data.site[data.pooled])
        self.weights: list[np.ndarray] = []

    def posterior(self, hierarchy: bool, draws: int, rng: np.random.Generator) -> Posterior | None:
        """None if no split of some pool fits on these grids."""
        side = _SIDE if len(self.grids) < _MANY_SITES else _SIDE_FOR_MANY
        shapes, log_prior = share_grid(self._log_likelihood, side) if hierarchy else (None, np.zeros(1))
        log_posterior = self._log_likelihood(shapes) + log_prior
        if not np.isfinite(log_posterior.max()):
            return None
        mass = normalised(log_posterior)
        which = rng.choice(len(mass), draws, p=mass)
        sizes, outside = self._draw(which, rng)
        exact, at_cuts = self._summaries(mass)
        if shapes is not None:
            exact["mean_share"] = _mean_share(shapes, mass)
            shapes = shapes[:, which]
        return Posterior(sizes, outside, shapes, {"mass_at_cuts": at_cuts}, exact)

    def _log_likelihood(self, shapes: np.ndarray | None) -> np.ndarray:
        self.weights[:], scales = zip(*(grid.weights(shapes) for grid in self.grids), strict=True)
        of_sites = [np.log(self.weights[site].sum(1)) for site in self.alone]
        of_pools = [pool.log_evidence(self.weights) for pool in self.pools]
        return np.asarray(np.sum([*scales, *of_sites, *of_pools], axis=0))

    def _draw(self, which: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """For draws of (a, b): each site's size, and each row's people outside the survey."""
        sizes = np.empty((len(self.grids), len(which)), np.int64)
        outside = np.repeat(self.data.outside[:, None], len(which), 1)
        for site in self.alone:
            sizes[site] = self.grids[site].grid.draw_within(draw_index(self.weights[site][which], rng), rng)
        for pool in self.pools:
            bins, parts = pool.draw(which, rng)
            outside[pool.rows] += parts
            for row, site, drawn in zip(pool.rows, pool.sites, bins, strict=True):
                size = self.grids[site].grid.draw_within(drawn, rng)
                sizes[site] = np.maximum(size, self.data.survey[site] + outside[row])
        return sizes, outside

    def _summaries(self, mass: np.ndarray) -> tuple[dict[str, Summary], float]:
        """Every size and split without sampling, and the most that any size has where its grid was cut."""
        data, exact = self.data, {}
        by_size = {site: (mass / self.weights[site].sum(1)) @ self.weights[site] for site in self.alone}
        for pool in self.pools:
            for row, site, part, joint in zip(
                pool.rows, pool.sites, pool.parts, pool.joint_masses(mass), strict=True
            ):
                by_size[site] = joint.sum(1)
                least = data.outside[row] + data.overlap[row]
                exact[f"split:{data.source[row]}:{data.names[site]}"] = part.summary(joint.sum(0), least)
        for site, found in by_size.items():
            exact[f"size:{data.names[site]}"] = self.grids[site].grid.summary(found)
        return exact, max(self.grids[site].mass_at_cuts(found) for site, found in by_size.items())


def _mean_share(shapes: np.ndarray, mass: np.ndarray) -> Summary:
    """a / (a + b) over the grid."""
    a, b = shapes
    mean = a / (a + b)
    order = np.argsort(mean)
    lower, upper = np.interp(LIMITS, np.cumsum(mass[order]) - mass[order] / 2, mean[order])
    return Summary(float(mass @ mean), lower, upper)
