"""your_data/multipliers: one estimate for each service, event or object."""

from typing import Any

import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.estimate import Estimate
from kpsize_core.methods.multiplier import multiplier
from kpsize_core.studies.findings import (
    SENSITIVITY,
    SIDE_BY_SIDE,
    Block,
    Comparison,
    Estimates,
    Findings,
    Notice,
    Share,
    Summary,
    counted,
    sensitivity,
    some,
)

ESTIMATES = "The estimates"
_WITHOUT_REPEATS = 0.9
_MOST_ON_PAGE_ONE = 7


def analyse(table: pd.DataFrame) -> Findings:
    sizes, notes = each_multiplier(table)
    shown: list[Block] = [*map(Notice, notes), Comparison(sizes, "One estimate for each benchmark")]
    shown.append("Do not average these. To combine benchmarks from one survey, use your_data/sites.")
    for name, size in sizes.items():
        shown += [f"**{name}**", size, Share(size)]
    unseen_bias = (
        "A survey that favours a service's users makes that estimate too low, and no interval shows it."
    )
    others = other_analyses(table[table["name"].isin(sizes)])
    return Findings(
        {f"size:{name}": size for name, size in sizes.items()},
        {
            ESTIMATES: shown,
            SIDE_BY_SIDE: [Estimates(sizes, "source")],
            SENSITIVITY: sensitivity(others, unseen_bias),
        },
        methods_paragraph(table[table["name"].isin(sizes)]),
        cite=list(sizes.values()),
        notes=notes,
        summary=_summary(table[table["name"].isin(sizes)], sizes),
    )


def methods_paragraph(table: pd.DataFrame) -> str:
    given = table.reindex(columns=["design_effect", "proportion_lower"]).notna()
    weighted = given["proportion_lower"]
    sentences = [
        "We divided each benchmark by the share of survey respondents who said that they were in it."
    ]
    if not weighted.all():
        sample = "the survey's size divided by its design effect"
        if not given["design_effect"][~weighted].any():
            sample = "the survey's size, as for a simple random sample"
        sentences.append(f"The 95% confidence intervals invert Wilson's limits for that share, at {sample}.")
    if weighted.any():
        names = some(list(table["name"][weighted]))
        sentences.append(
            f"For {names}, the interval inverts the survey's own 95% limits for the weighted share."
        )
    return " ".join(
        [*sentences, "No lower limit was left below the number of different people who were seen."]
    )


def _summary(table: pd.DataFrame, sizes: dict[str, Estimate]) -> Summary:
    steps, lacking = [], table.reindex(columns=["design_effect", "proportion_lower"]).isna().all(axis=1)
    if unweighted := list(table["name"][lacking]):
        steps.append(
            f"Get the survey's design effect for {some(unweighted)}. Without it, the range is too narrow."
        )
    if len(sizes) == 1:
        steps.append("Add a second source. One multiplier cannot be checked against anything.")
    steps.append(
        "Hand out a unique object shortly before the next survey, through people who do not run the services."
    )
    steps.append(
        "Check that each source counts each person once, for the same area and period as its survey question."
    )
    drawn = dict(list(sizes.items())[:_MOST_ON_PAGE_ONE])
    title = "One estimate for each source" if drawn == sizes else f"The first {len(drawn)} sources"
    totals = [f"{row.name} ({row.benchmark:,.0f} people)" for row in table.itertuples()]
    doubts = ["The working group has yet to agree on one figure."]
    if len(sizes) == 1:
        doubts = ["It rests on one source, so nothing has been cross-checked."]
    if unweighted:
        doubts.append(
            f"No design effect was given for {some(unweighted)}, so the range is probably too narrow."
        )
    return Summary(
        sizes,
        f"Multiplier: {some(list(sizes))}",
        Comparison(drawn, title, compact=True),
        [f"We used {counted(len(sizes), 'benchmark')}: {some(totals, 12)}."],
        blind_spot="If the survey favours the people who use a source, that estimate is too low.",
        to_collect=steps,
        doubts=doubts,
        for_annex=[ESTIMATES],
    )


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
