"""your_data/districts: a national total when only some districts have data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.estimate import Estimate
from kpsize_core.models.districts.fit import districts
from kpsize_core.models.districts.national import DistrictPriors
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    Estimates,
    Findings,
    Histogram,
    Places,
    headline,
    parts_of,
    sensitivity,
)
from kpsize_core.tables.cells import column_name

BY_REGION, BY_DISTRICT, SOURCES = "By region", "By district", "What the model learnt about the sources"
_DRAWS = 1000
_MORE_OVERLAP = 1.2
_FACTOR_OF_TWO = 0.35  # half the log of 2, so that two SDs span it


def analyse(
    table: pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    rho: float = 1,
    priors: str = "recommended",
    draws: int = 3000,
    seed: int = 1,
) -> Findings:
    spelt = [column_name(name) for name in covariates]
    fit = districts(
        table, rho=rho, covariates=spelt, priors=DistrictPriors.named(priors), draws=draws, seed=seed
    )
    measured = f"The districts that have data hold {fit['total_with_data']}. The rest is prediction."
    figure = Histogram("People in all districts", fit, "The totals that fit the data")
    sizes, regions = fit.group("size"), fit.group("region_size")
    by_region = Places(regions, "region", {"share": fit.group("region_prevalence")})
    basis = {
        name: "predicted" if "predicted" in size.method else "local data" for name, size in sizes.items()
    }
    visible_people = "People who are easy to find tend to be on both lists, which makes an estimate too low."
    return Findings(
        parts_of(fit, "total", "size:", "region_size:"),
        {
            ESTIMATE: headline(fit, table["population"].sum(), measured, figure),
            BY_REGION: [by_region if regions else "No regions were given."],
            BY_DISTRICT: [Places(sizes, "district", {"share": fit.group("prevalence"), "basis": basis})],
            SOURCES: [Estimates(_about_sources(fit), "quantity")],
            SENSITIVITY: sensitivity(other_analyses(fit, table), visible_people),
        },
        methods_paragraph(fit),
        cite=[fit],
    )


def _about_sources(fit: Estimate) -> dict[str, Estimate]:
    titles = {
        "mean_inclusion": "Share that {} reaches, in an average district",
        "guess_bias": "Log of guess over truth, for {}",
        "effect": "Effect of one SD of {} on the log odds",
    }
    return {
        title.format(name): part
        for family, title in titles.items()
        for name, part in fit.group(family).items()
    }


def other_analyses(fit: Estimate, table: pd.DataFrame) -> dict[str, Estimate]:
    """The total as reported, and with one assumption changed at a time."""

    def refit(**changes: Any) -> Estimate:
        return districts(table, draws=_DRAWS, **{**fit.inputs, **changes})

    priors = fit.inputs["priors"]
    found = {"As reported": fit, "Nobody in the districts without data": fit["total_with_data"]}
    if priors == DistrictPriors():
        found["With the recommended priors"] = refit(priors=DistrictPriors.recommended())
    else:
        found["With the paper's priors"] = refit(priors=DistrictPriors())
    with suppress(DataError):  # dependence cannot be set where one list is in two overlaps
        found["Lists overlap 20% more than assumed"] = refit(rho=_MORE_OVERLAP * fit.inputs["rho"])
    if fit.group("guess_bias"):
        trusting = replace(priors, bias_sd=_FACTOR_OF_TWO, guess_sd=_FACTOR_OF_TWO)
        found["Guesses trusted to a factor of 2"] = refit(priors=trusting)
    return found


def methods_paragraph(fit: Estimate) -> str:
    priors, checks = fit.inputs["priors"], fit.diagnostics
    used = "The priors were theirs."
    if priors != DistrictPriors():
        used = (
            f"The priors differed from theirs: mean prevalence was Beta{priors.mean_prevalence}, a and b could be as low "
            f"as {priors.least_shape:g}, and the density of log(a + b) was proportional to min(a, b) to the power "
            f"{-priors.concentration_decay:g}."
        )
    return (
        "We used the Bayesian hierarchical model of Bao, Raftery and Reddy (2015). Prevalence and each source's reach "
        "vary between districts as Beta(a, b) distributions, and districts without data are predicted from these. "
        f"{used} Estimates are posterior medians with 95% credible intervals. Adaptive importance sampling gave "
        f"{checks['effective_draws']:,.0f} effective draws, with a Pareto k of {checks['pareto_k']:.1f} (at most 0.7 "
        f"is good). The Monte Carlo error of the total is {checks['monte_carlo_error'] / fit.value:.1%}."
    )
