"""Importance sampling of the national parameters, in place of the Markov chain of the paper's section 2.2.

Given the national parameters the districts are independent, so the posterior is the prior (national.py)
times each district's likelihood (sizes.py). Batches of parameters come from a proposal that learns as it goes,
and are weighted and resampled as importance.py describes. Each carries one draw of the districts' sizes.
"""

from typing import NamedTuple

import numpy as np

from kpsize_core.models.diagnostics import pareto_k
from kpsize_core.models.districts.data import Districts
from kpsize_core.models.districts.national import DistrictPriors, National, starting_point
from kpsize_core.models.districts.sizes import Likelihood
from kpsize_core.models.importance import Learner, effective_draws, normalised, resample
from kpsize_core.models.progress import progress

WORST_TAIL = 0.7  # the usual limit on Pareto k, above which a few weights rule the answer

# Tuning choices, which trade time against noise.
_CACHE_CELLS = 6000  # districts × proposals worked out at once: few enough to stay in the processor's cache
_SMALLEST_CHUNK = 16
_SMALLEST_BATCH = 1500
_MOST_DROPPED = 3  # early batches that may be dropped at once
_PICKS_PER_DRAW = 3  # resampling repeats some proposals, so it takes more than are wanted
_GIVE_UP_ON_TAIL = 5  # with this many times the draws wanted, a heavy tail is reported and not pursued


class Draws(NamedTuple):
    """Equally weighted draws. `points` has a row for each; the other arrays end in the draws' axis."""

    points: np.ndarray
    sizes: np.ndarray
    chances: np.ndarray
    diagnostics: dict[str, float]


class _Evaluated(NamedTuple):
    log_target: np.ndarray
    sizes: np.ndarray
    chances: np.ndarray


class _Batch(NamedTuple):
    """Every array ends in the proposals' axis."""

    log_weights: np.ndarray
    points: np.ndarray
    sizes: np.ndarray
    chances: np.ndarray


def sample(
    data: Districts, rho: float, priors: DistrictPriors, wanted: int, most: int, rng: np.random.Generator
) -> Draws:
    """Add batches until there are `wanted` effective draws, or `most` proposals are spent."""
    likelihood = Likelihood(data, rho)
    chunk = max(_SMALLEST_CHUNK, _CACHE_CELLS // len(data.known))

    def evaluate(points: np.ndarray) -> _Evaluated:
        pieces = []
        for start in range(0, len(points), chunk):
            national = National(points[start : start + chunk], data, priors)
            summed = likelihood(national, rng)
            log_target = np.nan_to_num(summed.log_likelihood + national.log_prior, nan=-np.inf)
            pieces.append(_Evaluated(log_target, summed.sizes, summed.chances))
        return _Evaluated(*(np.concatenate(field, axis=-1) for field in zip(*pieces, strict=True)))

    learner = Learner(*starting_point(data, priors), rng)
    batches: list[_Batch] = []
    batch_size = min(most, max(_SMALLEST_BATCH, wanted // 2))
    with progress(wanted, "Fitting districts") as bar:
        learner.warm_up(lambda points: evaluate(points).log_target, lambda: bar.update(0))
        for proposals in range(batch_size, most + batch_size, batch_size):
            points = learner.proposal.draw(batch_size, rng)
            log_target, sizes, chances = evaluate(points)
            batches.append(
                _Batch(log_target - learner.proposal.log_density(points), points.T, sizes, chances)
            )
            batches, worth = _best_recent(batches)
            bar.update(min(wanted, int(worth)) - bar.n)
            if worth >= wanted or proposals >= most:
                log_weights = _log_weights(batches)
                picks = resample(normalised(log_weights), _PICKS_PER_DRAW * wanted, rng)
                effective = len(picks) ** 2 / float(
                    (np.bincount(picks) ** 2).sum()
                )  # Kish's, from the repeats
                tail = pareto_k(log_weights)
                if effective >= wanted and (tail <= WORST_TAIL or worth >= _GIVE_UP_ON_TAIL * wanted):
                    break
            learner.learn(points, log_target)
    picked = _Batch(*(np.concatenate(field, axis=-1)[..., picks] for field in zip(*batches, strict=True)))
    diagnostics = {"effective_draws": effective, "pareto_k": tail, "proposals": proposals}
    return Draws(picked.points.T, picked.sizes, picked.chances, diagnostics)


def _log_weights(batches: list[_Batch]) -> np.ndarray:
    return np.concatenate([batch.log_weights for batch in batches])


def _best_recent(batches: list[_Batch]) -> tuple[list[_Batch], float]:
    """The run of recent batches with the most effective draws, and that number.

    Batches from a poor early proposal can do more harm than good.
    """
    starts = range(min(len(batches), _MOST_DROPPED + 1))
    scores = [effective_draws(_log_weights(batches[start:])) for start in starts]
    return batches[int(np.argmax(scores)) :], max(scores)
