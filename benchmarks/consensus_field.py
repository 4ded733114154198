"""Whether a consensus is as sure as it says, on real estimates from a country that it did not learn from.

Each set of estimates is split in two in every way. The halves agree if their consensus figures differ by no
more than their two intervals allow, which should happen 95% of the time. It needs ../shared.
"""

import itertools
import runpy
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from common import ROOT, print_table

import kpsize_core as kp

LEARNING = runpy.run_path(str(ROOT / "tools/learn_field_spread.py"))


def splits(size: int) -> Iterator[tuple[list[int], list[int]]]:
    """Each way to part the rows as evenly as can be, once."""
    for first in itertools.combinations(range(size), size // 2):
        if size % 2 or 0 in first:
            yield list(first), [row for row in range(size) if row not in first]


def reach(fit: kp.Estimate) -> float:
    """Half the interval's width, on the log scale."""
    return float(np.log(fit.upper / fit.lower) / 2)


def judged(case: pd.DataFrame, spread: Any) -> dict[str, Any]:
    table = case[["method", "estimate", "lower", "upper"]]
    agree = []
    for halves in splits(len(table)):
        a, b = (kp.consensus(table.iloc[rows], spread=spread) for rows in halves)
        agree.append(abs(np.log(a.value / b.value)) <= np.hypot(reach(a), reach(b)))
    return {
        "country": case["iso3"].iloc[0],
        "limits": bool(case["lower"].notna().all()),
        "agree": np.mean(agree),
        "factor": np.exp(reach(kp.consensus(table, spread=spread))),
    }


def held_out(sets: list[pd.DataFrame], folds: list[set[str]]) -> pd.DataFrame:
    """Each set, judged with a spread that was learned without the countries of its fold."""
    rows = []
    for countries in folds:
        spread = LEARNING["learn_spread"]([case for case in sets if case["iso3"].iloc[0] not in countries])
        rows += [judged(case, spread) for case in sets if case["iso3"].iloc[0] in countries]
    return pd.DataFrame(rows)


def summary(name: str, rows: pd.DataFrame) -> list[Any]:
    return [name, len(rows), f"{rows['agree'].mean():.1%}", f"{rows['factor'].median():.2f}"]


if __name__ == "__main__":
    sets = LEARNING["cases"](LEARNING["usable"]())
    field = held_out(sets, [{country} for country in sorted({case["iso3"].iloc[0] for case in sets})])
    plain = pd.DataFrame(judged(case, "triangulator") for case in sets if case["lower"].notna().all())
    print_table(
        ["Spread", "Sets", "Halves agree", "Median factor each way"],
        [
            summary("Field", field),
            summary("Field, every estimate with limits", field[field["limits"]]),
            summary("Field, some estimate without", field[~field["limits"]]),
            summary("Triangulator, every estimate with limits", plain),
        ],
    )
    print_table(
        ["Country", "Sets", "Halves agree", "Median factor each way"],
        [summary(str(country), rows) for country, rows in field.groupby("country")],
    )
