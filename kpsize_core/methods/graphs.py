"""Bayesian averaging over the decomposable graphs of the lists (Madigan and York 1997).

For n people seen and a size N, put the N − n unseen into the table of histories. With a Dirichlet prior on the
histories' chances, the table summed down to a set of lists S has the marginal likelihood

    m(S) = Γ(W) / Γ(W + N) × the product over its cells of Γ(w + count) / Γ(w),

where W is delta × 2^lists, and w is one cell's equal share of W. A decomposable graph's likelihood is N! / (N − n)!
times the product of m over its cliques, divided by the product of m over its separators. The posterior of N is
its prior times the sum of that over the graphs. A set of lists is held as the bits of a number.
"""

import functools
import itertools
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.special import gammaln, logsumexp, ndtri

from kpsize_core.errors import DataError, require_choice, require_number, require_positive, require_whole
from kpsize_core.estimate import LIMITS, Caution, Estimate
from kpsize_core.methods.histories import Histories
from kpsize_core.methods.loglinear.designs import name_of
from kpsize_core.methods.two_lists import CLOSED, MATCHED
from kpsize_core.rounding import plain

MOST_LISTS = 6
_WEIGHTY = 0.1  # a probability at which the complete graph sets the lower limit
_LEAST_LARGEST, _LARGEST_PER_SEEN = (
    100_000,
    20,
)  # the default for `largest`, and its multiple of the people seen
# The log posterior is smooth, so it is worked out at a few hundred sizes and interpolated.
_FIRST_SIZES, _SPACED_SIZES = 40, 700
_GRAPHS_SHOWN = 100
# Judgements of when to warn.
_BOUNDED = 0.99  # the share of the posterior that must lie in the lower half of the sizes
_OTHER_WEIGHTS = (0.25, 4)  # multiples of delta that test the prior
_PRIOR_DRIVES = 1.25  # the factor by which those may move the answer
_WIDE = 3  # the upper limit over the lower
SizePrior = Literal["1/N", "1/(N-n)"] | tuple[float, float]


class _Graphs(NamedTuple):
    """For each graph, the power of each m(S) in its likelihood, and its cliques."""

    powers: np.ndarray
    cliques: list[list[int]]


class _Posterior(NamedTuple):
    median: int
    lower: int
    upper: int
    unbounded: bool
    chances: np.ndarray  # of each graph


def average_over_graphs(
    histories: pd.DataFrame,
    *,
    delta: float | None = None,
    size_prior: SizePrior = "1/N",
    complete_graph: bool = True,
    largest: int | None = None,
) -> Estimate:
    """The posterior median size, averaged over which lists depend on which (Madigan and York 1997).

    Every chordal graph on the lists is equally likely beforehand, and each history has the Dirichlet
    weight `delta`, by default 2^−lists. `size_prior` is "1/N", "1/(N-n)", or the median and 90th percentile
    of a log-normal. Sizes run up to `largest`: 100,000, or 20 times the people seen if that is more.
    `tables["graphs"]` gives each graph's probability. The complete graph leaves the unseen to the prior, so the
    result warns when it takes weight; `complete_graph=False` leaves it out, as shinyrecap does.
    The formulas are at the top of methods/graphs.py.
    """
    data = Histories(histories)
    data.require_overlap()
    lists = len(data.names)
    if lists > MOST_LISTS:
        raise DataError(
            f"{lists} lists have too many graphs to average; the limit is {MOST_LISTS}. Use kp.latent_classes."
        )
    delta = require_positive("delta", 2.0**-lists if delta is None else delta)
    largest = require_whole(
        "largest", largest or max(_LEAST_LARGEST, _LARGEST_PER_SEEN * data.seen), data.seen + 10, 5e7
    )
    powers, cliques = _graphs(lists)
    powers = powers if complete_graph else powers[:-1]
    fewest_unseen = 1 if size_prior == "1/(N-n)" else 0
    unseen = np.arange(fewest_unseen, largest - data.seen + 1)
    log_prior = _log_prior(size_prior, data.seen, unseen)

    posterior = _posterior(data, powers, unseen, log_prior, delta)
    others = [_posterior(data, powers, unseen, log_prior, delta * factor).median for factor in _OTHER_WEIGHTS]
    chances = posterior.chances
    order = np.argsort(-chances, kind="stable")[:_GRAPHS_SHOWN]
    graphs = pd.DataFrame({"graph": [name_of(cliques[at]) for at in order], "probability": chances[order]})
    return Estimate(
        posterior.median,
        posterior.lower,
        None if posterior.unbounded else posterior.upper,
        "credible",
        "Average over graphs",
        {"lists": data.names, "delta": delta, "size_prior": size_prior, "largest": largest},
        ["Some lists are independent of each other, given the rest.", MATCHED, CLOSED],
        _warnings(posterior, others, complete_graph, largest),
        [
            f"{data.seen:,} seen; {len(powers):,} graphs averaged",
            f"The likeliest is {graphs['graph'][0]}, at {chances.max():.0%}",
        ],
        citation="Madigan and York (1997), Biometrika 84:19-31",
        label=data.label,
        tables={"graphs": graphs},
        seen=data.seen,
    )


