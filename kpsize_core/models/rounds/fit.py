"""Fit the removal model, and report how much of the answer is the prior's."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, require_choice, require_share, require_whole
from kpsize_core.estimate import LIMITS, Caution, Estimate
from kpsize_core.models.diagnostics import convergence_warnings
from kpsize_core.models.rounds.data import Rounds
from kpsize_core.models.rounds.exact import ExactPosterior
from kpsize_core.models.rounds.gibbs import gibbs_draws
from kpsize_core.rounding import percent, plain

_LEANING = 0.3  # the density at a bound, as a share of its peak, above which the bound binds; a judgement
_JEFFREYS = 0.5  # each shape of Jeffreys' Beta prior, for a round's prevalence


def rounds(
    table: pd.DataFrame,
    *,
    survival: float = 1,
    p_bounds: tuple[float, float] | None = None,
    p: float | None = None,
    engine: Literal["exact", "gibbs"] = "exact",
    draws: int = 4000,
    max_sweeps: int = 60_000,
    seed: int = 1,
) -> Estimate:
    """People living with the infection at each round of testing (GERMO; Hsieh et al. 2006).

    Round j finds each infected person not yet found with probability p × tested_j / tested_1. Sizes have a
    flat prior, except that each is at least `survival` times the one before. p is fixed, or uniform on
    `p_bounds`, by default α/4 to 7α/4 with α = 1 − (round 2's prevalence / round 1's).

    The value is the median for the last round. The parts are p and, for each period, infected:,
    undetected: (never yet found), missed: (not found in that round) and population: (infected over that
    round's prevalence, where it had a positive, and at least the infected and those who tested negative).
    `tables["bounds"]` shows the effect of a bound that binds.
    The formulas are in models/rounds/exact.py and gibbs.py.
    """
    require_choice("engine", engine, ("exact", "gibbs"))
    require_whole("draws", draws, 100, 100_000)
    data, rng = (
        Rounds(table, require_share("survival", survival, zero=False)),
        np.random.default_rng(require_whole("seed", seed)),
    )
    if not data.positive.any():
        raise DataError(
            "Nobody tested positive in any round, so the removal model has nothing to estimate from."
        )
    low, high = _bounds(data, p_bounds, p)
    posterior = ExactPosterior(data, low, high)
    method = f"Removal model, p fixed at {p:g}" if p else "Removal model"
    diagnostics, warnings = {"p_low": low, "p_high": high}, []
    if engine == "gibbs":
        method += ", Gibbs sampler"
        sizes, chances, checks = gibbs_draws(
            data, low, high, draws, require_whole("max_sweeps", max_sweeps, 40), rng
        )
        found, p_found = (
            np.quantile(sizes, [0.5, *LIMITS], axis=1).T,
            np.quantile(chances, [0.5, *LIMITS]),
        )
        diagnostics, warnings = diagnostics | checks, convergence_warnings(checks, draws)
    else:
        found, sizes, chances = posterior.summaries(draws, rng)
        p_found = posterior.p_at(np.array([0.5, *LIMITS]))

    moves, leaning = _moved_bounds(data, posterior, low, high, found[-1, 0], rng)
    warnings += leaning
    if p:
        text = "p was fixed, not estimated. The sizes are only as good as that choice, and the intervals ignore it."
        warnings.append(Caution(text, "prior"))
    median, lower, upper = p_found
    parts = {"p": Estimate(median, lower, upper, "credible", method, unit="share", draws=chances)}
    parts |= _round_parts(data, found, sizes, method, warnings, rng)
    label = data.table.attrs.get("label", "")
    prior = f"p is {low:g}" if p else f"p lies from {low:.3g} to {high:.3g}"
    return replace(
        parts[f"infected:{data.periods[-1]}"],
        inputs={"survival": survival, "p_bounds": (low, high), "seed": seed},
        assumptions=[
            f"Round 1 finds an infected person with probability p, and {prior}.",
            "That probability rises and falls with the number tested, and is the same for everyone.",
            "Someone found once is never counted again.",
            "The number infected never falls, so some rise is built in." if survival == 1
            else f"The number infected is at least {percent(survival)} of the last round's, so some rise is built in.",
            "For population sizes, those tested have the same prevalence as everyone else.",
        ],
        working=[f"People infected in {data.periods[-1]}, the median of the posterior", f"Found so far: {plain(data.known[-1])}"],
        citation="Hsieh et al. (2006), Estimating the number of HIV-infected gay sauna patrons in Taipei area",
        parts=parts,
        diagnostics=diagnostics,
        tables={"bounds": moves},
    ).labelled(label)  # fmt: skip


def _round_parts(
    data: Rounds,
    found: np.ndarray,
    sizes: np.ndarray,
    method: str,
    warnings: list[Caution],
    rng: np.random.Generator,
) -> dict[str, Estimate]:
    """The parts for each period, from its size's quantiles (`found`) and draws."""
    parts = {}
    for j, period in enumerate(data.periods):
        known, positive, negative = data.known[j], data.positive[j], data.tested[j] - data.positive[j]
        for family, less in (("infected", 0), ("undetected", known), ("missed", positive)):
            value, lower, upper = found[j] - less
            parts[f"{family}:{period}"] = Estimate(
                value,
                lower,
                upper,
                "credible",
                method,
                warnings=warnings,
                draws=sizes[j] - less,
                seen=float(known - less),
            )
        if positive:
            prevalence = rng.beta(positive + _JEFFREYS, negative + _JEFFREYS, sizes.shape[1])
            everyone = np.maximum(sizes[j] / prevalence, sizes[j] + negative)
            parts[f"population:{period}"] = Estimate.from_draws(
                everyone, method, warnings=warnings, seen=float(known + negative)
            )
    return parts


def _bounds(data: Rounds, given: tuple[float, float] | None, fixed: float | None) -> tuple[float, float]:
    ceiling = 1 / data.effort.max()
    why = f"At {ceiling:.3g}, the largest round would find everyone."
    if fixed is not None:
        if given is not None:
            raise DataError("Both p and p_bounds are given. Choose one.")
        if require_share("p", fixed, zero=False) >= ceiling:
            raise DataError(f"p ({fixed:g}) is too high. {why} Give a lower p.")
        return fixed, fixed
    if given is not None:
        low, high = (require_share("A bound of p", bound, zero=False) for bound in given)
        if low >= min(high, ceiling):
            raise DataError(
                f"The lower bound of p ({low:g}) must be below both the upper bound and {ceiling:.3g}. {why}"
            )
        return low, min(high, ceiling)
    first, second = data.positive[:2] / data.tested[:2]
    remedy = "Give bounds for p, the share of infected people whom round 1 found: p_bounds, or p_low and p_high in a notebook."
    if second >= first:
        raise DataError(
            f"The paper's rule takes p from the fall in prevalence between the first two rounds, but it went from "
            f"{percent(first)} in {data.periods[0]} to {percent(second)} in {data.periods[1]}. {remedy}"
        )
    # The range from α/4 to 7α/4 is that of the paper's equation 3.
    alpha = 1 - second / first
    if alpha / 4 >= ceiling:
        raise DataError(f"The paper's rule puts p above {alpha / 4:.3g}, which is impossible. {why} {remedy}")
    return alpha / 4, min(7 * alpha / 4, ceiling)


def _moved_bounds(
    data: Rounds, posterior: ExactPosterior, low: float, high: float, value: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, list[Caution]]:
    """The last round's median with each bound that binds halved, and doubled, as far as they can move."""
    ceiling, rows, warnings = 1 / data.effort.max(), [], []
    lower = [(low / 2, high), (min(2 * low, (low + high) / 2), high)]
    upper = [(low, max(high / 2, (low + high) / 2))]
    if high < ceiling:
        upper.append((low, min(2 * high, ceiling)))
    for side, (name, trials) in enumerate((("lower", lower), ("upper", upper))):
        if posterior.at_bounds[side] > _LEANING:
            effects = [f"at {(low, high)[side]:.3g} the last round's estimate is {plain(value)}"]
            for bounds in trials:
                try:
                    moved = ExactPosterior(data, *bounds).summaries(0, rng).quantiles[-1]
                except DataError:
                    effects.append(f"at {bounds[side]:.3g} it is too large to compute")
                    continue
                rows.append((*bounds, *moved))
                effects.append(f"at {bounds[side]:.3g} it is {plain(moved[0])}")
            text = f"The posterior leans on the {name} bound of p: {', '.join(effects)}. Justify that bound from other data."
            warnings.append(Caution(text, "prior"))
    return pd.DataFrame(rows, columns=["lowest p", "highest p", "infected", "lower", "upper"]), warnings
