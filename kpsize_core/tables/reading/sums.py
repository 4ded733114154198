"""Evidence that a row is a total: its name, and how well it matches the sum of other rows.

Neither is enough alone. A place can be called Somme, and round numbers add up by chance. The strength of a match
is the number of significant digits that agree, which is roughly minus the log of its chance.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
import pandas as pd

from kpsize_core.tables.cells import folded

_TOTAL = r"(grand ?|gran |sub[- ]?|sous[- ]?)?(totals?|totaux|totale|totales|totais|итого|всего|合计|总计|المجموع|মোট)"
_ONLY_TOTAL = re.compile(rf"\W*{_TOTAL}( general| geral)?\W*")
_WITH_TOTAL = re.compile(rf"\b{_TOTAL}\b")
_WHOLE = re.compile(
    r"\b(sum|overall|all|both|combined|national|nationwide|ensemble|somme|tous|toutes|cumul|suma|todos|todas|"
    r"nacional|soma|geral|conjunto|jumla)\b"
)
_LARGER_AREA = re.compile(r"\b(division|region|province|state|zone|provincia|regiao|estado)\b")
_NEAR = 0.005  # a total that was rounded, or has one slip in it
_SURE_DIGITS = 6
_MOST_FAR_RUNS = 20
_MOST_SUBTOTALS = 60
Scope = Literal["table", "group", "run", "far"]


class Naming(IntEnum):
    ORDINARY = 0
    SUGGESTIVE = 1  # "Dhaka Division", or no name at all
    LIKE_A_TOTAL = 2  # "Dhaka total", "All districts"
    TOTAL = 3


class Verdict(IntEnum):
    DATA = 0
    COINCIDENCE = 1  # kept, with a warning
    DOUBTFUL = 2
    TOTAL = 3


def naming(label: object) -> Naming:
    text = folded(label)
    if _ONLY_TOTAL.fullmatch(text):
        return Naming.TOTAL
    if _WITH_TOTAL.search(text) or _WHOLE.search(text):
        return Naming.LIKE_A_TOTAL
    return Naming.SUGGESTIVE if _LARGER_AREA.search(text) else Naming.ORDINARY


@dataclass(frozen=True)
class Match:
    """A row set against a block of others. `agreeing` and `differing` count columns."""

    scope: Scope
    block: np.ndarray
    agreeing: int
    differing: int
    digits: int
    exact: bool

    def verdict(self, named: Naming) -> Verdict:
        if not self.agreeing:
            return Verdict.DATA
        if self.scope == "far":  # so many runs are tried that only a close match means anything
            telling = self.exact and not self.differing and self.digits >= _SURE_DIGITS and self.agreeing > 1
            return Verdict.DATA if not telling else Verdict.TOTAL if named else Verdict.DOUBTFUL
        return self._when_named(named) if named else self._when_unnamed()

    def _when_named(self, named: Naming) -> Verdict:
        convincing = self.exact or self.scope == "table"
        if len(self.block) == 1 and (self.differing or not self.exact):
            return Verdict.DATA
        if (
            convincing
            and not self.differing
            and (self.agreeing > 1 or self.digits > 2 or named > Naming.SUGGESTIVE)
        ):
            return Verdict.TOTAL
        if convincing and self.agreeing > self.differing and named > Naming.SUGGESTIVE:
            return Verdict.TOTAL
        if not self.differing or (self.digits > 2 and self.exact):
            return Verdict.DOUBTFUL
        return Verdict.DATA

    def _when_unnamed(self) -> Verdict:
        if len(self.block) < 2:
            return Verdict.DATA
        if self.differing:
            telling = self.scope != "run" and self.exact and self.digits >= _SURE_DIGITS - 1
            return Verdict.DOUBTFUL if telling else Verdict.DATA
        needed = _SURE_DIGITS + 2 if self.scope == "run" else _SURE_DIGITS  # a table has many runs to try
        if self.agreeing > 1 and self.exact and self.digits >= needed:
            return Verdict.TOTAL
        if self.scope == "table":
            return Verdict.DOUBTFUL if len(self.block) > 2 or self.agreeing > 1 else Verdict.COINCIDENCE
        if not self.exact:
            return Verdict.DATA
        telling = self.digits >= _SURE_DIGITS or (
            self.digits > 3 and (self.agreeing > 1 or self.scope == "group")
        )
        return Verdict.DOUBTFUL if telling else Verdict.COINCIDENCE


def _match(scope: Scope, own: np.ndarray, values: np.ndarray, block: np.ndarray) -> Match:
    rows = np.nan_to_num(values[block])
    sums = rows.sum(0)
    stated = np.isfinite(own) & ((own != 0) | (sums != 0))
    exact = stated & np.isclose(own, sums, rtol=1e-9)
    near = stated & ~exact & (np.abs(own - sums) <= _NEAR * sums)
    digits = [len(f"{value:.0f}".strip("0")) for value in own[exact]] + [2] * int(near.sum())
    agreeing, differing = len(digits), int(stated.sum()) - len(digits)
    if agreeing > 1 and len(block) > 1 and np.linalg.matrix_rank(rows[:, exact | near]) == 1:
        agreeing, digits = (
            1,
            [max(digits)],
        )  # rows that are multiples of one another agree for one reason only
    return Match(scope, block, agreeing, differing, sum(digits), bool(exact.any()))


def matches(row: int, values: np.ndarray, live: np.ndarray, groups: list[np.ndarray]) -> Iterator[Match]:
    """The blocks of `live` rows that this row could be the total of: all of them, a group, a run beside it, or one far off."""
    own, others = values[row], np.flatnonzero(live & (np.arange(len(live)) != row))
    if not np.nansum(own) or not others.size:
        return
    yield _match("table", own, values, others)
    for group in groups:
        if (block := group[live[group] & (group != row)]).size:
            yield _match("group", own, values, block)
    largest = int(np.nanargmax(own))
    for run in (others[others < row][::-1], others[others > row]):
        if run.size:
            running = np.nancumsum(values[run, largest])
            length = int(np.abs(running - own[largest]).argmin()) + 1
            if abs(running[length - 1] - own[largest]) <= _NEAR * own[largest]:
                yield _match("run", own, values, run[:length])
    running = np.append(0, np.nancumsum(values[others, largest]))
    ends = np.searchsorted(running, running + own[largest]).clip(max=len(others))
    for start in np.flatnonzero(running[ends] - running == own[largest])[:_MOST_FAR_RUNS]:
        if ends[start] - start > 1:
            yield _match("far", own, values, others[start : ends[start]])


def judge_by_sums(
    values: np.ndarray, labels: pd.DataFrame, named: list[Naming], kept: np.ndarray
) -> dict[int, tuple[Verdict, np.ndarray]]:
    """For each row that adds up, the verdict and the rows that it adds. Rows are counted from 0."""
    live, found = np.ones(len(values), bool), dict[int, tuple[Verdict, np.ndarray]]()
    groups = _groups(labels)
    smallest_first = np.argsort(np.nan_to_num(values).max(1), kind="stable")  # subtotals before their total
    for _ in range(2):
        for row in (int(row) for row in smallest_first if live[row] and not kept[row]):
            label = " ".join(folded(cell) for cell in labels.iloc[row].dropna())
            related = [rows for name, rows in groups if row in rows or (named[row] and name in label)]
            options = [(m.verdict(named[row]), m.block) for m in matches(row, values, live, related)]
            verdict, block = max(options, key=lambda option: option[0], default=(Verdict.DATA, np.empty(0)))
            if verdict:
                found[row], live[row] = (verdict, block), verdict == Verdict.COINCIDENCE
        if not (promoted := _in_a_pattern(found, values)):
            break
        for row, block in promoted.items():
            found[row], live[row] = (Verdict.DOUBTFUL, block), False
    partial = np.array(named) < Naming.TOTAL
    grand_totals = [
        row for row, (_, block) in found.items() if len(block) >= live.sum() - 1 and not live[row]
    ]
    partial[grand_totals] = False
    gathered = _summary_block(values, np.flatnonzero(partial), np.array(named) > Naming.ORDINARY)
    found |= {row: item for row, item in gathered.items() if live[row]}
    return {row: item for row, item in found.items() if not kept[row]}


def _summary_block(
    values: np.ndarray, rows: np.ndarray, named: np.ndarray
) -> dict[int, tuple[Verdict, np.ndarray]]:
    """Subtotals whose own rows lie scattered. Together they still add up to all the rest."""
    lengths = range(2, min(len(rows) // 2, _MOST_SUBTOTALS) + 1)
    for block in (rows[named[rows]], *(rows[:n] for n in lengths), *(rows[-n:] for n in lengths)):
        rest = np.setdiff1d(rows, block)
        if 1 < len(block) < len(rest):
            match = _match("table", np.nansum(values[block], axis=0), values, rest)
            if match.exact and not match.differing and match.digits >= _SURE_DIGITS - 1:
                verdict = Verdict.TOTAL if named[block].all() else Verdict.DOUBTFUL
                return {int(row): (verdict, rest) for row in block}
    return {}


def _groups(labels: pd.DataFrame) -> list[tuple[str, np.ndarray]]:
    """The rows that share a region, a site or a source. A blank may or may not continue the name above it."""
    found: dict[tuple[int, ...], str] = {}
    for table in (labels, labels.ffill()):
        for column in table:
            found |= {tuple(rows): folded(name) for name, rows in table.groupby(column).indices.items()}
    return [(name, np.array(rows)) for rows, name in found.items() if 1 < len(rows) < len(labels)]


def _in_a_pattern(found: dict[int, tuple[Verdict, np.ndarray]], values: np.ndarray) -> dict[int, np.ndarray]:
    """Weak matches that lie end to end with others, as subtotals do and coincidences do not."""
    edges = {-1, len(values), *found}
    spans = {row: (min(row, block.min()), max(row, block.max())) for row, (_, block) in found.items()}
    starts = {start for start, _ in spans.values()}
    ends = {end for _, end in spans.values()}
    promoted = {
        row: found[row][1]
        for row, (start, end) in spans.items()
        if found[row][0] == Verdict.COINCIDENCE and (start - 1 in ends or end + 1 in starts)
    }
    if any(
        len(block) < len(values) - len(found)
        for verdict, block in found.values()
        if verdict > Verdict.COINCIDENCE
    ):
        # Among subtotals, a group of one place is followed by a copy of itself.
        for row in (row for row in range(1, len(values)) if row not in found and row - 2 in edges):
            if row - 1 not in found and np.array_equal(values[row], values[row - 1], equal_nan=True):
                promoted[row] = np.array([row - 1])
    return promoted