def _posterior(
    data: Histories, powers: np.ndarray, unseen: np.ndarray, log_prior: np.ndarray, delta: float
) -> _Posterior:
    spaced = np.geomspace(1, len(unseen), _SPACED_SIZES).round() - 1
    at = np.unique(np.r_[np.arange(min(_FIRST_SIZES, len(unseen))), spaced].astype(int))
    of_graphs = powers @ _log_margins(data, unseen[at], delta)
    joint = of_graphs + gammaln(data.seen + unseen[at] + 1) - gammaln(unseen[at] + 1)  # (graphs, sizes)

    log_likelihood = CubicSpline(np.log1p(at), logsumexp(joint, axis=0))
    log_mass = log_likelihood(np.log1p(np.arange(len(unseen)))) + log_prior
    below = np.cumsum(np.exp(log_mass - logsumexp(log_mass)))
    median, lower, upper = data.seen + unseen[np.searchsorted(below, [0.5, *LIMITS])]

    by_graph = logsumexp(joint + log_prior[at] + np.log(np.gradient(at)), axis=1)
    chances = np.exp(by_graph - logsumexp(by_graph))
    return _Posterior(median, lower, upper, below[len(below) // 2] < _BOUNDED, chances)


def _warnings(posterior: _Posterior, others: list[int], complete_graph: bool, largest: int) -> list[Caution]:
    """`others` are the medians under a lighter and a heavier prior."""
    found = []
    if complete_graph and (complete := posterior.chances[-1]) > _WEIGHTY:
        text = (
            f"The complete graph has {complete:.0%} of the weight. It links all the lists at once, so it says nothing "
            "about the unseen, and this answer is largely the prior's. Do not report it. Set complete_graph=False."
        )
        found.append(Caution(text, "prior", rules_out=True))
    if posterior.unbounded:
        text = (
            f"The posterior reaches the largest size allowed ({largest:,}), so the data set no upper limit."
        )
        found.append(Caution(f"{text} Report only the lower limit.", "prior", rules_out=True))
    if max(posterior.median, *others) > _PRIOR_DRIVES * min(posterior.median, *others):
        lighter, heavier = others
        text = (
            f"The prior drives this answer: at a quarter of its weight it gives {plain(lighter)}, "
            f"and at four times {plain(heavier)}. Report that spread, and compare with other methods."
        )
        discreet = "The prior drives this answer. Compare with other methods."
        found.append(Caution(text, "prior", min(others), discreet))
    if posterior.upper > _WIDE * posterior.lower and not posterior.unbounded:
        text = "Patterns of dependence that fit about equally well disagree widely. Report the interval."
        found.append(Caution(text, "model"))
    return found


def _log_prior(size_prior: SizePrior, seen: int, unseen: np.ndarray) -> np.ndarray:
    if isinstance(size_prior, str):
        if require_choice("size_prior", size_prior, ("1/N", "1/(N-n)")) == "1/N":
            return -np.log(seen + unseen)
        return -np.log(unseen)
    median = require_positive("The prior's median", size_prior[0])
    ninetieth = require_number("The prior's 90th percentile", size_prior[1], 1.001 * median)
    spread = np.log(ninetieth / median) / ndtri(0.9)
    return np.asarray(-np.log(seen + unseen) - (np.log((seen + unseen) / median) / spread) ** 2 / 2)


def _log_margins(data: Histories, unseen: np.ndarray, delta: float) -> np.ndarray:
    """log m(S): a row for each set of lists, and a column for each number unseen."""
    cells = len(data.counts)
    rows = []
    for subset in range(cells):
        weight = delta * cells / 2 ** subset.bit_count()
        margin = np.bincount(np.arange(cells) & subset, data.counts)
        rest = (gammaln(margin[1:] + weight) - gammaln(weight)).sum()
        rows.append(gammaln(margin[0] + unseen + weight) - gammaln(weight) + rest)
    return np.array(rows) + gammaln(delta * cells) - gammaln(data.seen + unseen + delta * cells)


@functools.cache
def _graphs(lists: int) -> _Graphs:
    """Every chordal graph on the lists. The complete one is last."""
    pairs = list(itertools.combinations(range(lists), 2))
    powers, cliques = [], []
    for edges in range(2 ** len(pairs)):
        near = [1 << j for j in range(lists)]  # each list, with its neighbours
        for bit, (a, b) in enumerate(pairs):
            if edges >> bit & 1:
                near[a], near[b] = near[a] | 1 << b, near[b] | 1 << a
        if decomposed := _decompose(near):
            power, found = decomposed
            powers.append(power)
            cliques.append(found)
    return _Graphs(np.array(powers), cliques)


def _decompose(near: list[int]) -> tuple[np.ndarray, list[int]] | None:
    """One graph's powers and cliques, or None if it is not chordal.

    A graph is chordal if vertices whose neighbours are all joined can be removed one by one. Each such
    vertex gives a clique with its neighbours, and a separator without itself.
    """
    left, power, cliques = 2 ** len(near) - 1, np.zeros(2 ** len(near)), []
    while left:
        vertex = _removable(near, left)
        if vertex is None:
            return None
        clique = near[vertex] & left
        left &= ~(1 << vertex)
        power[clique] += 1
        power[clique & left] -= 1
        cliques.append(clique)
    return power, cliques


def _removable(near: list[int], left: int) -> int | None:
    """The first vertex of those `left` whose neighbours among them are all joined."""
    for vertex in range(len(near)):
        if left >> vertex & 1:
            clique = near[vertex] & left
            if all(near[j] & clique == clique for j in range(len(near)) if clique >> j & 1):
                return vertex
    return None
