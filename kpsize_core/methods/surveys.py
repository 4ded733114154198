"""Totals from samples: of people in households, and of sites."""

import math

import pandas as pd
from scipy.special import stdtrit

from kpsize_core.errors import DataError, require_number, require_positive, require_share, require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.proportions import effective_size, wilson
from kpsize_core.rounding import percent, plain

_SOURCE = "UNAIDS/WHO and FHI (2003), chapter 4"
_FEW_SAID_YES = 10  # at the effective size; a judgement of when to warn


def population_survey(
    population: float, proportion: float, survey_size: float, design_effect: float = 1
) -> Estimate:
    """N = population × proportion, with Wilson's limits at the survey's effective size.

    The lower limit is at least the respondents who said yes.
    """
    require_positive("population", population)
    share, size = require_share("proportion", proportion), effective_size(survey_size, design_effect)
    low, high = wilson(share, size)
    seen = share * min(survey_size, population)
    warnings = []
    if share * size < _FEW_SAID_YES:
        text = "So few respondents said yes that this says little. Report the upper limit, or use a method for rare groups."
        warnings.append(Caution(text))
    return Estimate(
        population * share,
        max(population * low, seen),
        population * high,
        "confidence",
        "Population survey",
        {
            "population": population,
            "proportion": share,
            "survey_size": survey_size,
            "design_effect": design_effect,
        },
        [
            "People outside households are like those inside.",
            "Respondents tell the truth; if not, this is a minimum.",
        ],
        warnings,
        [f"{plain(population)} × {percent(share, 3)}"],
        _SOURCE,
        seen=seen,
    )


def site_sample(strata: pd.DataFrame) -> Estimate:
    """The total over all sites, from a simple random sample of sites in each stratum.

    `strata` has the columns stratum, sites, sampled, mean and sd (of people a site). The total is
    Σ sites × mean, with variance Σ sites² × (1 − sampled / sites) × sd² / sampled. The limits use
    Student's t with Satterthwaite's degrees of freedom.
    """
    if missing := {"stratum", "sites", "sampled", "mean", "sd"} - set(strata.columns):
        raise DataError(f"The table of strata lacks the columns {', '.join(sorted(missing))}. Add them.")
    total = counted = variance = spread = 0.0
    working = []
    for row in strata.to_dict("records"):
        where = f" in stratum '{row['stratum']}'"
        sites = require_whole("sites" + where, row["sites"], 1)
        sampled = require_whole("sampled" + where, row["sampled"], min(2, sites), sites)
        mean = require_number("mean" + where, row["mean"])
        total, counted = total + sites * mean, counted + sampled * mean
        working.append(f"{row['stratum']}: {sites:,} sites × {plain(mean, 4)} = {plain(sites * mean)}")
        if sampled < sites:
            part = sites * (sites - sampled) * require_number("sd" + where, row["sd"]) ** 2 / sampled
            variance, spread = variance + part, spread + part**2 / (sampled - 1)
    margin = stdtrit(variance**2 / spread, 0.975) * math.sqrt(variance) if variance else 0
    return Estimate(
        total,
        max(total - margin, counted),
        total + margin,
        "confidence",
        "Stratified sample of sites",
        {"strata": len(strata)},
        [
            "The list of sites is complete, and sites were drawn from it at random.",
            "Each person is counted at one site, and nobody there is missed.",
        ],
        working=working,
        citation=_SOURCE,
        label=strata.attrs.get("label", ""),
        diagnostics={"standard_error": math.sqrt(variance)},
        seen=counted,
    )
