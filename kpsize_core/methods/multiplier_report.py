"""A table of benchmarks, row by row."""

from typing import Any

import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.estimate import Estimate
from kpsize_core.methods.multiplier import multiplier

_WITHOUT_REPEATS = 0.9


def _estimate(row: pd.Series, more_design_effect: float = 1, benchmark_share: float = 1) -> Estimate:
    given = row.dropna()
    counted = "overlap" if "overlap" in given else "proportion"
    share: dict[str, Any] = {counted: given[counted]}
    if "proportion_lower" in given:
        share["proportion_limits"] = given["proportion_lower"], given["proportion_upper"]
    else:
        share["design_effect"] = given.get("design_effect", 1) * more_design_effect
    benchmark = max(given["benchmark"] * benchmark_share, given.get("overlap", 0))
    return multiplier(benchmark, given.get("survey_size"), **share)


def each_multiplier(table: pd.DataFrame) -> tuple[dict[str, Estimate], list[str]]:
    """The estimate from each row that gives one, and notes on the others and on any disagreement."""
    sizes, notes = {}, []
    for number, row in table.iterrows():
        try:
            sizes[row["name"]] = _estimate(row).labelled(table.attrs.get("label", ""))
        except DataError as error:
            notes.append(f"{table.attrs.get('source', 'The table')}, row {number}: {error}")
    if not sizes:
        raise DataError("\n".join(notes))
    lowers, uppers = zip(*((size.lower, size.upper) for size in sizes.values()), strict=True)
    if max(lowers) > min(uppers):
        notes.append(
            "Some intervals do not overlap. At least one benchmark does not match its survey question."
        )
    return sizes, notes


def other_analyses(table: pd.DataFrame) -> dict[str, Estimate]:
    """Each estimate with a larger design effect, and with a benchmark that counts some people twice."""
    found = {}
    for _, row in table.iterrows():
        if pd.isna(row.get("proportion_lower")):
            found[f"{row['name']}: twice the design effect"] = _estimate(row, more_design_effect=2)
        found[f"{row['name']}: a tenth of the benchmark is repeats"] = _estimate(
            row, benchmark_share=_WITHOUT_REPEATS
        )
    return {name: result.labelled(table.attrs.get("label", "")) for name, result in found.items()}
