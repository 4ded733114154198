"""Carry shares from areas with data to their neighbours, and add up by region."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, require_choice, require_number, require_whole
from kpsize_core.estimate import Caution, Estimate


def extrapolate(
    areas: pd.DataFrame,
    neighbours: pd.DataFrame | Sequence[tuple[str, str]],
    shares: Mapping[str, Estimate],
    *,
    elsewhere: Estimate | None = None,
    rule: Literal["all neighbours", "in order"] = "all neighbours",
    order: Sequence[str] | None = None,
    seed: int = 1,
) -> Estimate:
    """Sizes for a set of areas, from the shares of a few (Datta et al. 2020, section 5.2).

    `areas` has the columns area, population and, optionally, region. `neighbours` holds pairs of areas;
    pairs that cross a region's border are ignored. `shares` are parts of one fit, so that their draws
    go together. Areas with no path to one of them all take the share `elsewhere`.

    Under "in order", the paper's rule, each area is the mean of its neighbours filled in before it, in
    `order` or else in a random valid order. Under "all neighbours" each is the mean of all its
    neighbours, which no order affects. Values are means; the parts are total, region_size:, size: and share:.
    """
    require_choice("rule", rule, ("all neighbours", "in order"))
    rng = np.random.default_rng(require_whole("seed", seed))
    if not {"area", "population"} <= set(areas.columns) or not areas["area"].is_unique:
        raise DataError(
            "areas needs the columns area and population, with each area once. Check its header and rows."
        )
    names = list(areas["area"].astype(str))
    population = np.array(
        [require_number(f"The population of {n}", p) for n, p in zip(names, areas["population"], strict=True)]
    )
    region = areas["region"].to_numpy() if "region" in areas else np.full(len(names), "all")
    place = {name: at for at, name in enumerate(names)}
    touching = _touching(neighbours, place, region)
    known = [place[require_choice("area", name, place)] for name in shares]
    sources = [*shares.values(), *([elsewhere] if elsewhere else [])]
    if (
        not shares
        or len({len(s.draws) for s in sources}) > 1
        or any(s.unit != "share" or not len(s.draws) for s in sources)
    ):
        raise DataError(
            'Give shares from one fitted model, such as fit["share:Mbabane"], so that they have draws.'
        )

    ranks = {name: at for at, name in enumerate(order or rng.permutation(names))}
    weights, reached = _fill_in_order(
        touching, known, np.array([ranks.get(name, len(names)) for name in names])
    )
    if rule == "all neighbours":
        _balance(weights, touching, known, reached)
    if elsewhere:
        weights = np.c_[weights, ~reached]
    elif not reached.all():
        cut_off = ", ".join(np.array(names)[~reached][:5])
        raise DataError(
            f'No path leads from {cut_off} to an area with data. Give elsewhere=fit["new_share"].'
        )

    rates = (weights @ np.array([source.draws for source in sources])).clip(0, 1)
    sizes = rng.binomial(np.rint(population).astype(np.int64)[:, None], rates).astype(float)
    sizes[known] = population[known, None] * rates[known]
    method = f"Extrapolation from {'all' if rule == 'all neighbours' else 'earlier'} neighbours"
    parts = {
        f"region_size:{r}": Estimate.from_draws(sizes[region == r].sum(0), method, "mean")
        for r in dict.fromkeys(region)
    }
    for at, name in enumerate(names):
        parts[f"size:{name}"] = Estimate.from_draws(sizes[at], method, "mean")
        parts[f"share:{name}"] = Estimate.from_draws(rates[at], method, "mean", unit="share")
    text = "The interval takes the rule as true. Surveyed areas are often the busiest, so this may be much too high."
    total = replace(
        Estimate.from_draws(sizes.sum(0), method, "mean"),
        inputs={"rule": rule, "areas with data": list(shares)},
        assumptions=["An area's share is the mean of its neighbours' shares within its region."],
        warnings=[Caution(text, "model")],
        citation="Datta et al. (2020), section 5.2",
        parts=parts,
    )
    return total.finished("total", sources[0].label)


def _touching(
    neighbours: pd.DataFrame | Sequence[tuple[str, str]], place: dict[str, int], region: np.ndarray
) -> np.ndarray:
    """1 for each two areas that are neighbours within one region."""
    touching = np.zeros((len(region), len(region)))
    for pair in np.asarray(neighbours, dtype=str).reshape(-1, 2):
        a, b = (place[require_choice("area", name, place)] for name in pair)
        touching[a, b] = touching[b, a] = region[a] == region[b] and a != b
    return touching


def _balance(weights: np.ndarray, touching: np.ndarray, known: list[int], reached: np.ndarray) -> None:
    """Set the weights of the areas reached from the data, so that each is the mean of all its neighbours.

    That is one linear equation for each area: its share times its number of neighbours is the sum of theirs.
    """
    free = np.setdiff1d(np.flatnonzero(reached), known)
    balance = np.diag(touching[free].sum(1)) - touching[np.ix_(free, free)]
    weights[free] = np.linalg.solve(balance, touching[np.ix_(free, np.array(known))])


def _fill_in_order(
    touching: np.ndarray, known: list[int], ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each area's weights on the known ones, taking next the earliest area that has a filled neighbour."""
    weights, filled = np.zeros((len(touching), len(known))), np.zeros(len(touching), bool)
    weights[known], filled[known] = np.eye(len(known)), True
    beside = touching[known].any(0)
    while (ready := np.flatnonzero(beside & ~filled)).size:
        at = ready[np.argmin(ranks[ready])]
        weights[at] = weights[filled & (touching[at] > 0)].mean(0)
        filled[at], beside = True, beside | (touching[at] > 0)
    return weights, filled
