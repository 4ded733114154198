"""A checked table of sites as arrays, and what either engine returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from kpsize_core.tables.checks import checked

MAX_CONCENTRATION = 1e6  # where a + b stops, as in the district model


class PooledTotal(NamedTuple):
    """The rows that share one total, and the people left to share among them once each has its least."""

    rows: np.ndarray
    spare: int


class Summary(NamedTuple):
    mean: float
    lower: float
    upper: float


class Sites:
    """`population` and `survey` have an entry for each site, and the other arrays one for each row.

    `outside` counts a source's people who are not in the survey. For a pooled row it is the least that
    the site must hold.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table = checked(table, "sites")
        self.site, names = pd.factorize(table["site"])
        self.names, self.source = list(names), list(table["source"])
        first = table.drop_duplicates("site")
        self.population, self.survey = (
            first[name].to_numpy(np.int64) for name in ("population", "survey_size")
        )
        self.overlap, totals = (table[name].to_numpy(np.int64) for name in ("overlap", "source_total"))
        self.outside = totals - self.overlap
        floors = table.reindex(columns=["at_least"])["at_least"].fillna(0).to_numpy(np.int64)
        self.pools: list[PooledTotal] = []
        for rows in table.groupby(["source", "pool"]).indices.values() if "pool" in table else ():
            if len(rows) > 1:
                self.outside[rows] = np.maximum(floors[rows] - self.overlap[rows], 0)
                spare = totals[rows[0]] - (self.outside + self.overlap)[rows].sum()
                self.pools.append(PooledTotal(rows, int(spare)))
        self.pooled = np.isin(np.arange(len(table)), [row for pool in self.pools for row in pool.rows])
        self.interlocked = bool((np.bincount(self.site[self.pooled]) > 1).any())

    def seen_at(self, site: int) -> int:
        """The fewest different people at a site: its survey, and the most that any one source adds."""
        return int(self.survey[site] + self.outside[self.rows_of(site)].max())

    def seen_in_all(self) -> int:
        """The sum over sites, and those of a pool's people who fit into none of those floors."""
        each = np.array([self.seen_at(site) for site in range(len(self.names))])
        beyond = [
            left + self.outside[rows].sum() - (each - self.survey)[self.site[rows]].sum()
            for rows, left in self.pools
        ]
        return int(each.sum() + max([0, *beyond]))

    def rows_of(self, site: int) -> np.ndarray:
        return np.flatnonzero(self.site == site)


@dataclass
class Posterior:
    """Draws along the last axis. `exact` holds the quantities that are known without sampling."""

    sizes: np.ndarray
    outside: np.ndarray
    shapes: np.ndarray | None  # a and b of the shares' Beta
    diagnostics: dict[str, float]
    exact: dict[str, Summary] = field(default_factory=dict)
