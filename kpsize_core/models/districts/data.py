"""A checked table of districts as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.tables.checks import checked
from kpsize_core.tables.layouts import overlap_pair, sources_of
from kpsize_core.tables.problems import Problems


class Overlap(NamedTuple):
    """The people on `both` of two counted sources. `district` is a position among the districts with data."""

    district: int
    first: int
    second: int
    both: float


class SharedLists(NamedTuple):
    """Whether some district has a list in two overlaps, and whether some has a ring of overlaps."""

    in_two_overlaps: bool
    ring: bool


class Districts:
    """`population`, `counts`, `guesses`, `seen` and `least` cover the districts with data, at positions `known`.

    `seen` is the different people that the counts prove. `least` is the same, but at least 1 beside a guess.
    `counts` and `guesses` have a row for each source, with NaN where it was not collected.
    """

    def __init__(self, table: pd.DataFrame, covariates: Sequence[str] = ()) -> None:
        derived = "density" in covariates and "density" not in getattr(table, "columns", ())
        keep = ["area_km2" if derived and name == "density" else name for name in covariates]
        self.table = table = checked(table, "districts", keep)
        self.covariates = list(covariates)
        columns = [name for name in table.columns if table[name].notna().any()]
        self.counted, self.guessed = sources_of(columns, "count_"), sources_of(columns, "guess_")
        counts = table[[f"count_{source}" for source in self.counted]].to_numpy(float).T
        guesses = table[[f"guess_{source}" for source in self.guessed]].to_numpy(float).T
        if not (np.nansum(counts) or np.nansum(guesses)):
            raise DataError(
                "No district has a guess or a count above 0, so there is nothing to estimate from. Add one."
            )
        self.known = np.flatnonzero(np.isfinite(np.vstack([counts, guesses])).any(0))
        self.counts, self.guesses = counts[:, self.known], guesses[:, self.known]
        self.all_populations = table["population"].to_numpy(float)
        self.population = self.all_populations[self.known]

        self.overlaps = self._overlaps(columns)
        self.seen = np.nan_to_num(self.counts).max(0, initial=0.0)
        for at, first, second, both in self.overlaps:
            self.seen[at] = max(self.seen[at], self.counts[[first, second], at].sum() - both)
        self.least = np.maximum(self.seen, np.isfinite(self.guesses).any(0))
        self.features = self._standardised(keep, derived)

    def _overlaps(self, columns: list[str]) -> list[Overlap]:
        found = []
        for name in columns:
            if pair := overlap_pair(name, self.counted):
                first, second = (self.counted.index(source) for source in pair)
                for at, both in enumerate(self.table[name].to_numpy()[self.known]):
                    if np.isfinite(both):
                        found.append(Overlap(at, first, second, both))
        return found

    def _standardised(self, columns: list[str], density_from_area: bool) -> np.ndarray:
        """One row for each covariate, with mean 0 and SD 1 over the districts with data."""
        problems, rows = Problems(self.table.attrs.get("source", "The table")), []
        for name, column in zip(self.covariates, columns, strict=True):
            values = self.table[column]
            if density_from_area and name == "density":
                values = np.log(self.table["population"] / values.where(values > 0))
            problems.row(
                values.index[values.isna()], f"{column} is blank or impossible. Every district needs one."
            )
            among_known = values.iloc[self.known]
            if not among_known.std() > 0:
                problems.table(
                    f"{column} is the same in all districts with data, so it explains nothing. Drop it."
                )
            rows.append((values - among_known.mean()) / among_known.std())
        problems.raise_any()
        return np.array(rows).reshape(len(rows), len(self.table))

    def shared_lists(self) -> SharedLists:
        """Follows the overlaps in turn, keeping the set of lists to which each (district, source) is joined."""
        joined: dict[tuple[int, int], set[tuple[int, int]]] = {}
        shared = ring = False
        for at, first, second, _ in self.overlaps:
            a, b = (joined.get((at, source), {(at, source)}) for source in (first, second))
            shared, ring = shared or len(a) + len(b) > 2, ring or a == b
            joined |= dict.fromkeys(a | b, a | b)
        return SharedLists(shared, ring)
