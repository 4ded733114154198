"""your_data/rounds: people living with HIV, from repeated rounds of testing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.methods.calibration import calibrate
from kpsize_core.models.rounds.fit import rounds
from kpsize_core.rounding import percent
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    SIDE_BY_SIDE,
    Block,
    Comparison,
    Curve,
    Estimates,
    Findings,
    Rows,
    Summary,
    headline,
    parts_of,
    sensitivity,
    those_that_work,
)
from kpsize_core.tables.problems import in_words

BY_ROUND = "Round by round"


def analyse(
    table: pd.DataFrame,
    *,
    repair: Sequence[str] = (),
    p_low: float = 0,
    p_high: float = 0,
    p: float = 0,
    survival: float = 1,
    seed: int = 1,
) -> Findings:
    """`repair` names the rounds to calibrate from the marker. A 0 for p or its bounds leaves them to the paper's rule."""
    calibrations = [calibrate(table, list(repair))] if repair else []
    table = calibrations[0].tables["rounds"] if calibrations else table
    repairs = [f"Repaired {line}." for calibration in calibrations for line in calibration.working]
    bounds = (p_low, p_high or 1) if p_low or p_high else None
    refit = partial(rounds, table, survival=survival, p_bounds=bounds, p=p or None, seed=seed)
    fit = refit()

    low, high = fit.diagnostics["p_low"], fit.diagnostics["p_high"]
    chance = f"{p:.3g}" if p else f"from {low:.3g} to {high:.3g}"
    halved = partial(refit, p=p / 2, p_bounds=None) if p else partial(refit, p_bounds=(low / 2, high))
    others = those_that_work(
        {
            "The first round may have found half as many": halved,
            "Survival 5% lower": partial(refit, survival=0.95 * survival),
        }
    )
    for low_end, high_end, *size in fit.tables["bounds"].itertuples(index=False):
        if not any(other.value == size[0] for other in others.values()):
            title = f"The first round found from {percent(low_end)} to {percent(high_end)}"
            others[title] = Estimate(size[0], size[1], size[2], "credible", label=fit.label, seen=fit.seen)
    caution = "The counts say little about the share of infected people whom the first round found. The answer depends on it."
    found = Estimate(table["positive"].sum(), label=fit.label, seen=round(table["positive"].sum()))
    beside = {"Found positive so far, a minimum": found, "The removal model": replace(fit, warnings=[])}
    return Findings(
        parts_of(fit, "infected:", "undetected:", "population:"),
        {
            ESTIMATE: headline(fit, 0, *repairs),
            SIDE_BY_SIDE: [Estimates(beside, "method")],
            BY_ROUND: _by_round(fit),
            SENSITIVITY: sensitivity({"As reported": fit, **others}, caution),
        },
        f"We used the generalised removal model for open populations of Hsieh et al. (2006), in which the first round "
        f"found an infected person with a chance of {chance}, and survival was {survival:g} between rounds. "
        "The posterior was summed exactly. Estimates are medians "
        "with 95% credible intervals. Population sizes divide by each round's prevalence and carry its uncertainty "
        "(Jeffreys' prior).",
        cite=[fit, *calibrations],
        summary=_summary(table, fit, beside, list(others.values()), repair),
    )


def _summary(
    table: pd.DataFrame,
    fit: Estimate,
    beside: dict[str, Estimate],
    others: list[Estimate],
    repair: Sequence[str],
) -> Summary:
    first, last = table["period"].iloc[[0, -1]]
    described = [
        f"In {len(table)} rounds from {first} to {last}, {table['tested'].sum():,.0f} tests found "
        f"{table['positive'].sum():,.0f} people positive for the first time."
    ]
    if repair:
        described.append(
            f"The positives of {in_words(repair)} in that total were estimated from a marker infection."
        )
    return Summary(
        {"infected": fit},
        "Removal model on rounds of HIV testing",
        Comparison(beside, "People found, and the estimate", compact=True),
        described,
        blind_spot="The tests say little about the share of infected people whom the first round found. "
        "If it was lower than assumed, the true number is higher.",
        to_collect=[
            "Find out from another source, such as a survey, what share of infected people know their result.",
            "Record who has tested before, with a code and no name, so that the rounds can also be matched as lists.",
            "To get the size of the whole population, use a multiplier or capture-recapture. This method gives it poorly.",
        ],
        scope=f"This is for the last round, {last}. It is not the size of the whole population.",
        others=others,
        notation=["p is the chance that the first round finds an infected person."],
        counted="living with HIV",
    )


def _by_round(fit: Estimate) -> list[Block]:
    infected = fit.group("infected")
    rows = [
        {
            "period": name,
            "infected": size,
            "never yet found": fit[f"undetected:{name}"],
            "whole population": fit.parts.get(f"population:{name}"),
        }
        for name, size in infected.items()
    ]
    return [
        Curve("Infected", infected, "People infected", "Round"),
        "The model builds in some rise, so do not report this curve as a trend. "
        "A round with no positives gives no population size.",
        Rows(rows),
    ]
