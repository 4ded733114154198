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


def _statistics(fits: Fits, data: Histories) -> pd.DataFrame:
    unseen, parameters = np.exp(fits.coefficients[:, 0].clip(max=100)), fits.used.sum(1)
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

    warnings = []
    if found["df"] > 0 and chdtrc(found["df"], found["deviance"]) < 0.01:
        text = f"This model fits badly (deviance {found['deviance']:.1f} on {found['df']:.0f} degrees of freedom)."
        warnings.append(
            Caution(f"{text} Do not trust its interval. Allow for links, or for unequal visibility.", "model")
        )
    if found["df"] == 0 and len(data.names) > 2:
        text = "This model has as many terms as there are counts, so it fits any table and cannot be checked."
        warnings.append(Caution(f"{text} Compare it with simpler ones.", "model"))
    if upper is None or upper > 10 * lower:
        warnings.append(
            Caution(
                "The data hardly limit the size from above. Report the lower limit, or use a simpler model."
            )
        )
    if "[" in model:
        about = ["Lists depend on each other only within the model's groups, and never all at once."]
    elif "h" in model:
        about = [
            "People differ in visibility"
            + (" in any way, so this is a lower bound." if not_negative else ", in this model's shape.")
        ]
    else:
        about = [
            "The lists are independent, and everyone has the same chance"
            + (" on all of them." if "0" in model else " on each.")
        ]
    numbered = ", ".join(f"{at} {name}" for at, name in enumerate(data.names, 1))
    return Estimate(
        value, min(lower, value), upper and max(upper, value), "confidence", f"Log-linear {model}",
        {"model": model, "lists": data.names}, [*about, MATCHED, CLOSED], warnings,
        [f"Lists: {numbered}", f"{data.seen:,} seen + {plain(value - data.seen)} unseen", "Limits: profile likelihood"],
        citation="Rivest and Baillargeon, Rcapture 1.4; Cormack (1992) for the interval",
        label=data.label,
        diagnostics=found,
        seen=data.seen,
    )  # fmt: skip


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
    rivals, warnings = ranking["size"][ranking[by] <= ranking[by][0] + 4], list(best.warnings)
    if rivals.max() > 1.5 * rivals.min():
        text = f"Models that fit about equally well give from {plain(rivals.min())} to {plain(rivals.max())}."
        warnings.append(
            Caution(
                f"{text} The data cannot choose; report that spread, or average over the models.",
                "model",
                rivals.min(),
                "Models that fit about equally well disagree, and the data cannot choose.",
            )
        )
    left_out = [f"{(~exists).sum()} more have no estimate, and are left out"] * (not exists.all())
    return replace(
        best,
        warnings=warnings,
        assumptions=[
            *best.assumptions,
            "The chosen model is the right one: the interval ignores the choosing.",
        ],
        working=[*best.working, f"The best of {exists.sum():,} models by {by.upper()}", *left_out],
        tables={"ranking": ranking, "no estimate": pd.DataFrame({"model": names[~exists]})},
    )
