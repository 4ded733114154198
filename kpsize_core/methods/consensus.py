"""One estimate from several: the Triangulator (Fellows and Corcoran), or the spread seen in the field."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, logit

from kpsize_core.errors import DataError, require_choice, require_number, require_positive
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods import consensus_field
from kpsize_core.methods.consensus_field import FieldSpread
from kpsize_core.methods.consensus_model import (
    FLAT,
    SHARED_BY_A_SURVEY,
    Evidence,
    NormalPrior,
    Posterior,
    SpreadPrior,
)
from kpsize_core.methods.consensus_table import has_limits, labelled_estimates, shared_surveys
from kpsize_core.rounding import plain
from kpsize_core.tables.problems import in_words

Scale = Callable[[np.ndarray], np.ndarray]
Spread = Literal["triangulator", "field"]
SPREADS: tuple[Spread, ...] = ("field", "triangulator")
_SCALES: dict[str, tuple[Scale, Scale]] = {"log": (np.log, np.exp), "logit": (logit, expit)}
_TRIANGULATOR = "Fellows and Corcoran, Triangulator 0.1"
# The normal's 97.5th and 75th percentiles, and the default scale of τ, as the Triangulator writes them.
_Z95, _Z75, _TAU_MULTIPLIER = 1.96, 0.674, 0.01
_HALF_CAUCHY_GRID = np.linspace(-14, 18, 1600)  # log τ, about the prior's scale
_PRIOR_DRIVES = 1.2  # the factor by which a prior may move the answer without a warning
_FAR_APART = 10  # the highest estimate over the lowest


def consensus(
    estimates: pd.DataFrame,
    *,
    spread: Spread | FieldSpread = "triangulator",
    prior: tuple[float, float] | None = None,
    bounds: tuple[float, float] | None = None,
    tau_multiplier: float = _TAU_MULTIPLIER,
    scale: Literal["log", "logit"] = "log",
) -> Estimate:
    """The posterior median of a size (or, on the logit scale, a proportion) that several studies estimated.

    On that scale, estimate i is Normal(θ, τ² + σ_i²). σ_i is its interval's width / 3.92, divided by
    design_confidence / 100. `spread` sets the prior of τ, the SD between methods.

    "triangulator": τ is half-Cauchy, with `tau_multiplier` times the estimates' SD as its scale (Fellows and
    Corcoran). Estimates with no limits are left out, and the column survey is not used; each draws a warning.

    "field": τ is log-normal, as learned from the estimates compiled by Stevens et al. (2024). So is the σ of an
    estimate with no limits. Estimates with the same survey have up to half of their variance in common.

    `prior` is the median and 75th percentile of a normal prior on θ, which is otherwise flat; `bounds` cut it.
    `tables["weights"]` gives each study's widened interval and its share of the evidence.
    """
    forward, back = _SCALES[require_choice("scale", scale, _SCALES)]
    field = _field_spread(spread, tau_multiplier)
    table, warnings = labelled_estimates(estimates), list[Caution]()
    if field is None:
        table, warnings = _for_the_triangulator(table)
    top = 1 - 1e-12 if scale == "logit" else np.inf
    require_number(
        "On the logit scale, the highest upper", table["upper"].fillna(table["estimate"]).max(), high=top
    )
    belief, ends = _prior(prior, forward, top), _ends(bounds, forward, top)

    evidence = _evidence(table, forward, field)
    tau = field.prior() if field else _half_cauchy(evidence.y, tau_multiplier)
    posterior = Posterior(evidence, tau, belief)
    value, lower, upper = back(posterior.quantiles(ends))
    if prior:
        alone = back(Posterior(evidence, tau).quantiles(ends))[0]
        if abs(np.log(value / alone)) > np.log(_PRIOR_DRIVES):
            text = f"The prior drives this answer: without it, the estimate is {plain(alone)}. Report both."
            warnings.append(Caution(text, "prior"))
    warnings += _field_warnings(table) if field else _disagreement(evidence)
    if len(table) == 1:
        text = "There is only one estimate, so nothing has been cross-checked. Add another method."
        warnings.append(Caution(text))

    share = posterior.weights() if field else (1 / evidence.variance) / (1 / evidence.variance).sum()
    widened = back(evidence.y + _Z95 * np.sqrt(evidence.variance) * [[-1], [1]])
    low, high = np.where(has_limits(table), widened, np.nan)
    return Estimate(
        value,
        lower,
        upper,
        "credible",
        "Consensus, with the spread seen in the field" if field else "Consensus",
        {"spread": spread, "prior": prior, "bounds": bounds, "tau_multiplier": tau_multiplier},
        _assumptions(table, field),
        warnings,
        [f"{name}: {weight:.0%} of the weight" for name, weight in zip(table["name"], share, strict=True)],
        f"{_TRIANGULATOR}. {consensus_field.CITATION}" if field else _TRIANGULATOR,
        "share" if scale == "logit" else "count",
        table.attrs.get("label", ""),
        diagnostics={"spread": posterior.typical_spread()},
        tables={"weights": table[["name", "estimate"]].assign(lower=low, upper=high, weight=share)},
    )


def _field_spread(spread: Spread | FieldSpread, tau_multiplier: float) -> FieldSpread | None:
    """The figures for the spread between methods, or None for the Triangulator."""
    if not isinstance(spread, FieldSpread):
        if require_choice("spread", spread, SPREADS) == "triangulator":
            return None
        spread = consensus_field.field_spread()
    if tau_multiplier != _TAU_MULTIPLIER:
        raise DataError('tau_multiplier belongs to the Triangulator. Leave it out with spread="field".')
    return spread


def _for_the_triangulator(table: pd.DataFrame) -> tuple[pd.DataFrame, list[Caution]]:
    """The rows that it can weigh, and a warning of each thing in the table that it cannot use."""
    usable, warnings = has_limits(table), []
    if not usable.any():
        raise DataError(
            "No estimate has limits, and the Triangulator weighs estimates by their limits. "
            'Give lower and upper, or set spread = "field".'
        )
    if not usable.all():
        names = in_words(list(table.loc[~usable, "name"]))
        text = f'The Triangulator needs limits, so it left out {names}. The spread "field" uses them all.'
        warnings.append(Caution(text, "model"))
    if shared_surveys(table[usable]):
        text = (
            "The Triangulator takes estimates that share a survey as unrelated, so its interval is too narrow. "
            'The spread "field" allows for that.'
        )
        warnings.append(Caution(text, "model"))
    return table[usable], warnings


def _evidence(table: pd.DataFrame, forward: Scale, field: FieldSpread | None) -> Evidence:
    y, low, high = forward(table[["estimate", "lower", "upper"]].to_numpy(float).T)
    error, survey = (high - low) / (2 * _Z95), np.arange(len(table))
    if field:
        error = np.where(has_limits(table), error, field.no_limits_sd)
        for rows in shared_surveys(table):
            survey[rows] = rows[0]
    trust = table["design_confidence"].fillna(100).to_numpy(float) / 100
    return Evidence(y, (error / trust) ** 2, survey)


def _half_cauchy(y: np.ndarray, multiplier: float) -> SpreadPrior:
    """The Triangulator's prior of τ, with its rule for a single estimate."""
    scatter = np.sqrt(y.var(ddof=1) + 1e-6 if len(y) > 1 else max(y[0], 1))
    ratio = np.exp(_HALF_CAUCHY_GRID)
    tau = require_positive("tau_multiplier", multiplier) * scatter * ratio
    return SpreadPrior(tau, _HALF_CAUCHY_GRID - np.log1p(ratio**2))


