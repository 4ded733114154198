"""Round-by-round answers: each row is an interview, at which the person was asked about earlier rounds only.

Forms record this in two ways. One has a column for each round, with the later ones blank. The other has a column
that names the round, and a column for each question about an earlier one.
"""

import re

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.tables.by_round import whole_histories
from kpsize_core.tables.cells import folded
from kpsize_core.tables.codes import NO_ANSWER_NUMBERS
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import IGNORED, Draft, Heading, each
from kpsize_core.tables.reading.list_columns import Answers
from kpsize_core.tables.reading.roles import ROUND
from kpsize_core.tables.rules import MOST_LISTS

_ORDINALS = [
    "first|premi|primer|primeir",
    "second|deux|segund",
    "third|trois|tercer|terceir",
    "fourth|quatr|cuart|quart",
]


def _round_number(text: str) -> float:
    if found := re.fullmatch(r"\D{0,12}(\d)\D{0,12}", folded(text)):
        return float(found[1])
    return next((n for n, word in enumerate(_ORDINALS, 1) if re.search(word, folded(text))), np.nan)


def find_round_column(draft: Draft) -> None:
    """A column that numbers the rounds: by its name, or because round 1 is where nobody was asked anything."""
    chosen = {heading for name in draft.settings.entries("lists") if (heading := draft.lookup(name))}
    for heading in draft.free():
        if (
            draft.with_role(ROUND)
            or heading in chosen
            or not 1 < len(draft.profile(heading)) <= MOST_LISTS + 2
        ):
            continue
        rounds = each(draft.text(heading), _round_number, float)
        present = sorted(rounds.dropna().unique())
        if rounds.isna().mean() > 0.2 or len(present) < 2 or present != list(range(1, len(present) + 1)):
            continue
        if names.usual_role(heading.label, draft.layout) == ROUND or _unasked_at_first(
            draft, heading, rounds
        ):
            draft.roles[heading] = ROUND
    if draft.with_role(
        ROUND
    ):  # a question that was not asked may be coded; one that was asked must be answered
        draft.blank_codes |= NO_ANSWER_NUMBERS - {"7", "8"}


def _unasked_at_first(draft: Draft, column: Heading, rounds: pd.Series) -> bool:
    first, last = rounds.index[rounds == 1], rounds.index[rounds == rounds.max()]
    others = [heading for heading in draft.free() if heading != column]
    asked_later = [
        h for h in others if not draft.profile(h, first) and draft.profile(h, last).total() > len(last) / 2
    ]
    return len(asked_later) >= rounds.max() - 1


def ask_if_by_round(draft: Draft, answers: Answers) -> bool:
    """Whether to read the rows as interviews. Evidence that they are raises a doubt, and never decides."""
    if draft.settings.by_round:
        return True
    yes = choice("Yes, they are round-by-round answers", by_round=True)
    if column := draft.with_role(ROUND):
        draft.ask(
            f"{column[0]} seems to give the round of each interview. Were people asked only about earlier rounds?",
            yes,
            choice("No, each row is a whole history", columns=f"{IGNORED}: {column[0].name}"),
        )
        return True
    values = _in_order_asked(answers.values)
    if (
        len(answers.ticked) < len(answers.lists)
        and values.isna().any(axis=None)
        and _is_interview(values).mean() > 0.9
    ):
        draft.ask(
            "Wherever a row has blanks, they follow a yes. Is each row an interview in one round, "
            "with answers about the earlier rounds and blanks for the later ones?",
            yes,
        )
        return True
    return False


def _in_order_asked(values: pd.DataFrame) -> pd.DataFrame:
    """Later rounds have more blanks. Where there are no blanks to go by, the file's order holds."""
    has_a_full_column = values.notna().all().any()
    return values[sorted(values, key=lambda h: values[h].isna().sum())] if has_a_full_column else values


def _is_interview(values: pd.DataFrame) -> np.ndarray:
    """Whether each row is answers, then a yes, then only blanks."""
    asked = values.notna().to_numpy()
    last = asked.sum(1) - 1
    unbroken = (asked == (np.arange(values.shape[1]) <= last[:, None])).all(1)
    return np.asarray(unbroken & (values.to_numpy()[np.arange(len(values)), last] == 1))


def interviews(draft: Draft, answers: Answers) -> pd.DataFrame:
    """A column for each round: 1 for the round of the interview, the answers before it, and 0 after."""
    values = answers.values.loc[draft.cells.index]
    if column := draft.with_role(ROUND):
        return _with_round_column(draft, values, answers.ticked, column[0])
    if len(answers.ticked) < len(answers.lists):
        values = _in_order_asked(values)
        if values.isna().any(axis=None):
            draft.problems.row(
                values.index[~_is_interview(values)],
                "the round of the interview must be a yes, with answers before it and blanks after.",
            )
    return values.fillna(0).set_axis([heading.name for heading in values], axis=1)


def _with_round_column(
    draft: Draft, values: pd.DataFrame, ticked: set[Heading], column: Heading
) -> pd.DataFrame:
    rounds = each(draft.text(column), _round_number, float)
    draft.problems.row(rounds.index[~rounds.between(1, MOST_LISTS)], f"{column} must be 1, 2, 3 and so on.")
    last = int(rounds.clip(1, MOST_LISTS).fillna(1).max())
    on = pd.DataFrame(0.0, values.index, [f"round_{number}" for number in range(1, last + 1)])
    own_questions = last > 2 and values.shape[1] == last * (last - 1) // 2  # each round has its own columns
    for number in range(1, last + 1):
        met = values[rounds == number]
        asked = list(values.columns[: number - 1])
        filled = [heading for heading in values if met[heading].notna().any()]
        if own_questions and len(filled) == number - 1:
            asked = filled
        elif values.shape[1] not in (last - 1, last):
            raise DataError(
                f"{draft.problems.source} has {last} rounds, so it needs {last - 1} columns of answers: one about each "
                f"round but the last. It has {values.shape[1]}. Name them in lists, in the order of the rounds."
            )
        unanswered = met[[heading for heading in asked if heading not in ticked]].isna().any(axis=1)
        draft.problems.row(met.index[unanswered], "an answer about an earlier round is blank. Fill it in.")
        later = [h for h in values.columns[number:] if h not in asked]
        draft.problems.row(
            met.index[(met[later] == 1).any(axis=1)],
            "someone says yes to a round that had not yet happened. Check the round, and the order of the columns.",
        )
        on.loc[met.index, on.columns[: number - 1]] = met[asked].fillna(0).to_numpy()
        on.loc[met.index, on.columns[number - 1]] = 1.0
    return on


def histories_of(table: pd.DataFrame, rounds: list[str], source: str) -> pd.DataFrame:
    """Counted interviews as counted histories, stratum by stratum."""
    parts = []
    for name, rows in table.groupby("stratum", sort=False) if "stratum" in table else [("", table)]:
        try:
            counts = whole_histories(rows[rounds].to_numpy(np.int64), rows["count"].to_numpy(), rounds)
        except DataError as error:
            raise DataError(f"{source}{f', {name}' if name else ''}: {error}") from None
        seen = np.flatnonzero(counts)
        part = pd.DataFrame(seen[:, None] >> np.arange(len(rounds)) & 1, columns=rounds, dtype=float)
        parts.append(part.assign(count=counts[seen], **({"stratum": name} if name else {})))
    return pd.concat(parts, ignore_index=True)
