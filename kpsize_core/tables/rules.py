"""What must hold between the cells of each kind of table. A comparison with a blank cell passes."""

from collections.abc import Callable

import pandas as pd

from kpsize_core.tables.cells import tidy
from kpsize_core.tables.layouts import list_names, overlap_pair, sources_of
from kpsize_core.tables.problems import Problems

MOST_LISTS, MOST_STRATA = 8, 100


def _within(table: pd.DataFrame, problems: Problems, part: str, whole: str) -> None:
    if part in table and whole in table:
        for row, (a, b) in table.loc[table[part] > table[whole], [part, whole]].iterrows():
            sizes = f"{part} ({problems.count(a)}) is larger than {whole} ({problems.count(b)})"
            problems.row(row, f"{sizes}. Are the two columns swapped?")


def _positive(
    table: pd.DataFrame, problems: Problems, name: str, remedy: str = "It must be above 0."
) -> None:
    if name in table:
        problems.row(table.index[table[name] <= 0], f"{name} is zero or less. {remedy}")


def _once(table: pd.DataFrame, problems: Problems, *names: str) -> None:
    for values, rows in table[table.duplicated(list(names), keep=False)].groupby(list(names)):
        what = " with ".join(f"{name} '{tidy(value)}'" for name, value in zip(names, values, strict=True))
        problems.row(rows.index, f"{what} is repeated. Merge the rows, or name them differently.")


def _filled(table: pd.DataFrame, problems: Problems, name: str) -> None:
    if name in table:
        problems.row(problems.blank_rows(table[name]), f"{name} is blank. Fill it in on every row.")


def _districts(table: pd.DataFrame, problems: Problems) -> None:
    _once(table, problems, "district")
    _positive(table, problems, "population")
    if "region" in table and table["region"].notna().any():
        _filled(table, problems, "region")
    columns = list(table.columns)
    counted, guessed = sources_of(columns, "count_"), sources_of(columns, "guess_")
    for name in [f"count_{s}" for s in counted] + [f"guess_{s}" for s in guessed]:
        _within(table, problems, name, "population")
    for source in guessed:
        _positive(
            table, problems, f"guess_{source}", "A guess is read on the log scale. Leave it blank instead."
        )
    pairs = []
    for name in (name for name in columns if name.startswith("overlap_")):
        pair = overlap_pair(name, counted)
        if pair is None or set(pair) in pairs:
            known = ", ".join(counted) or "none"
            problems.table(
                f"{name} must name two count columns, as a pair used once. The counts are: {known}."
            )
            continue
        pairs.append(set(pair))
        first, second = (f"count_{source}" for source in pair)
        for whole in (first, second):
            _within(table, problems, name, whole)
            lacking = problems.blank_rows(table[whole]).intersection(table.index[table[name].notna()])
            problems.row(
                lacking, f"{name} is given but {whole} is blank. An overlap needs both of its counts."
            )
        crowded = table[first] + table[second] - table[name] > table["population"]
        crowded &= table[[first, second]].max(axis=1) <= table["population"]
        problems.row(
            table.index[crowded], f"{first} and {second} hold more people than population. Check all three."
        )


def _sites(table: pd.DataFrame, problems: Problems) -> None:
    _once(table, problems, "site", "source")
    _positive(table, problems, "survey_size")
    for part, whole in [("survey_size", "population"), ("overlap", "survey_size"), ("overlap", "source_total"),
                        ("at_least", "source_total"), ("at_least", "population")]:  # fmt: skip
        _within(table, problems, part, whole)
    for site, rows in table.groupby("site"):
        for name in ("population", "survey_size"):
            if rows[name].nunique() > 1:
                problems.row(
                    rows.index, f"site '{site}' has more than one {name}. Give the same on each row."
                )
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, "pool", "at_least"])))
    room = table["population"] - table["survey_size"] + table["overlap"]
    crowded = (
        table["pool"].isna() & (table["source_total"] > room) & (table["survey_size"] <= table["population"])
    )
    crowded |= (table["at_least"] > room) & (table["at_least"] <= table["population"])
    problems.row(
        table.index[crowded], "the survey and the source hold more people than population. Check all three."
    )
    for (source, pool), rows in table.groupby(["source", "pool"]):
        total, what = rows["source_total"].max(), f"pool '{pool}' of source '{source}'"
        known = rows[["overlap", "at_least"]].max(axis=1)
        if rows["source_total"].nunique() > 1:
            problems.row(
                rows.index, f"{what} has more than one source_total. Repeat the joint total on each row."
            )
        elif known.sum() > total >= known.max():
            text = f"the overlaps and at_least of {what} add up to {problems.count(known.sum())}"
            text += f", above its total ({problems.count(total)})"
            problems.row(rows.index, f"{text}. Is source_total the joint total?")
        elif total > room[rows.index].sum(skipna=False):
            problems.row(
                rows.index, f"{what} has more people than its sites' populations can hold. Check them."
            )


