"""your_data/rounds: people living with HIV, from repeated rounds of testing."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.methods.calibration import calibrate
from kpsize_core.models.rounds.fit import rounds
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    Block,
    Curve,
    Findings,
    Rows,
    headline,
    parts_of,
    sensitivity,
    those_that_work,
)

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
    halved = partial(refit, p=p / 2, p_bounds=None) if p else partial(refit, p_bounds=(low / 2, high))
    others = those_that_work(
        {
            "p, or its lower bound, halved": halved,
            "Survival 5% lower": partial(refit, survival=0.95 * survival),
        }
    )
    caution = "The counts say little about p, so compare the rows with care."
    return Findings(
        parts_of(fit, "infected:", "undetected:", "population:"),
        {
            ESTIMATE: headline(fit, 0, *repairs),
            BY_ROUND: _by_round(fit),
            SENSITIVITY: sensitivity({"As reported": fit, **others}, caution),
        },
        f"We used the generalised removal model for open populations of Hsieh et al. (2006), with p from {low:.3g} to "
        f"{high:.3g} and survival {survival:g} between rounds. The posterior was summed exactly. Estimates are medians "
        "with 95% credible intervals. Population sizes divide by each round's prevalence and carry its uncertainty "
        "(Jeffreys' prior).",
        cite=[fit, *calibrations],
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
