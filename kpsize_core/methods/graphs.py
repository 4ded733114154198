"""Bayesian averaging over the decomposable graphs of the lists."""

import functools
import itertools
from typing import Literal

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
SizePrior = Literal["1/N", "1/(N-n)"] | tuple[float, float]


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
    """
    data = Histories(histories)
    data.require_overlap()
    lists = len(data.names)
    if lists > MOST_LISTS:
        raise DataError(
            f"{lists} lists have too many graphs to average; the limit is {MOST_LISTS}. Use kp.latent_classes."
        )
    delta = require_positive("delta", 2.0**-lists if delta is None else delta)
    largest = require_whole("largest", largest or max(100_000, 20 * data.seen), data.seen + 10, 5e7)
    powers, cliques = _graphs(lists)
    powers = powers if complete_graph else powers[:-1]
    unseen = np.arange(size_prior == "1/(N-n)", largest - data.seen + 1)
    log_prior = _log_prior(size_prior, data.seen, unseen)

    def posterior(weight: float) -> tuple[np.ndarray, np.ndarray]:
        """The distribution function of the size, and the graphs' probabilities."""
        # The log posterior is smooth, so it is worked out at a few hundred sizes and interpolated.
        at = np.unique(
            np.r_[np.arange(min(40, len(unseen))), np.geomspace(1, len(unseen), 700).round() - 1].astype(int)
        )
        joint = (
            powers @ _log_margins(data, unseen[at], weight)
            + gammaln(data.seen + unseen[at] + 1)
            - gammaln(unseen[at] + 1)
        )
        log_mass = (
            CubicSpline(np.log1p(at), logsumexp(joint, axis=0))(np.log1p(np.arange(len(unseen)))) + log_prior
        )
        by_graph = logsumexp(joint + log_prior[at] + np.log(np.gradient(at)), axis=1)
        return np.cumsum(np.exp(log_mass - logsumexp(log_mass))), np.exp(by_graph - logsumexp(by_graph))

    def quantiles(below: np.ndarray) -> np.ndarray:
        return np.asarray(data.seen + unseen[np.searchsorted(below, [0.5, *LIMITS])])

    below, chances = posterior(delta)
    value, lower, upper = quantiles(below)
    warnings = []
    if complete_graph and chances[-1] > _WEIGHTY:
        text = (
            f"The complete graph has {chances[-1]:.0%} of the weight. It links all the lists at once, so it says nothing "
            "about the unseen, and this answer is largely the prior's. Do not report it. Set complete_graph=False."
        )
        warnings.append(Caution(text, "prior"))
    if unbounded := below[len(below) // 2] < 0.99:
        text = (
            f"The posterior reaches the largest size allowed ({largest:,}), so the data set no upper limit."
        )
        warnings.append(Caution(f"{text} Report only the lower limit.", "prior"))
    others = [quantiles(posterior(delta * factor)[0])[0] for factor in (0.25, 4)]
    if max(value, *others) > 1.25 * min(value, *others):
        text = f"The prior drives this answer: at a quarter of its weight it gives {plain(others[0])}, "
        text += f"and at four times {plain(others[1])}."
        discreet = "The prior drives this answer. Compare with other methods."
        warnings.append(
            Caution(
                f"{text} Report that spread, and compare with other methods.", "prior", min(others), discreet
            )
        )
    if upper > 3 * lower and not unbounded:
        warnings.append(
            Caution(
                "Patterns of dependence that fit about equally well disagree widely. Report the interval.",
                "model",
            )
        )
    order = np.argsort(-chances, kind="stable")[:100]
    graphs = pd.DataFrame({"graph": [name_of(cliques[at]) for at in order], "probability": chances[order]})
    return Estimate(
        value,
        lower,
        None if unbounded else upper,
        "credible",
        "Average over graphs",
        {"lists": data.names, "delta": delta, "size_prior": size_prior, "largest": largest},
        ["Some lists are independent of each other, given the rest.", MATCHED, CLOSED],
        warnings,
        [
            f"{data.seen:,} seen; {len(powers):,} graphs averaged",
            f"The likeliest is {graphs['graph'][0]}, at {chances.max():.0%}",
        ],
        citation="Madigan and York (1997), Biometrika 84:19-31",
        label=data.label,
        tables={"graphs": graphs},
        seen=data.seen,
    )


def _log_prior(size_prior: SizePrior, seen: int, unseen: np.ndarray) -> np.ndarray:
    if isinstance(size_prior, str):
        return -np.log(
            unseen + seen * (require_choice("size_prior", size_prior, ("1/N", "1/(N-n)")) == "1/N")
        )
    median = require_positive("The prior's median", size_prior[0])
    spread = np.log(
        require_number("The prior's 90th percentile", size_prior[1], 1.001 * median) / median
    ) / ndtri(0.9)
    return np.asarray(-np.log(seen + unseen) - (np.log((seen + unseen) / median) / spread) ** 2 / 2)


def _log_margins(data: Histories, unseen: np.ndarray, delta: float) -> np.ndarray:
    """For each set of lists, the log marginal likelihood of the table summed down to that set."""
    cells = len(data.counts)
    rows = []
    for subset in range(cells):
        weight = delta * cells / 2 ** subset.bit_count()
        margin = np.bincount(np.arange(cells) & subset, data.counts)
        rest = (gammaln(margin[1:] + weight) - gammaln(weight)).sum()
        rows.append(gammaln(margin[0] + unseen + weight) - gammaln(weight) + rest)
    return np.array(rows) + gammaln(delta * cells) - gammaln(data.seen + unseen + delta * cells)


@functools.cache
def _graphs(lists: int) -> tuple[np.ndarray, list[list[int]]]:
    """For each chordal graph, the power of each set of lists in its likelihood, and its cliques. Complete last.

    A graph is chordal if vertices whose neighbours are all joined can be removed one by one. Each such
    vertex gives a clique with its neighbours, and a separator without itself.
    """
    pairs = list(itertools.combinations(range(lists), 2))
    powers, cliques = [], []
    for edges in range(2 ** len(pairs)):
        near = [1 << j for j in range(lists)]
        for bit, (a, b) in enumerate(pairs):
            if edges >> bit & 1:
                near[a], near[b] = near[a] | 1 << b, near[b] | 1 << a
        left, power, found = 2**lists - 1, np.zeros(2**lists), []
        while left:
            for vertex in (j for j in range(lists) if left >> j & 1):
                clique = near[vertex] & left
                if all(near[j] & clique == clique for j in range(lists) if clique >> j & 1):
                    left &= ~(1 << vertex)
                    power[clique] += 1
                    power[clique & left] -= 1
                    found.append(clique)
                    break
            else:
                break
        if not left:
            powers.append(power)
            cliques.append(found)
    return np.array(powers), cliques
