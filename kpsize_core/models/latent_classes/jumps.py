"""Moves that a Hamiltonian path makes slowly or never. Formulas are numbered as in `model`."""

import numpy as np

from kpsize_core.models.latent_classes.model import ALPHA_RATE, ALPHA_SHAPE, log_prior_of_last, log_weights

_LEAST_ALPHA = 1e-30  # keeps log odds within single precision; the prior has 2e-8 below it


def accepts(log_ratio: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The Metropolis rule. A ratio that is not a number is refused."""
    return np.asarray(rng.standard_exponential(log_ratio.shape) > -log_ratio)


def reorder(position: np.ndarray, classes: int, rng: np.random.Generator) -> np.ndarray:
    """Two Metropolis steps on the order of the classes, which the prior depends on and the likelihood does not.

    The first picks classes one by one in proportion to their weights. An order has chance Π π_k / T_k,
    which cancels all of the weights' density (5) but its factor in π_K. The second swaps the last class
    with another, since the first seldom moves a large class into or out of that place.
    """
    chains = np.arange(position.shape[1])
    weights = log_weights(position[: classes - 1])

    def last_factor(order: np.ndarray) -> np.ndarray:
        return log_prior_of_last(weights[order[-1], chains], classes)

    def log_density(order: np.ndarray) -> np.ndarray:
        return np.asarray(last_factor(order) - _log_left(weights[order, chains]).sum(0))

    order = np.tile(np.arange(classes)[:, None], len(chains))
    by_weight = np.argsort(-weights - rng.gumbel(size=weights.shape), axis=0)
    order = np.where(accepts(last_factor(by_weight) - last_factor(order), rng), by_weight, order)

    swapped, other = order.copy(), rng.integers(classes - 1, size=len(chains), dtype=np.int32)
    swapped[-1], swapped[other, chains] = order[other, chains], order[-1]
    order = np.where(accepts(log_density(swapped) - log_density(order), rng), swapped, order)

    weights = weights[order, chains]
    catches = position[classes - 1 :].reshape(-1, classes, len(chains))[:, order, chains]
    return np.vstack([weights[:-1] - _log_left(weights)[1:], catches.reshape(-1, len(chains))])


def _log_left(weights: np.ndarray) -> np.ndarray:
    """log T of (2), from log π."""
    return np.logaddexp.accumulate(weights[::-1])[::-1]


def renew_tail(position: np.ndarray, classes: int, kept: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Keep each chain's first `kept` sticks and the classes up to the next. Draw the rest from the prior, by (5).

    Such a proposal is judged by the likelihood alone. It opens and closes small classes, and lets α cross
    orders of magnitude at once.
    """
    sticks, catches = position[: classes - 1], position[classes - 1 :].reshape(-1, classes, len(kept))
    place = np.arange(classes)[:, None]
    stays = place[:-1] < kept
    broken = (np.logaddexp(0, sticks) * stays).sum(0)
    alpha = np.maximum(rng.standard_gamma(ALPHA_SHAPE + kept) / (ALPHA_RATE + broken), _LEAST_ALPHA)
    breaks = rng.standard_exponential(sticks.shape) / alpha
    sticks = np.where(stays, sticks, breaks + np.log(-np.expm1(-breaks)))
    catches = np.where(place <= kept, catches, rng.logistic(size=catches.shape))
    return np.vstack([sticks, catches.reshape(-1, len(kept))])
