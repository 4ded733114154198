"""The methods that can be set beside the recommended one, and which of them are worth their time."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from kpsize_core.errors import DataError, require_choice
from kpsize_core.estimate import Estimate
from kpsize_core.methods.graphs import average_over_graphs
from kpsize_core.methods.histories import pairwise
from kpsize_core.methods.loglinear.fit import loglinear, rank_models
from kpsize_core.models.latent_classes import latent_classes
from kpsize_core.models.lists.average import METHOD, average_over_models

RECOMMENDED = "recommended"


@dataclass(frozen=True)
class Candidate:
    """`key` is what a user types to choose it. `most_strata` gives, by the number of lists, when it gets too slow."""

    key: str
    name: str
    fit: Callable[[pd.DataFrame], Estimate]
    most_strata: dict[int, int]


def candidates(lists: int, max_sweeps: int | None, seed: int) -> list[Candidate]:
    """The methods for this many lists, with the recommended one first."""
    if lists == 2:
        return [Candidate("chapman", "Chapman", lambda table: next(iter(pairwise(table).values())), {})]
    limit = {} if max_sweeps is None else {"max_sweeps": max_sweeps}
    max_order = 2 if lists > 4 else None
    single_fit = {5: 30, 6: 20, 7: 10, 8: 10}
    every = [
        Candidate("models", METHOD, average_over_models, {}),
        Candidate("independent", "Independent lists", lambda table: loglinear(table, "Mt"), single_fit),
        Candidate(
            "best_model",
            "Best log-linear model",
            lambda table: rank_models(table, max_order=max_order),
            {4: 20, 5: 3},
        ),
        Candidate(
            "lower_bound",
            "Unequal visibility, lower bound",
            lambda t: loglinear(t, "Mth Chao"),
            single_fit | {4: 30},
        ),
        Candidate(
            "darroch", "Unequal visibility, Darroch", lambda t: loglinear(t, "Mth Darroch"), single_fit
        ),
        Candidate(
            "graphs",
            "Average over graphs",
            lambda table: average_over_graphs(table, complete_graph=False),
            {3: 30, 4: 30, 5: 20, 6: 2},
        ),
        Candidate(
            "latent_classes",
            "Latent classes",
            lambda table: latent_classes(table, seed=seed, **limit),  # type: ignore[arg-type]
            dict.fromkeys(range(3, 9), 2),
        ),
    ]
    most_lists = {"best_model": 5, "graphs": 6}
    return [candidate for candidate in every if lists <= most_lists.get(candidate.key, lists)]


def chosen_candidate(method: str, known: list[Candidate]) -> Candidate:
    """A method by its key or its name, or one log-linear model such as "[12,3]"."""
    wanted = " ".join(str(method).split())
    if wanted.casefold() in ("", RECOMMENDED):
        return known[0]
    for candidate in known:
        if wanted.casefold() in (candidate.key, candidate.key.replace("_", " "), candidate.name.casefold()):
            return candidate
    if wanted.startswith(("[", "M0", "Mt", "Mh")):
        return Candidate(wanted, f"Log-linear {wanted}", lambda table: loglinear(table, wanted), {})
    keys = [RECOMMENDED, *(candidate.key for candidate in known)]
    if len(known) == 1:
        raise DataError(
            f"Two lists allow only one method, so '{wanted}' cannot be used. Leave method as it was."
        )
    return known[keys.index(require_choice("method", wanted, keys)) - 1]
