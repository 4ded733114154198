"""The one place that decides what is hidden: small counts by place, and whatever would give one away."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.rounding import plain
from kpsize_core.studies.findings import Block, Comparison, Estimates, Guarded, Places, Rows
from kpsize_core.tables.layouts import layout_of

HIDDEN = "hidden"
_MOST_PLACES_DRAWN = 30


@dataclass(frozen=True)
class Hiding:
    """Counts from 1 to under `limit` are hidden. With `in_working`, a method's sums could show one too."""

    limit: float = 0
    in_working: bool = False

    @classmethod
    def of(cls, kind: str, table: pd.DataFrame, hide_below: float) -> "Hiding":
        """Only a table of places has counts to hide."""
        if kind != "lists":
            return cls(hide_below)
        if "stratum" not in table:
            return cls()
        return cls(hide_below, in_working=bool(((table["count"] > 0) & (table["count"] < hide_below)).any()))

    @property
    def mark(self) -> str:
        return f"<{plain(self.limit)}"

    def is_small(self, count: float) -> bool:
        return bool(0 < count < self.limit)

    def table(self, kind: str, table: pd.DataFrame) -> pd.DataFrame:
        """A checked table, with a mark in place of each small count."""
        shown = table.astype(object)
        for name in shown:
            if (column := layout_of(kind).column(name)) and column.kind in ("whole", "size"):
                shown[name] = [self.mark if self.is_small(count) else count for count in shown[name]]
        return shown

    def estimate(self, result: Estimate) -> Estimate:
        """The same result, with no hidden count in its warnings or its working."""
        working = result.working[:1] if self.in_working else result.working  # the first line is only a reason
        return replace(
            result, warnings=[warning.hiding(self.limit) for warning in result.warnings], working=working
        )

    def stored(self, row: dict[str, Any]) -> dict[str, Any]:
        """A row of results as a notebook may store it. Anyone who is sent the notebook can read its metadata."""
        if row["estimate"] < self.limit:
            return row | dict.fromkeys(["estimate", "lower", "upper"])
        if row["lower"] is not None and row["lower"] < self.limit:
            return row | {"lower": None}
        return row

    def blocks(self, block: Block) -> list[Block]:
        """What may be shown of one block. No Guarded and no Places remain."""
        match block:
            case Guarded():
                return [] if self._gives_away(block) else self.blocks(block.content)
            case Estimate():
                return [self.estimate(block)]
            case Estimates():
                return [replace(block, results={name: self.estimate(r) for name, r in block.results.items()})]
            case Rows(rows=list() as rows):
                return [
                    replace(
                        block, rows=[{key: self._cell(cell) for key, cell in row.items()} for row in rows]
                    )
                ]
            case Places():
                return self._places(block)
        return [block]

    def _has_small_limit(self, size: Estimate) -> bool:
        """A small lower limit is often the hidden count itself."""
        return size.lower is not None and size.lower < self.limit

    def _gives_away(self, guarded: Guarded) -> bool:
        size = guarded.size
        if size is not None and (size.value < self.limit or self._has_small_limit(size)):
            return True
        return any(self.is_small(count) for count in guarded.counts)

    def _cell(self, cell: Any) -> Any:
        if isinstance(cell, Guarded):
            return HIDDEN if self._gives_away(cell) else cell.content
        return cell

    def _places(self, places: Places) -> list[Block]:
        rows = [
            {places.place: name, **self._place_cells(name, size, places.beside)}
            for name, size in places.sizes.items()
        ]
        visible = {
            name: replace(size, lower=0) if self._has_small_limit(size) else size
            for name, size in places.sizes.items()
            if size.value >= self.limit
        }
        if not visible:
            return [Rows(rows)]
        largest = dict(sorted(visible.items(), key=lambda item: -item[1].value)[:_MOST_PLACES_DRAWN])
        title = f"Size by {places.place}"
        if len(largest) < len(visible):
            title += f", the largest {len(largest)}"
        return [Comparison(largest, title), Rows(rows)]

    def _place_cells(
        self, name: str, size: Estimate, beside: Mapping[str, Mapping[str, Any]]
    ) -> dict[str, Any]:
        if size.value < self.limit:
            return {"size": self.mark}
        cells = {key: self._cell(column.get(name)) for key, column in beside.items()}
        if not self._has_small_limit(size):
            return {"size": size, **cells}
        value, interval = size.rounded()
        upper = "no upper limit" if size.upper is None else interval.rpartition(" to ")[2]
        bare = {key: cell.rounded()[0] if isinstance(cell, Estimate) else cell for key, cell in cells.items()}
        return {"size": f"{value} ({self.mark} to {upper})", **bare}
