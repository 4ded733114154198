"""The log-linear models that the recommended estimate averages over, and the evidence for each.

The count of history w, which is on k lists, is Poisson with

    log mean = γ + Σ β_j w_j + Σ λ_ij w_i w_j + η h(k).

exp(γ) is the expected number of unseen people. A link λ_ij is in the model or is 0. η ≥ 0 is the strength of unequal
visibility, and h its shape. Each model is fitted at its posterior mode, and Laplace's approximation gives its
evidence and a normal posterior for γ and η.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, xlogy

from kpsize_core.methods.histories import Histories

# The priors. benchmarks/recommendation.py shows what they give in simulation.
CHANCE_OF_UNEQUAL = 0.8  # in the field, people nearly always differ in how easily they are found
UNEQUAL_SD = 0.8  # of η's half-normal prior. η is near the variance of people's log odds of being found.
CHANCE_OF_LINK = 0.25
LINK_SD = 1.0  # of a log odds ratio: most links lie between 1/7 and 7
REACH_SD = 5.0  # of a list's log odds; all but flat
# How many sets of links are kept, by the number of lists: at each step of the search, and at its end.
_KEPT_PER_STEP = {3: 8, 4: 20, 5: 20, 6: 8, 7: 3, 8: 2}
_MOST_LINK_SETS = {3: 8, 4: 64, 5: 64, 6: 48, 7: 24, 8: 16}
_NEGLIGIBLE = 8.0  # log units below the best model


class Shape(NamedTuple):
    """A form of unequal visibility. The data hardly tell these apart, yet they differ about the unseen."""

    name: str
    chance: float
    curve: Callable[[np.ndarray], np.ndarray]


# Rcapture's forms (Rivest and Baillargeon), from the one that adds the fewest unseen people to the most.
SHAPES = (
    Shape("Chao", 0.1, lambda k: np.maximum(k - 1, 0) * np.maximum(k - 2, 0) / 2),
    Shape("Poisson2", 0.25, lambda k: 2.0**k - 1),
    Shape("Darroch", 0.4, lambda k: k**2 / 2),
    Shape("Gamma3.5", 0.25, lambda k: -np.log1p(k / 3.5)),
)
_DARROCH = SHAPES[2]


@dataclass
class Models:
    """Fitted models of one shape, or of none. Each array has an entry for each row of `links`."""

    shape: Shape | None
    links: np.ndarray
    log_weight: np.ndarray
    log_unseen: np.ndarray
    log_unseen_variance: np.ndarray
    strength: np.ndarray
    strength_variance: np.ndarray
    covariance: np.ndarray


def pairs_of(lists: int) -> list[tuple[int, int]]:
    return list(itertools.combinations(range(lists), 2))


def columns_of(data: Histories, shape: Shape | None) -> np.ndarray:
    """For the histories that can be seen: the intercept, the lists, every link, and last the shape."""
    on = data.patterns[1:]
    links = [on[:, first] * on[:, second] for first, second in pairs_of(len(data.names))]
    curve = (shape or _DARROCH).curve
    at_0, at_1, at_2, at_3 = curve(np.arange(4.0))
    k = on.sum(1)
    # The lists' own terms take up any straight line. What is left is scaled so that η means the same in each shape.
    bend = (curve(k) - at_0 - k * (at_1 - at_0)) / (at_3 - 2 * at_2 + at_1)
    return np.column_stack([np.ones(len(on)), on, *links, bend])


def fit_models(data: Histories, links: np.ndarray, shape: Shape | None) -> Models:
    """Newton's method, for every set of links at once."""
    lists, counts, columns = len(data.names), data.counts[1:].astype(float), columns_of(data, shape)
    used = np.column_stack([np.ones((len(links), lists + 1)), links, np.full(len(links), shape is not None)])
    prior_sd = np.r_[np.inf, np.full(lists, REACH_SD), np.full(links.shape[1], LINK_SD), UNEQUAL_SD]
    precision = np.where(
        used, prior_sd**-2.0, 1.0
    )  # an unused term is held at 0, and adds nothing to the evidence
    products = (columns[:, :, None] * columns[:, None, :]).reshape(len(columns), -1)
    both_used = used[:, :, None] * used[:, None, :]

    def curvature(means: np.ndarray) -> np.ndarray:
        information = (means @ products).reshape(both_used.shape) * both_used
        return np.asarray(information + precision[:, :, None] * np.eye(len(prior_sd)))

    start = np.broadcast_to(counts + 0.5, (len(links), len(counts)))
    terms = np.linalg.solve(curvature(start), (xlogy(start, start) @ columns * used)[..., None])[..., 0]
    for _ in range(100):
        means = np.exp((terms @ columns.T).clip(max=40))
        slope = (counts - means) @ columns * used - precision * terms
        step = np.linalg.solve(curvature(means), slope[..., None])[..., 0]
        terms += step / np.maximum((step @ columns.T).max(1, keepdims=True) / 2, 1)  # growth can overshoot
        if (step * slope).sum(1).max() < 1e-9:
            break

    means = np.exp(terms @ columns.T)
    covariance = np.linalg.inv(curvature(means))
    log_likelihood = (xlogy(counts, means) - means).sum(1)
    log_prior = (np.log(precision[:, 1:]) - (precision * terms**2)[:, 1:]).sum(1) / 2
    log_weight = log_likelihood + log_prior + np.linalg.slogdet(covariance)[1] / 2
    log_weight += links.sum(1) * np.log(CHANCE_OF_LINK / (1 - CHANCE_OF_LINK))
    if shape is None:
        log_weight += np.log(1 - CHANCE_OF_UNEQUAL)
    else:  # the fit let η be negative; its half-normal prior keeps twice the positive part
        positive = log_ndtr(terms[:, -1] / np.sqrt(covariance[:, -1, -1]))
        log_weight += np.log(2 * CHANCE_OF_UNEQUAL * shape.chance) + positive
    return Models(
        shape,
        links,
        log_weight,
        log_unseen=terms[:, 0],
        log_unseen_variance=covariance[:, 0, 0],
        strength=terms[:, -1],
        strength_variance=covariance[:, -1, -1],
        covariance=covariance[:, 0, -1],
    )


def likely_links(data: Histories) -> np.ndarray:
    """The sets of links worth averaging over, found by adding one link at a time to the best sets so far."""
    lists, pairs = len(data.names), len(pairs_of(len(data.names)))
    step, scores = np.zeros((1, pairs), bool), dict[tuple[bool, ...], float]()
    while len(step):
        score = np.logaddexp(*(fit_models(data, step, shape).log_weight for shape in (None, _DARROCH)))
        scores |= dict(zip(map(tuple, step), score, strict=True))
        best = [at for at in np.argsort(-score) if score[at] > max(scores.values()) - _NEGLIGIBLE]
        parents = step[best[: _KEPT_PER_STEP[lists]]]
        grown = (parents[:, None] | np.eye(pairs, dtype=bool))[~parents]
        step = np.unique(grown, axis=0)
    return np.array(sorted(scores, key=lambda links: -scores[links])[: _MOST_LINK_SETS[lists]])
