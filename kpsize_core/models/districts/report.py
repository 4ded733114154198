"""What a report sets beside a fitted district model."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.estimate import Estimate
from kpsize_core.models.districts.fit import districts
from kpsize_core.models.districts.national import DistrictPriors

_DRAWS = 1000
_MORE_OVERLAP = 1.2
_FACTOR_OF_TWO = 0.35  # half the log of 2, so that two SDs span it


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
