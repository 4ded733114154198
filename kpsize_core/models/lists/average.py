"""The recommended estimate: an average over links between lists and over forms of unequal visibility."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, log_ndtr, logsumexp, ndtri_exp, pdtr

from kpsize_core.errors import DataError
from kpsize_core.estimate import LIMITS, Caution, Estimate
from kpsize_core.methods.histories import Histories
from kpsize_core.methods.loglinear.poisson import fit_poisson
from kpsize_core.methods.two_lists import CLOSED, MATCHED
from kpsize_core.models.lists import posterior
from kpsize_core.models.lists.posterior import SHAPES, Models
from kpsize_core.rounding import plain

METHOD = "Average over models"
FITS_BADLY = (
    "Every model that can be checked fits these data badly, so the truth may lie outside even this interval. "
    "Look for false matches, and for lists that share their staff or their places. Confirm by another method."
)
_STRENGTHS = (np.arange(20) + 0.5) / 20  # the quantiles of η at which each model is summed
_BETWEEN_SHAPES = 0.2  # the true shape is none of the four exactly: this is the SD that it adds to γ, over η
_GRID = 400
_NEGLIGIBLE = 10  # log units below the weightiest component
_BAD_FIT = 0.01
_CLEARLY_UNEQUAL = 0.98
_FEW_ON_SEVERAL = 15
_TOO_WIDE = 5


class _Mixture(NamedTuple):
    """Normal components of the posterior of γ, and the model that each belongs to."""

    model: np.ndarray
    log_weight: np.ndarray
    mean: np.ndarray
    variance: np.ndarray


def average_over_models(histories: pd.DataFrame) -> Estimate:
    """The posterior median size from three to eight lists, allowing for links and for unequal visibility.

    The models are log-linear, with any links between pairs of lists and any of Rcapture's four shapes of unequal
    visibility; posterior.py states them and their priors. Each fixes the number unseen, and is weighted by its
    evidence (Bayesian model averaging). Beforehand, every share of the population
    that the lists might have seen is equally likely, so the prior on the size is 1 / N².

    A study can seldom rule out mildly unequal visibility, so the interval allows for it even where the lists look
    independent. `tables["links"]` and `tables["models"]` give probabilities, as does `diagnostics["unequal"]`.
    """
    data = Histories(histories)
    data.require_overlap()
    if len(data.names) < 3:
        raise DataError(
            "Two lists cannot show links or unequal visibility. Use Chapman's estimate, or add a list."
        )
    links = posterior.likely_links(data)
    fits = [posterior.fit_models(data, links, shape) for shape in (None, *SHAPES)]
    log_unseen, mass, chances = _posterior(fits, data.seen)
    value, lower, upper = (data.seen + _quantile(log_unseen, mass, level) for level in (0.5, *LIMITS))

    by_shape = chances.reshape(len(fits), len(links))
    pairs = [f"{data.names[a]} and {data.names[b]}" for a, b in posterior.pairs_of(len(data.names))]
    link_chances = pd.DataFrame({"lists": pairs, "probability": by_shape.sum(0) @ links})
    unequal = float(by_shape[1:].sum())
    models = pd.DataFrame(
        {
            "links": ["; ".join(np.array(pairs)[row]) or "none" for fit in fits for row in fit.links],
            "visibility": [fit.shape.name if fit.shape else "equal" for fit in fits for _ in fit.links],
            "size": data.seen + np.exp(np.concatenate([fit.log_unseen for fit in fits])),
            "probability": chances,
        }
    ).sort_values("probability", ascending=False, ignore_index=True)
    fit_p = _best_checkable_fit(data, links)
    return Estimate(
        value,
        lower,
        upper,
        "credible",
        METHOD,
        {"lists": data.names},
        [
            "Lists may be linked in pairs, and people may differ in how easily they are found, in the usual ways.",
            "No large group is nearly out of reach of every list. Lists cannot reveal such a group.",
            MATCHED,
            CLOSED,
        ],
        _warnings(data, lower, upper, unequal, fit_p),
        [f"{data.seen:,} seen + {plain(value - data.seen)} unseen", *_findings(link_chances, unequal)],
        "Rivest and Baillargeon, Rcapture 1.4, for the models; Madigan and York (1997), Biometrika 84:19-31, for averaging",
        label=data.label,
        diagnostics={"unequal": unequal, "fit_p": fit_p},
        tables={"links": link_chances, "models": models},
        seen=data.seen,
    )


def _components(fit: Models, first: int) -> _Mixture:
    """γ given η is normal. With a shape, η is normal cut at 0, and is summed over its quantiles."""
    numbers = first + np.arange(len(fit.links))
    if fit.shape is None:
        return _Mixture(numbers, fit.log_weight, fit.log_unseen, fit.log_unseen_variance)
    sd = np.sqrt(fit.strength_variance)
    strength = fit.strength - sd * ndtri_exp(np.log(_STRENGTHS)[:, None] + log_ndtr(fit.strength / sd))
    slope = fit.covariance / fit.strength_variance
    mean = fit.log_unseen + slope * (strength - fit.strength)
    variance = fit.log_unseen_variance - slope * fit.covariance + (_BETWEEN_SHAPES * strength) ** 2
    repeats = len(_STRENGTHS)
    log_weight = np.tile(fit.log_weight - np.log(repeats), repeats)
    return _Mixture(np.tile(numbers, repeats), log_weight, mean.ravel(), variance.ravel())


def _posterior(fits: list[Models], seen: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A grid of γ, the posterior mass at each point, and each model's probability."""
    parts = [_components(fit, at * len(fit.links)) for at, fit in enumerate(fits)]
    every = _Mixture(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    weighty = every.log_weight > every.log_weight.max() - _NEGLIGIBLE
    model, log_weight, mean, variance = (array[weighty] for array in every)
    grid = np.linspace((mean - 5 * np.sqrt(variance)).min(), (mean + 5 * np.sqrt(variance)).max(), _GRID)
    variance = np.maximum(variance, (grid[1] - grid[0]) ** 2)
    log_density = (log_weight - np.log(variance) / 2)[:, None] - (grid - mean[:, None]) ** 2 / (
        2 * variance[:, None]
    )
    # A flat prior on γ is a prior of 1 / N on the size. One more factor of 1 / N makes the share seen uniform.
    log_density -= np.logaddexp(np.log(seen), grid)
    mass = np.exp(log_density - logsumexp(log_density))
    return grid, mass.sum(0), np.bincount(model, mass.sum(1), sum(len(fit.links) for fit in fits))


def _quantile(log_unseen: np.ndarray, mass: np.ndarray, level: float) -> int:
    """The unseen are Poisson about exp(γ). This finds the least number of them that reaches the level."""
    means = np.exp(log_unseen.clip(max=30))
    low, high = -1, int(2 * means[-1]) + 50
    while high - low > 1:
        middle = (low + high) // 2
        if mass @ pdtr(float(middle), means) >= level:
            high = middle
        else:
            low = middle
    return high


def _best_checkable_fit(data: Histories, links: np.ndarray) -> float:
    """The best p-value of any model that has a degree of freedom left, with which it could fail."""
    best, counts = 0.0, data.counts[1:]
    for shape in (None, *SHAPES[1:]):
        columns = posterior.columns_of(data, shape)
        always = np.ones((len(links), len(data.names) + 1), bool)
        used = np.column_stack([always, links, np.full(len(links), shape is not None)])
        freedom = len(counts) - used.sum(1)
        if (freedom > 0).any():
            deviance = fit_poisson(columns, counts[None], used[freedom > 0]).deviance
            best = max(best, float(chdtrc(freedom[freedom > 0], deviance).max()))
    return best


def _findings(links: pd.DataFrame, unequal: float) -> list[str]:
    likely = links["lists"][links["probability"] > 0.75]
    found = [f"The data suggest a link between {pair}." for pair in likely] or [
        "No link between two lists stands out."
    ]
    if unequal > _CLEARLY_UNEQUAL:
        return [*found, "The overlaps point to some people being much easier to find than others."]
    return [
        *found,
        "The data cannot rule out that some people are easier to find, and the interval allows for it.",
    ]


def _warnings(data: Histories, lower: float, upper: float, unequal: float, fit_p: float) -> list[Caution]:
    found = []
    if fit_p < _BAD_FIT:
        found.append(Caution(FITS_BADLY, "model", rules_out=True))
    if unequal > _CLEARLY_UNEQUAL:
        text = (
            "The lists overlap as they would if some people were much easier to find than others. Models that fit "
            "equally well then disagree about the unseen, and the interval spans them. Never quote the estimate without it."
        )
        found.append(Caution(text, "model"))
    if data.on_several < _FEW_ON_SEVERAL:
        found.append(
            Caution("Few people are on more than one list, so the estimate is unstable. Report the interval.")
        )
    elif upper > _TOO_WIDE * lower:
        found.append(
            Caution("The data leave the size very uncertain. The lower limit is the firmest figure here.")
        )
    return found
