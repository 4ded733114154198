"""Published shares to set an estimate beside. tables/data/SOURCES.md gives their origin."""

from typing import NamedTuple

import pandas as pd

from kpsize_core.rounding import percent, plain
from kpsize_core.studies.about import About
from kpsize_core.tables.datasets import dataset

_AFRICA, _URBAN, _WORLD = "Sub-Saharan Africa", "Sub-Saharan Africa, urban", "World"
_HIGH_FOR_ANY_GROUP, _FAR = 0.1, 5


class Benchmark(NamedTuple):
    """`is_own` says that it is for the user's own region."""

    region: str
    share: float
    stated: str
    source: str
    is_own: bool


def benchmarks_for(about: About) -> list[Benchmark]:
    """At most three, with the user's own region first. There are none for a group that has no published share."""
    table = dataset("benchmarks").query("group == @about.group").set_index("region")
    regions = [about.world_region, _WORLD]
    if about.world_region not in table.index:
        regions = [_WORLD, _AFRICA, _URBAN]
    elif "Africa" in about.world_region:
        regions.insert(1, _URBAN)
    return [
        Benchmark(region, row["percent"] / 100, _in_words(row), row["source"], region == about.world_region)
        for region, row in table.loc[[region for region in regions if region in table.index]].iterrows()
    ]


def implausible(share: float, about: About) -> list[str]:
    """A reason for doubt, if this share is far from every benchmark."""
    published = [benchmark.share for benchmark in benchmarks_for(about)]
    remedy = "Check the reference population, and whom the sources count."
    if share > min(_HIGH_FOR_ANY_GROUP, _FAR * max(published, default=1)):
        return [f"A share of {percent(share)} is far higher than is usually found. {remedy}"]
    if share < min(published, default=0) / _FAR:
        return [f"A share of {percent(share)} is far lower than is usually found. {remedy}"]
    return []


def _in_words(row: pd.Series) -> str:
    share = f"{plain(row['percent'], 3)}% of {row['of']}"
    if pd.isna(row["lower"]):
        return share if pd.isna(row["note"]) else f"{share} ({row['note']})"
    return f"{share} ({row['note']} {plain(row['lower'], 2)}% to {plain(row['upper'], 2)}%)"