def _prior(prior: tuple[float, float] | None, forward: Scale, top: float) -> NormalPrior:
    if not prior:
        return FLAT
    median = require_positive("The prior's median", prior[0])
    quartile = require_number("The prior's 75th percentile", prior[1], 1.001 * median, top)
    centre, q75 = forward(np.array([median, quartile]))
    return NormalPrior(centre, (_Z75 / (q75 - centre)) ** 2)


def _ends(bounds: tuple[float, float] | None, forward: Scale, top: float) -> np.ndarray:
    if not bounds:
        return np.array([-np.inf, np.inf])
    low = require_positive("The lower bound", bounds[0])
    return forward(np.array([low, require_number("The upper bound", bounds[1], low, top)]))


def _disagreement(evidence: Evidence) -> list[Caution]:
    """Cochran's test that the estimates agree within their intervals."""
    y, variance = evidence.y, evidence.variance
    misfit = ((y - np.average(y, weights=1 / variance)) ** 2 / variance).sum()
    if len(y) == 1 or chdtrc(len(y) - 1, misfit) >= 0.05:
        return []
    text = "The estimates disagree by more than their intervals allow. Find out why, and lower design_confidence."
    return [Caution(text, "model")]


def _field_warnings(table: pd.DataFrame) -> list[Caution]:
    found = []
    if (factor := table["estimate"].max() / table["estimate"].min()) > _FAR_APART:
        text = (
            f"The highest estimate is {plain(factor, 2)} times the lowest. "
            "Check that they are of the same people, place and period."
        )
        found.append(Caution(text, "model"))
    if len(table) > 1 and table["method"].notna().all() and table["method"].nunique() == 1:
        text = "All the estimates come from one method, so they share its bias. Add another method."
        found.append(Caution(text, "model"))
    return found


def _assumptions(table: pd.DataFrame, field: FieldSpread | None) -> list[str]:
    same = "All the estimates are of the same people, place and period."
    if field is None:
        return [same, "Their errors are unrelated: they share no survey, and no bias."]
    found = [same, "Methods disagree here about as much as they have in studies in sub-Saharan Africa."]
    if not has_limits(table).all():
        found.append("An estimate with no limits is as far out as such estimates were in those studies.")
    if shared_surveys(table):
        found.append(
            f"Estimates from one survey have up to {SHARED_BY_A_SURVEY:.0%} of their variance in common."
        )
    else:
        found.append("Their errors are unrelated. If some share a survey, name it in a column called survey.")
    return [
        *found,
        "No bias is common to all the methods. Such a bias cannot be seen, and is not in the interval.",
    ]
