"""your_data/lists: capture-recapture with two to eight lists."""

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.methods.histories import pairwise
from kpsize_core.models.lists import compare_lists
from kpsize_core.models.lists.average import METHOD as AVERAGE
from kpsize_core.models.lists.candidates import RECOMMENDED
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    Block,
    Comparison,
    Estimates,
    Findings,
    Guarded,
    Places,
    headline,
    sensitivity,
)

SIDE_BY_SIDE = "The methods side by side"
_MOST_STRATA_DRAWN = 6  # beyond this, one table holds every stratum's methods
_DESCRIBED = {
    "Chapman": "Chapman's estimator, with exact limits",
    AVERAGE: "a Bayesian average of log-linear models, with any links between pairs of lists and four forms of "
    "unequal visibility. The estimate is the posterior median, with a 95% credible interval",
}


def analyse(table: pd.DataFrame, *, method: str = RECOMMENDED, seed: int = 1) -> Findings:
    fit = compare_lists(table, method=method, seed=seed)
    strata = fit.group("size")
    used = fit.method if fit.group("method") else next(iter(strata.values())).method
    each_pair = (
        "Each pair of lists alone. A pair far below the others overlaps too much. "
        "If all are low, people differ in visibility."
    )
    return Findings(
        {"size": fit} | {f"size:{name}": size for name, size in strata.items()},
        {
            ESTIMATE: headline(fit),
            SIDE_BY_SIDE: _all_methods(fit),
            SENSITIVITY: sensitivity(pairwise(table), each_pair),
        },
        f"We estimated the people on no list by capture-recapture, using {_DESCRIBED.get(used, used)}.",
        cite=[fit, *strata.values()],
    )


def _all_methods(fit: Estimate) -> list[Block]:
    blocks = _side_by_side(fit, "") if fit.group("method") else []
    strata = fit.group("size")
    if len(strata) > _MOST_STRATA_DRAWN:
        beside: dict[str, dict[str, Guarded]] = {}
        for place, size in strata.items():
            for name, other in _converged(size).items():
                if other.method != size.method:
                    beside.setdefault(name, {})[place] = Guarded(other, size=other)
        blocks.append(Places(strata, "stratum", beside))
    elif strata:
        blocks.append(Places(strata, "stratum"))
        for place, size in strata.items():
            smallest = min(size.group("method").values(), key=lambda other: other.lower or 0)
            blocks += [Guarded(block, size=smallest) for block in _side_by_side(size, f" in {place}")]
    if left_out := fit.diagnostics["left out"]:
        blocks.append(
            f"Left out, as too slow for this many strata: {'; '.join(left_out)}. Set method to run one."
        )
    return blocks


def _converged(result: Estimate) -> dict[str, Estimate]:
    return {name: size for name, size in result.group("method").items() if size.has_converged}


def _side_by_side(result: Estimate, where: str) -> list[Block]:
    usable = _converged(result)
    far_apart = max(size.upper or 0 for size in usable.values()) > 5 * result.value
    return [
        f"Reported{where}: **{result.method}**. {result.working[0]}",
        Comparison(usable, f"Every method{where}", log=far_apart),
        Estimates(usable, "method"),
        *(f"{name}: {why}" for name, why in result.diagnostics["refused"].items()),
        *(
            f"{name}: did not converge, so no number is given."
            for name in result.group("method")
            if name not in usable
        ),
    ]
