"""Models as design matrices. A term is a set of lists, held as the bits of a number."""

import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kpsize_core.errors import DataError, require_choice
from kpsize_core.methods.histories import patterns

_HETEROGENEITY = ("Chao", "Poisson2", "Darroch", "Gamma3.5")
NAMED = ["M0", "Mt", *(f"{base} {kind}" for base in ("Mh", "Mth") for kind in _HETEROGENEITY)]
MOST_MODELS = 8000


class Design(NamedTuple):
    """The columns for all 2^lists histories, and how many at the end are Chao's, which may not be negative."""

    columns: np.ndarray
    not_negative: int


def term_columns(lists: int, terms: Iterable[int]) -> np.ndarray:
    """A column for each term: 1 for the histories that are on all its lists. Term 0 is the intercept."""
    wanted = np.array(list(terms))
    return (np.arange(2**lists)[:, None] & wanted == wanted).astype(float)


def design(model: str, lists: int) -> Design:
    """An intercept, the lists' main effects, and for unequal visibility a function of k, the lists that a history is on."""
    model = " ".join(str(model).split())
    if model.startswith("["):
        return Design(term_columns(lists, _terms_of(model, lists)), 0)
    name = require_choice("model", f"{model} Chao" if model in ("Mh", "Mth") else model, NAMED)
    base, _, kind = name.partition(" ")
    if kind and lists < 3:
        raise DataError(
            f"{name} needs three or more lists: two cannot reveal unequal chances. Use Mt, or kp.chapman."
        )
    on = patterns(lists)
    k = on.sum(1)
    extra = {"Poisson2": [2.0**k - 1], "Darroch": [k**2 / 2], "Gamma3.5": [-np.log1p(k / 3.5)], "": []}
    extra["Chao"] = [np.maximum(k - j + 1, 0) for j in range(3, lists + 1)]
    columns = np.column_stack([np.ones(len(k)), on if "t" in base else k, *extra[kind]])
    return Design(columns, len(extra[kind]) if kind == "Chao" else 0)


def _terms_of(model: str, lists: int) -> list[int]:
    if not re.fullmatch(rf"\[[1-{lists}]+(,[1-{lists}]+)*\]", model := model.replace(" ", "")):
        raise DataError(
            f"The model {model} cannot be read. Number the lists 1 to {lists} and group them, as in [12,3]."
        )
    groups = [sum({1 << int(digit) - 1 for digit in group}) for group in model[1:-1].split(",")]
    if 2**lists - 1 in groups:
        raise DataError(
            f"The model {model} links all the lists at once, so it says nothing of the unseen. Split that group."
        )
    return [term for term in range(2**lists) if term.bit_count() < 2 or any(term & g == term for g in groups)]


def name_of(terms: Iterable[int]) -> str:
    """The usual name of a hierarchical model, from its largest terms: [12,3,4]."""
    terms = list(terms)
    largest = [term for term in terms if term and not any(other != term == term & other for other in terms)]
    groups = ["".join(str(j + 1) for j in range(term.bit_length()) if term >> j & 1) for term in largest]
    return f"[{','.join(sorted(groups, key=lambda group: (-len(group), group)))}]"


def hierarchical_models(lists: int, max_order: int) -> list[frozenset[int]]:
    """Every model with all main effects, and interactions of up to `max_order` lists with all their parts."""
    models = [frozenset([0, *(1 << j for j in range(lists))])]
    for order in range(2, max_order + 1):
        candidates = [term for term in range(2**lists) if term.bit_count() == order]
        grown: list[frozenset[int]] = []
        for model in models:
            allowed = [
                t for t in candidates if all(t & ~(1 << j) in model for j in range(lists) if t >> j & 1)
            ]
            if len(grown) + 2 ** len(allowed) > MOST_MODELS:
                raise DataError(
                    f"{lists} lists have more than {MOST_MODELS:,} such models, which is too many to rank. Use at most "
                    'five lists, fit chosen models with kp.loglinear(histories, "[12,34,5,6]"), or use kp.latent_classes.'
                )
            subsets = (itertools.combinations(allowed, size) for size in range(len(allowed) + 1))
            grown += [model.union(chosen) for chosen in itertools.chain(*subsets)]
        models = grown
    return models
