"""your_data/visits: a size from one service's register."""

from functools import partial

import pandas as pd

from kpsize_core.errors import require_choice
from kpsize_core.estimate import Estimate
from kpsize_core.methods.visits import chao, truncated_poisson, zelterman
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    SIDE_BY_SIDE,
    Comparison,
    Estimates,
    Findings,
    Summary,
    headline,
    sensitivity,
    those_that_work,
)

METHODS = {"chao": chao, "zelterman": zelterman, "truncated_poisson": truncated_poisson}


def analyse(table: pd.DataFrame, *, method: str = "chao") -> Findings:
    fit = METHODS[require_choice("method", method, METHODS)](table)
    every = those_that_work({name: partial(estimator, table) for name, estimator in METHODS.items()})
    fits = {result.method: result for result in every.values()}
    minimum = (
        "This counts the people who could use this service, so it is a minimum for the whole population."
    )
    compared = (
        "The three methods agree when everyone comes at the same rate. "
        "The more people differ, the further apart they fall."
    )
    figure = Comparison(fits, "Three methods", marks={"People seen": table["count"].sum()})
    new_codes = "Someone who comes back under a new code looks like two people who came once. That raises the estimate."
    merged = those_that_work(
        {"A tenth of single visits were returns": lambda: METHODS[method](_with_returns(table))}
    )
    others = [*(result for name, result in fits.items() if name != fit.method), *merged.values()]
    return Findings(
        {"size": fit},
        {
            ESTIMATE: headline(fit, 0, minimum),
            SIDE_BY_SIDE: [compared, figure, Estimates(fits, "method")],
            SENSITIVITY: sensitivity({"As reported": fit, **merged}, new_codes),
        },
        f"We estimated the people who never came from the numbers who came once, twice and more often ({fit.method}). "
        "The 95% confidence interval is log-normal in the unseen number, with the variance that the R package "
        "singleRcapture uses.",
        cite=[fit],
        summary=_summary(table, fit, minimum, others),
    )


def _with_returns(table: pd.DataFrame) -> pd.DataFrame:
    """The table if a tenth of those who came once were really half as many people who came twice."""
    pairs = round(table["count"][table["visits"] == 1].sum() / 20)
    return table.assign(count=table["count"] + pairs * table["visits"].map({1: -2, 2: 1}).fillna(0))


def _summary(table: pd.DataFrame, fit: Estimate, scope: str, others: list[Estimate]) -> Summary:
    seen, once = int(table["count"].sum()), table["count"][table["visits"] == 1].sum()
    rows = {"In the register": Estimate(seen, label=fit.label, seen=seen), "The estimate": fit}
    return Summary(
        {"size": fit},
        f"Repeat visits to one service ({fit.method})",
        Comparison(rows, "People seen, and the estimate", compact=True),
        [f"The register held {seen:,} people, of whom {once:,.0f} came once."],
        blind_spot="People who would never use this service are missed. Anyone who came back under a new code "
        "was counted twice, which makes the estimate too high.",
        to_collect=[
            "Ask a sample of clients whether they have ever used another code.",
            "Match this register with a second one, and use capture-recapture.",
            "In the next survey, ask about this service. That gives a multiplier, and shows who never comes.",
        ],
        scope=scope,
        others=others,
        doubts=["It rests on one service's register, so nothing has been cross-checked."],
    )
