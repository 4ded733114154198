"""One log-linear model, or all the hierarchical ones in order of merit."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from kpsize_core.errors import DataError, require_choice, require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.histories import Histories
from kpsize_core.methods.loglinear.designs import design, hierarchical_models, name_of, term_columns
from kpsize_core.methods.loglinear.poisson import Fits, fit_model, fit_poisson, intercept_exists
from kpsize_core.methods.loglinear.profile import profile_limits
from kpsize_core.methods.two_lists import CLOSED, MATCHED
from kpsize_core.rounding import plain

_LARGEST_INTERCEPT = 100  # guards against overflow
# Judgements of when to warn.
_BAD_FIT = 0.01  # the p-value of the deviance
_WIDE = 10  # the upper limit over the lower
_RIVAL_POINTS = 4  # of AIC or BIC, within which a model fits about as well as the best
_RIVALS_DISAGREE = 1.5  # the highest of their sizes over the lowest


def _statistics(fits: Fits, data: Histories) -> pd.DataFrame:
    unseen, parameters = np.exp(fits.coefficients[:, 0].clip(max=_LARGEST_INTERCEPT)), fits.used.sum(1)
    return pd.DataFrame({
        "size": data.seen + unseen,
        "standard_error": np.sqrt(unseen + unseen**2 * fits.variance.clip(0)),
        "deviance": fits.deviance,
        "df": len(data.counts) - 1 - parameters,
        "aic": 2 * parameters - 2 * fits.log_likelihood,
        "bic": np.log(data.seen) * parameters - 2 * fits.log_likelihood,
    })  # fmt: skip


def loglinear(histories: pd.DataFrame, model: str = "Mt") -> Estimate:
    """N = people seen + exp(intercept) of a Poisson model of the histories, with a profile interval.

    `model` is M0 (one chance for all lists), Mt (a chance for each list), Mh or Mth followed by Chao,
    Poisson2, Darroch or Gamma3.5 (people differ), or groups of dependent lists by position, as in "[12,3,4]".
    `diagnostics` holds standard_error, deviance, df, aic and bic. See Rivest and Baillargeon's Rcapture.
    """
    return _fitted(Histories(histories), model)


def _fitted(data: Histories, model: str) -> Estimate:
    data.require_overlap()
    columns, not_negative = design(model, len(data.names))
    fit = fit_model(columns[1:], data.counts[1:], not_negative)
    if not intercept_exists(columns[1:, fit.used[0]], data.counts[1:]):
        raise DataError(
            f"The model {model} gives no estimate: too many histories are empty, so the data cannot fix how many were "
            "missed. Use a model with fewer interactions, or merge two small lists."
        )
    found = _statistics(fit, data).iloc[0].to_dict()
    value = found.pop("size")
    lower, upper = profile_limits(columns, data.counts, not_negative, value - data.seen)

    warnings = _warnings(found, len(data.names), lower, upper)
    numbered = ", ".join(f"{at} {name}" for at, name in enumerate(data.names, 1))
    return Estimate(
        value, min(lower, value), upper and max(upper, value), "confidence", f"Log-linear {model}",
        {"model": model, "lists": data.names}, [_assumption(model, not_negative), MATCHED, CLOSED], warnings,
        [f"Lists: {numbered}", f"{data.seen:,} seen + {plain(value - data.seen)} unseen", "Limits: profile likelihood"],
        citation="Rivest and Baillargeon, Rcapture 1.4; Cormack (1992) for the interval",
        label=data.label,
        diagnostics=found,
        seen=data.seen,
    )  # fmt: skip


def _warnings(found: dict[str, float], lists: int, lower: float, upper: float | None) -> list[Caution]:
    warnings = []
    if found["df"] > 0 and chdtrc(found["df"], found["deviance"]) < _BAD_FIT:
        text = f"This model fits badly (deviance {found['deviance']:.1f} on {found['df']:.0f} degrees of freedom)."
        warnings.append(
            Caution(
                f"{text} Do not trust its interval. Allow for links, or for unequal visibility.",
                "model",
                rules_out=True,
            )
        )
    if found["df"] == 0 and lists > 2:
        text = "This model has as many terms as there are counts, so it fits any table and cannot be checked."
        warnings.append(Caution(f"{text} Compare it with simpler ones.", "model"))
    if upper is None or upper > _WIDE * lower:
        warnings.append(
            Caution(
                "The data hardly limit the size from above. Report the lower limit, or use a simpler model."
            )
        )
    return warnings


def _assumption(model: str, not_negative: int) -> str:
    if "[" in model:
        return "Lists depend on each other only within the model's groups, and never all at once."
    if not_negative:
        return "People differ in visibility in any way, so this is a lower bound."
    if "h" in model:
        return "People differ in visibility, in this model's shape."
    if "0" in model:
        return "The lists are independent, and everyone has the same chance on all of them."
    return "The lists are independent, and everyone has the same chance on each."


def rank_models(
    histories: pd.DataFrame, by: Literal["bic", "aic"] = "bic", max_order: int | None = None
) -> Estimate:
    """The best of all hierarchical models with interactions of up to `max_order` lists.

    `tables["ranking"]` has every model whose estimate exists, best first, and `tables["no estimate"]` the
    rest. The result warns where models within 4 points of the best give very different sizes.
    """
    require_choice("criterion", by, ("bic", "aic"))
    data = Histories(histories)
    data.require_overlap()
    lists = len(data.names)
    models = hierarchical_models(lists, require_whole("max_order", max_order or lists - 1, 1, lists - 1))
    terms = sorted(frozenset().union(*models))
    columns, counts = term_columns(lists, terms)[1:], data.counts[1:]
    used = np.array([[term in model for term in terms] for model in models])
    exists = np.array([counts.all() or intercept_exists(columns[:, row], counts) for row in used])
    names = np.array([name_of(model) for model in models])
    if not exists.any():
        raise DataError(
            "No model gives an estimate from these histories. Check the matching, or merge small lists."
        )
    ranking = _statistics(fit_poisson(columns, counts[None], used[exists]), data)
    ranking.insert(0, "model", names[exists])
    ranking = ranking.sort_values(by, kind="stable", ignore_index=True)

    best = _fitted(data, ranking["model"][0])
    rivals, warnings = ranking["size"][ranking[by] <= ranking[by][0] + _RIVAL_POINTS], list(best.warnings)
    if rivals.max() > _RIVALS_DISAGREE * rivals.min():
        text = f"Models that fit about equally well give from {plain(rivals.min())} to {plain(rivals.max())}."
        warnings.append(
            Caution(
                f"{text} The data cannot choose; report that spread, or average over the models.",
                "model",
                rivals.min(),
                "Models that fit about equally well disagree, and the data cannot choose.",
            )
        )
    working = [*best.working, f"The best of {exists.sum():,} models by {by.upper()}"]
    if not exists.all():
        working.append(f"{(~exists).sum()} more have no estimate, and are left out")
    return replace(
        best,
        warnings=warnings,
        assumptions=[
            *best.assumptions,
            "The chosen model is the right one: the interval ignores the choosing.",
        ],
        working=working,
        tables={"ranking": ranking, "no estimate": pd.DataFrame({"model": names[~exists]})},
    )
