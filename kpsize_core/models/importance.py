"""Adaptive importance sampling, with a mixture of Student t distributions as the proposal.

A point drawn from the proposal has the weight target / proposal, so the target is needed only up to a constant.
The weighted points then stand for the target, and `resample` makes their weights equal. They are worth
1 / Σ w² independent draws, where the weights w add up to 1. `Learner` refits the proposal to the weighted points.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

# Tuning choices. The weights correct for any proposal, so these set only how many draws are wasted.
_FREEDOM = 7.0  # tails heavier than a normal's
_NEGLIGIBLE = 0.02  # of the mean weight; lighter points are left out of the fit
_MOST_COMPONENTS = 5
_EM_STEPS = 12
_COVARIANCE_TO_SCALE = 0.85  # above the 5/7 at which this t would match the covariance, so a little too wide
_WIDE_SHARE, _WIDE_SCALE = 0.1, 2.2  # the wide component's share, and its multiple of the overall covariance
_FLATTEN = 0.8  # each try lowers the weights' power by this factor
_BATCHES_KEPT = 6
_MOST_WARM_UPS = 40
# These four are numbers of points for each dimension.
_POINTS_PER_COMPONENT = 12
_POINTS_TO_FIT = 8
_WARM_UP_BATCH, _WARM_ENOUGH = 70, 45

# Guards against a singular matrix, a division by 0 and an infinite log.
_LEAST_VARIANCE, _LEAST_SHARE = 1e-12, 1e-9
_LEAST_POWER, _DEEPEST = 1e-9, 1e9


def normalised(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def effective_draws(log_weights: np.ndarray) -> float:
    """Kish's effective sample size."""
    return float(1 / (normalised(log_weights) ** 2).sum())


