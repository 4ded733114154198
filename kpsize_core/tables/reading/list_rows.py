"""The rows of a table of lists that are not people: totals, spare rows, and the unseen."""

import numpy as np
import pandas as pd

from kpsize_core.tables.cells import number, tidy
from kpsize_core.tables.reading import totals
from kpsize_core.tables.reading.draft import Draft
from kpsize_core.tables.reading.list_columns import UNREADABLE
from kpsize_core.tables.reading.sums import Naming, naming

_MOST_TRIED = 500


def drop_other_rows(
    draft: Draft, answers: pd.DataFrame, counts: pd.Series | None, strata: pd.Series | None
) -> None:
    """Only a row with no readable history can be a total, so a person is never dropped for their name."""
    blank = answers.isna().all(axis=1)
    odd = blank | (answers == UNREADABLE).any(axis=1)
    people = (answers[~odd] == 1).astype(float)
    weights = pd.Series(1.0, people.index) if counts is None else counts[people.index].fillna(0)
    suspects = answers.index[odd]
    if len(suspects) > _MOST_TRIED:
        suspects = suspects[: _MOST_TRIED // 2].append(suspects[-_MOST_TRIED // 2 :])
    found = []
    for row in suspects:
        before, after = suspects[suspects < row], suspects[suspects > row]
        blocks = [np.ones(len(people), bool)]
        blocks.append((people.index > max(before, default=0)) & (people.index < row))
        blocks.append((people.index > row) & (people.index < min(after, default=np.inf)))
        if strata is not None and pd.notna(strata[row]):
            blocks.append((strata[people.index] == strata[row]).to_numpy())
        if _is_total(draft, row, people, weights, blocks, None if counts is None else counts[row]):
            found.append(row)
    draft.leave_out(found, "as a total")

    rest = draft.cells.index
    if counts is None:
        last = max(answers.index[~blank], default=0)
        draft.leave_out(rest[rest > last], "as having no answers, at the end of the table")
    else:
        on_none = (answers.loc[rest].fillna(0) == 0).all(axis=1)
        (column,) = draft.with_role("count")
        no_number = ~draft.text(column).str.contains("[1-9]")
        draft.leave_out(rest[on_none & no_number], "as the people on no list, whom the methods estimate")


def _is_total(
    draft: Draft,
    row: int,
    people: pd.DataFrame,
    weights: pd.Series,
    blocks: list[np.ndarray],
    count: float | None,
) -> bool:
    cells = [tidy(draft.cells.at[row, heading.at]) for heading in people.columns]
    stated = np.array([np.nan if (value := number(cell, None)) is None else value for cell in cells])
    named = max(naming(cell) for cell in draft.cells.loc[row])
    has_count = count is not None and count > 0
    if named == Naming.TOTAL and (has_count or np.nansum(stated) > 1):
        return True
    if named == Naming.LIKE_A_TOTAL and (
        np.isfinite(stated).all() and stated.min() > 2 or has_count and np.isnan(stated).all()
    ):
        return True
    for block in (block for block in blocks if block.any()):
        if count is not None:
            if has_count and count == weights[block].sum() and (named or block.sum() > 1):
                return True
        elif np.isfinite(stated).all() and (stated == people[block].sum().to_numpy()).all():
            return True
    return False


def drop_total_strata(draft: Draft, table: pd.DataFrame) -> None:
    """A stratum such as "All towns", which repeats every history with the other strata's sum."""
    lists = [name for name in table if name not in ("stratum", "count")]
    if table["stratum"].nunique() < 2 or table[["stratum", *lists]].isna().any(axis=None):
        return
    counts = table.pivot_table("count", "stratum", lists, "sum", sort=False)
    largest_first = counts[counts.sum().sort_values(ascending=False).index].reset_index(drop=True)
    labels = counts.index.to_frame(index=False)
    rows = table.groupby("stratum", sort=False).groups
    kept = np.array([not draft.kept.isdisjoint(rows[name]) for name in counts.index])
    named = labels.map(lambda name: int(level) if (level := naming(name)) > Naming.SUGGESTIVE else 0)
    verdicts = totals.judge(largest_first, labels, named, kept, "lists")
    names = {at: str(counts.index[at]) for at in verdicts}
    totals.act_on(draft, {tuple(rows[names[at]]): (verdict, names[at]) for at, verdict in verdicts.items()})