def _rounds(table: pd.DataFrame, problems: Problems) -> None:
    _once(table, problems, "period")
    _positive(table, problems, "tested", "Remove a round in which nobody was tested.")
    _within(table, problems, "positive", "tested")
    _within(table, problems, "marker_positive", "tested")
    if len(table) < 2:
        problems.table(
            "there is a single round, and the removal model needs at least two. Add the other rounds."
        )


def _lists(table: pd.DataFrame, problems: Problems) -> None:
    names = list_names(list(table.columns))
    _filled(table, problems, "count")
    _filled(table, problems, "stratum")
    if not 2 <= len(names) <= MOST_LISTS:
        remedy = (
            "Name the ones to use in the option lists."
            if len(names) > 2
            else "Each needs a column of 1 and 0."
        )
        problems.table(f"it has {len(names)} lists, and the methods take 2 to {MOST_LISTS}. {remedy}")
        return
    unseen = (table[names] == 0).all(axis=1) & (table["count"] > 0 if "count" in table else True)
    problems.row(
        table.index[unseen],
        "these people are on no list, so they cannot have been seen. Check the lists' coding.",
    )
    if "stratum" in table and table["stratum"].nunique() > MOST_STRATA:
        problems.table(
            f"stratum has over {MOST_STRATA} values. Use a few large groups, and never an identifier."
        )


def _visits(table: pd.DataFrame, problems: Problems) -> None:
    _once(table, problems, "visits")
    _positive(table, problems, "visits", "People who never came are what we estimate. Remove the row.")
    if "or_more" in table:
        early = (table["or_more"] == 1) & (table["visits"] < table["visits"].max())
        problems.row(table.index[early], "or_more is 1, but another row has more visits. Join those rows.")


def _multipliers(table: pd.DataFrame, problems: Problems) -> None:
    _once(table, problems, "name")
    for name in ("benchmark", "survey_size", "design_effect"):
        _positive(table, problems, name)
    _within(table, problems, "overlap", "survey_size")
    _within(table, problems, "overlap", "benchmark")
    _within(table, problems, "proportion_lower", "proportion")
    _within(table, problems, "proportion", "proportion_upper")
    _positive(table, problems, "proportion_lower", "A lower limit of 0 leaves the size with no upper limit.")
    given = table.reindex(
        columns=["survey_size", "overlap", "proportion", "proportion_lower", "proportion_upper"]
    )
    blank = {name: problems.blank_rows(given[name]) for name in given}
    neither = blank["overlap"].intersection(blank["proportion"])
    problems.row(neither, "it has neither overlap nor proportion. Give one of the two.")
    no_limits = blank["proportion_lower"].intersection(blank["proportion_upper"])
    problems.row(
        no_limits.intersection(blank["survey_size"]),
        "it has no survey_size, so there can be no interval. Give that, or proportion_lower and proportion_upper.",
    )
    incomplete = blank["proportion_lower"].union(blank["proportion_upper"]).union(blank["proportion"])
    problems.row(
        incomplete.difference(no_limits).difference(neither),
        "proportion, proportion_lower and proportion_upper go together. Give all three, or neither limit.",
    )
    problems.row(
        table.index[given["proportion_lower"] == given["proportion_upper"]],
        "proportion_lower equals proportion_upper. Give a real interval.",
    )
    clash = (given["overlap"] / given["survey_size"] - given["proportion"]).abs() > 0.0051
    problems.row(table.index[clash], "overlap and proportion disagree. Keep the one that you trust.")


def _consensus(table: pd.DataFrame, problems: Problems) -> None:
    for _, rows in table[table.duplicated(keep=False)].groupby("name"):
        problems.row(rows.index, "the same estimate is repeated. Keep one row, or name them differently.")
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, "lower", "upper"])))
    no_lower, no_upper = (problems.blank_rows(table[name]) for name in ("lower", "upper"))
    for blank, rows, other in (("lower", no_lower, "upper"), ("upper", no_upper, "lower")):
        problems.row(
            rows.intersection(table.index[table[other].notna()]),
            f"{blank} is blank, but {other} is given. Give both limits, or neither.",
        )
    _positive(table[table["lower"].isna()], problems, "estimate")
    _positive(table, problems, "lower", "Give at least the number of people whom the study saw.")
    _within(table, problems, "lower", "estimate")
    _within(table, problems, "estimate", "upper")
    problems.row(table.index[table["lower"] == table["upper"]], "lower equals upper. Give a real interval.")
    if "design_confidence" in table:
        outside = (table["design_confidence"] <= 1) | (table["design_confidence"] > 100)
        problems.row(
            table.index[outside], "design_confidence must be above 1 and at most 100. For 70%, write 70."
        )


RULES: dict[str, Callable[[pd.DataFrame, Problems], None]] = {
    "districts": _districts,
    "sites": _sites,
    "rounds": _rounds,
    "lists": _lists,
    "visits": _visits,
    "multipliers": _multipliers,
    "consensus": _consensus,
}
