"""your_data/visits: a size from one service's register."""

from functools import partial

import pandas as pd

from kpsize_core.errors import require_choice
from kpsize_core.methods.visits import chao, truncated_poisson, zelterman
from kpsize_core.studies.findings import (
    ESTIMATE,
    SENSITIVITY,
    Comparison,
    Estimates,
    Findings,
    headline,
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
    return Findings(
        {"size": fit},
        {ESTIMATE: headline(fit, 0, minimum), SENSITIVITY: [compared, figure, Estimates(fits, "method")]},
        f"We estimated the people who never came from the numbers who came once, twice and more often ({fit.method}). "
        "The 95% confidence interval is log-normal in the unseen number, with the variance that the R package "
        "singleRcapture uses.",
        cite=[fit],
    )