def resample(weights: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Systematic resampling: indices in proportion to their weights, in random order."""
    positions = (np.arange(size) + rng.random()) / size
    return rng.permutation(np.searchsorted(np.cumsum(weights), positions).clip(max=len(weights) - 1))


@dataclass(frozen=True)
class Mixture:
    shares: np.ndarray
    means: np.ndarray
    roots: np.ndarray  # Cholesky factors of the scale matrices

    def draw(self, size: int, rng: np.random.Generator) -> np.ndarray:
        which = rng.choice(len(self.shares), size, p=self.shares)
        noise = rng.standard_normal((size, self.means.shape[1])) / np.sqrt(
            rng.chisquare(_FREEDOM, (size, 1)) / _FREEDOM
        )
        return self.means[which] + np.einsum("sij,sj->si", self.roots[which], noise)

    def log_components(self, points: np.ndarray) -> np.ndarray:
        d = self.means.shape[1]
        standardised = (points - self.means[:, None]) @ np.linalg.inv(self.roots).transpose(0, 2, 1)
        distance = (standardised**2).sum(2)
        constant = gammaln((_FREEDOM + d) / 2) - gammaln(_FREEDOM / 2) - d / 2 * np.log(_FREEDOM * np.pi)
        heights = constant + np.log(self.shares) - np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(1)
        return heights[:, None] - (_FREEDOM + d) / 2 * np.log1p(distance / _FREEDOM)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(logsumexp(self.log_components(points), axis=0))


class _Cloud(NamedTuple):
    """Weighted points, with their effective number, mean and covariance."""

    points: np.ndarray
    weights: np.ndarray
    size: float
    centre: np.ndarray
    covariance: np.ndarray


def _cloud(points: np.ndarray, weights: np.ndarray) -> _Cloud:
    """The fewer the effective points, the more the variances are raised."""
    keep = weights > _NEGLIGIBLE / len(weights)
    points, weights = points[keep], weights[keep] / weights[keep].sum()
    d, size = points.shape[1], 1 / (weights**2).sum()
    centre = weights @ points
    covariance = (weights[:, None] * (points - centre)).T @ (points - centre)
    covariance += np.diag(np.diag(covariance) * d / size + _LEAST_VARIANCE)
    return _Cloud(points, weights, size, centre, covariance)


def _first_mixture(cloud: _Cloud, rng: np.random.Generator) -> Mixture:
    """As many components as the points can support, each halfway from the centre to a random point."""
    k = int(np.clip(cloud.size // (_POINTS_PER_COMPONENT * len(cloud.centre)), 1, _MOST_COMPONENTS))
    chosen = cloud.points[rng.choice(len(cloud.points), k, replace=False, p=cloud.weights)]
    roots = np.linalg.cholesky(np.stack([cloud.covariance] * k))
    return Mixture(np.full(k, 1 / k), chosen / 2 + cloud.centre / 2, roots)


def _em_step(mixture: Mixture, cloud: _Cloud) -> Mixture:
    """Share each point's weight among the components, then give each the mean and scatter of its share."""
    logs, d = mixture.log_components(cloud.points), len(cloud.centre)
    belonging = np.exp(logs - logs.max(0))
    belonging *= cloud.weights / belonging.sum(0)
    shares = belonging.sum(1) + _LEAST_SHARE
    means = belonging @ cloud.points / shares[:, None]
    gaps = cloud.points - means[:, None]
    scatter = (belonging[:, :, None] * gaps).transpose(0, 2, 1) @ gaps
    # A component with few effective points leans on the overall covariance.
    scales = (cloud.size * scatter + d * cloud.covariance) / (cloud.size * shares + d)[:, None, None]
    return Mixture(shares / shares.sum(), means, np.linalg.cholesky(_COVARIANCE_TO_SCALE * scales))


def _fit(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> Mixture:
    """Weighted EM. One wide component stays, so that no region is left with a huge weight."""
    cloud = _cloud(points, weights)
    mixture = _first_mixture(cloud, rng)
    for _ in range(_EM_STEPS if len(mixture.shares) > 1 else 1):
        mixture = _em_step(mixture, cloud)
    return Mixture(
        np.append((1 - _WIDE_SHARE) * mixture.shares, _WIDE_SHARE),
        np.vstack([mixture.means, cloud.centre]),
        np.stack([*mixture.roots, np.linalg.cholesky(_WIDE_SCALE * cloud.covariance)]),
    )


def _tempered(log_weights: np.ndarray, wanted: float) -> np.ndarray:
    """Weights flattened just enough to leave `wanted` effective points."""
    finite = np.maximum(log_weights, log_weights.max() - _DEEPEST)
    power = 1.0
    while power > _LEAST_POWER and effective_draws(power * finite) < wanted:
        power *= _FLATTEN
    return normalised(power * finite)


class _Batch(NamedTuple):
    proposal: Mixture
    points: np.ndarray
    log_target: np.ndarray


class Learner:
    """Improves a proposal from every batch so far, each weighed against all recent proposals together."""

    def __init__(self, centre: np.ndarray, spread: np.ndarray, rng: np.random.Generator) -> None:
        self.proposal = Mixture(np.ones(1), centre[None], np.diag(spread)[None])
        self._rng, self._batches = rng, list[_Batch]()

    def learn(self, points: np.ndarray, log_target: np.ndarray) -> float:
        """Add a batch drawn from the current proposal, refit, and return the effective points behind the fit."""
        self._batches = [*self._batches, _Batch(self.proposal, points, log_target)][-_BATCHES_KEPT:]
        points = np.concatenate([batch.points for batch in self._batches])
        log_target = np.concatenate([batch.log_target for batch in self._batches])
        each = [np.log(len(batch.points)) + batch.proposal.log_density(points) for batch in self._batches]
        drawn = logsumexp(each, axis=0)
        self.proposal = _fit(
            points, _tempered(log_target - drawn, _POINTS_TO_FIT * points.shape[1]), self._rng
        )
        return effective_draws(log_target - drawn)

    def warm_up(self, log_target: Callable[[np.ndarray], np.ndarray], tick: Callable[[], object]) -> None:
        d = self.proposal.means.shape[1]
        for _ in range(_MOST_WARM_UPS):
            tick()
            points = self.proposal.draw(_WARM_UP_BATCH * d, self._rng)
            if self.learn(points, log_target(points)) > _WARM_ENOUGH * d:
                return
