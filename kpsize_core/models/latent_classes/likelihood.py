"""The likelihood of a table of whole histories, and the size that follows. Formulas are numbered as in `model`."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from kpsize_core.models.latent_classes.model import CAP, log_weights, softplus

_TINY = 1e-300  # keeps a logarithm finite
_LOG_TINY = -500.0  # keeps an exponential from underflow, which is slow
_LEAST_SHARE = 1e-9  # a smaller 1 - p_0 is far beyond the cap, and is lost to rounding
_CLEAR_OF_CAP = 1e-12  # F is taken as 1 where it is provably this close to 1


class Fitted(NamedTuple):
    """For each chain, the log of (4), and 1 - p_0."""

    log_likelihood: np.ndarray
    share_seen: np.ndarray


class Table:
    """Counts of histories, in the order of `Histories`. `patterns` and `counts` skip the empty ones, except row 0."""

    def __init__(self, patterns: np.ndarray, counts: np.ndarray, classes: int) -> None:
        used = np.r_[0, np.flatnonzero(counts)]
        self.patterns, self.counts = patterns[used].astype(float), counts[used].astype(float)
        self.all_patterns, self.all_counts = patterns, counts
        self.classes, self.lists, self.seen = classes, patterns.shape[1], float(counts.sum())
        self.parameters = classes - 1 + self.lists * classes
        self.most_unseen = (CAP - 1) * self.seen

    def fit(self, position: np.ndarray) -> Fitted:
        """Formulas (1) and (4)."""
        sticks, catches = position[: self.classes - 1], position[self.classes - 1 :]
        catches = catches.reshape(self.lists, -1)
        unseen = log_weights(sticks).ravel() - softplus(catches).sum(0)
        joint = np.exp(np.maximum(self.patterns @ catches + unseen, _LOG_TINY))
        chances = joint.reshape(len(joint), self.classes, -1).sum(1)
        share = np.maximum(1 - chances[0], _LEAST_SHARE)
        seen_part = self.counts @ np.log(chances) - self.seen * np.log(share)
        log_likelihood = seen_part + np.log(self.within_cap(share) + _TINY)
        return Fitted(np.where(share > _LEAST_SHARE, log_likelihood, -np.inf), share)

    def within_cap(self, share: np.ndarray) -> np.ndarray:
        """F of (4). Chernoff's bound on 1 - F spares the incomplete beta function for chains far from the cap."""
        ratio = CAP * share
        near = (ratio < 1) | (self.seen * (1 - ratio + np.log(ratio)) > np.log(_CLEAR_OF_CAP))
        chance = np.ones(share.shape)
        chance[near] = betainc(self.seen, self.most_unseen + 1, share[near])
        return chance

    def draw_sizes(self, share: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """N given 1 - p_0, by (4). A draw above the cap is made again, by bisecting the distribution function."""
        unseen = rng.negative_binomial(self.seen, share)
        over = unseen > self.most_unseen
        target = rng.random(over.sum()) * self.within_cap(share[over])
        below, enough = np.full(target.shape, -1.0), np.full(target.shape, self.most_unseen)
        while (enough - below > 1).any():
            middle = np.ceil((below + enough) / 2)
            reached = betainc(self.seen, middle + 1, share[over]) > target
            below, enough = np.where(reached, below, middle), np.where(reached, middle, enough)
        unseen[over] = np.minimum(enough, self.most_unseen)
        return unseen + int(self.seen)
