"""Which columns are lists, and what their codes mean."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.tables import codes
from kpsize_core.tables.cells import DATE, MISSING, tidy
from kpsize_core.tables.problems import in_words
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import Draft, Heading, each
from kpsize_core.tables.reading.history_strings import history_of, is_history_column

LIST, HISTORY = "list", "history"
UNREADABLE = -1.0
_CLEAR = 0.85  # the share of a column's cells that must be in one coding
_BLANKS = ["", "-", "--", "–", "—", "."]


@dataclass
class Answers:
    """`values` has a column for each list: 1, 0, NaN for a blank, or UNREADABLE.

    `ticked` are the lists that only mark who is on them, so that a blank may mean no.
    `unsure` are the columns left out because it is not clear which of their two codes means yes.
    """

    values: pd.DataFrame
    ticked: set[Heading]
    unsure: list[Heading]

    @property
    def lists(self) -> list[Heading]:
        return list(self.values.columns)


def find_answers(draft: Draft) -> Answers:
    chosen = _chosen_lists(draft)
    _tick_dates(draft, chosen)
    if not chosen and (history := _history_column(draft)):
        return _from_histories(draft, history)
    candidates = chosen or [
        h for h in draft.free() if h.titled or not draft.header.certain if not _is_other(draft, h)
    ]
    profiles = {heading: draft.profile(heading) for heading in candidates}
    on_codes = _on_codes(draft, profiles)
    meanings = {h: _meanings(profile, list(profiles.values()), on_codes) for h, profile in profiles.items()}

    lists = [h for h in candidates if _understood(draft, h, meanings, profiles)]
    unsure = [
        h
        for h in candidates
        if h not in lists and _has_two_codes(profiles[h], list(profiles.values()), h in chosen)
    ]
    if chosen:
        lists = [heading for heading in chosen if heading not in unsure]
    answers = _decoded(draft, {heading: meanings[heading] for heading in lists}, unsure)
    someone_on_none = len(lists) < 2 or (answers.values.fillna(0) == 0).all(axis=1).any()
    if unsure and (chosen or someone_on_none) and not on_codes:
        code = _ask_for_code(draft, answers, profiles)
        meanings |= {heading: _meanings(profiles[heading], [], {code}) for heading in unsure}
        lists = [
            heading for heading in candidates if heading in lists or (heading in unsure and meanings[heading])
        ]
        answers = _decoded(draft, {heading: meanings[heading] for heading in lists}, [])
    draft.roles |= dict.fromkeys(lists, LIST)
    return answers


def _chosen_lists(draft: Draft) -> list[Heading]:
    typed = draft.settings.entries("lists")
    corrected = [draft.lookup(name) or draft.nearest(name) for name in typed]
    chosen = [heading or draft.find(name, "lists") for name, heading in zip(typed, corrected, strict=True)]
    if wrong := [(name, h) for name, h in zip(typed, chosen, strict=True) if not draft.lookup(name)]:
        draft.ask(
            " ".join(
                f"lists names '{name}', but there is no such column. Did you mean '{h.name}'?"
                for name, h in wrong
            ),
            choice("Yes", lists=", ".join(heading.name for heading in chosen)),
        )
    for heading in chosen:
        if heading in draft.roles:
            raise DataError(f"{heading} is named in lists, but its role is {draft.roles[heading]}. Keep one.")
    return list(dict.fromkeys(chosen))


def _tick_dates(draft: Draft, chosen: list[Heading]) -> None:
    """A register may give the date on which each person was seen, and a blank if they were not."""
    for heading in chosen:
        profile = draft.profile(heading)
        if profile and all(DATE.match(code) for code in profile):
            draft.cells[heading.at] = draft.codes(heading).map(lambda code: "x" if DATE.match(code) else code)
            draft.warnings.append(f"A date in {heading} was read as 'on this list'.")


def _is_other(draft: Draft, heading: Heading) -> bool:
    """A column whose name gives it another job, though its cells may be 0, 1 and 2, or S and N."""
    profile = draft.profile(heading)
    plain = all(codes.flag(code) is not None for code in profile)
    if heading.titled and names.usual_role(heading.label, draft.layout) in ("count", "round"):
        return not plain and not (len(heading.name) == 1 and len(profile) < 3)
    answers_yes_or_no = plain and any(len(code) > 1 or code == "0" for code in profile)
    return heading.key in names.DETAIL or (heading.key in names.PLACE and not answers_yes_or_no)


def _on_codes(draft: Draft, profiles: dict[Heading, Counter[str]]) -> set[str]:
    """The codes in on_list. "cell B2" stands for the code in that cell, which a message may not quote."""
    wanted = set()
    for entry in draft.settings.entries("on_list"):
        if place := re.fullmatch(r"(?i)cell ([a-z]{1,3})(\d+)", entry):
            heading, row = draft.find(f"column_{place[1]}", "on_list"), int(place[2])
            if row not in draft.cells.index:
                raise DataError(f"on_list names row {row}, which is not a row of data. Name another cell.")
            wanted.add(draft.code(heading)(draft.cells.at[row, heading.at]))
        else:
            wanted.add(codes.code_of(entry))
    if wanted and not any(_is_among(code, wanted) for profile in profiles.values() for code in profile):
        raise DataError(
            f"{draft.problems.source}: no column holds the code that on_list gives. Write it as it stands in the file."
        )
    return wanted


def _is_among(code: str, wanted: set[str]) -> bool:
    return code in wanted or not wanted.isdisjoint(codes.code_and_label(code))


def _meanings(profile: Counter[str], table: list[Counter[str]], on_codes: set[str]) -> codes.Meanings:
    """What a column's codes mean. With on_list, its one other code means no; any third is still unreadable."""
    known = codes.meanings(profile, table)
    on = [code for code in profile if _is_among(code, on_codes)]
    labelled = any(codes.code_and_label(code)[0] != code for code in known)
    if not on or (labelled and {0.0, 1.0} <= set(known.values())):
        return {} if _is_one_and_two(profile, known) else known
    others = [code for code, _ in profile.most_common() if code not in on]
    off = [code for code in others if known.get(code) == 0]
    answers = (
        c
        for c in others
        if codes.code_and_label(c)[1] not in codes.NO_ANSWER and c not in codes.NO_ANSWER_NUMBERS
    )
    return dict.fromkeys(on, 1.0) | dict.fromkeys(off or list(answers)[:1], 0.0)


def _is_one_and_two(profile: Counter[str], known: codes.Meanings) -> bool:
    """In one survey 1 is yes and 2 is no, and in the next it is the other way round."""
    return "2" in profile and 0.0 not in known.values() and profile["2"] + profile["1"] > profile.total() / 2


def _understood(
    draft: Draft,
    heading: Heading,
    meanings: dict[Heading, codes.Meanings],
    profiles: dict[Heading, Counter[str]],
) -> bool:
    """Whether the column is a list. A few odd cells do not stop it being one: they become errors."""
    profile, known = profiles[heading], meanings[heading]
    read = sum(profile[code] for code in known)
    if not read or read <= profile.total() / 2:
        return False
    odd_numbers = [
        c for c in profile if c not in known and c.isdecimal() and c not in codes.NO_ANSWER_NUMBERS
    ]
    if sum(profile[code] for code in odd_numbers) <= (1 - _CLEAR) * profile.total():
        return True
    # Many other numbers make it a count, unless they stand in rows of totals, where no column has an answer.
    with_answers = np.zeros(len(draft.cells), bool)
    for other in (other for other in meanings if other != heading and meanings[other]):
        with_answers |= draft.codes(other).isin(list(meanings[other])).to_numpy()
    rest = draft.profile(heading, draft.cells.index[with_answers])
    return sum(rest[code] for code in odd_numbers) <= max(1, (1 - _CLEAR) * rest.total())


def _has_two_codes(profile: Counter[str], table: list[Counter[str]], chosen: bool) -> bool:
    """1 and 2, or any pair of codes that another column has too, or any pair in a column named in lists."""

    def pair(counted: Counter[str]) -> set[str]:
        top = dict(counted.most_common(2))
        return (
            set(top)
            if sum(top.values()) >= 0.7 * counted.total() and max(top.values(), default=0) > 1
            else set()
        )

    own = pair(profile)
    if {codes.code_and_label(code)[0] for code in own} in ({"1", "2"}, {"2"}):
        return True
    return bool(own) and (chosen or sum(pair(other) == own for other in table) > 1)


def _ask_for_code(draft: Draft, answers: Answers, profiles: dict[Heading, Counter[str]]) -> str:
    """Returns the likelier code: the one that leaves the fewest people on no list."""
    first = answers.unsure[0]
    elsewhere = (answers.values == 1).any(axis=1)
    coded = {heading: draft.codes(heading) for heading in answers.unsure}
    options = {}
    for code, _ in sorted(profiles[first].most_common(2)):
        digits = codes.code_and_label(code)[0]
        if re.fullmatch(r"[\dxo]", digits):
            setting, meaning = digits, f"{digits} means on the list"
        else:
            cell = f"cell {first.letter}{(coded[first] == code).idxmax()}"
            setting, meaning, digits = cell, f"The code in {cell} means on the list", code
        listed = [each(column, partial(_is_among, wanted={digits}), bool) for column in coded.values()]
        on_none = int((~pd.concat([elsewhere, *listed], axis=1).any(axis=1)).sum())
        options[digits] = on_none, choice(meaning, on_list=setting)
    ranked = sorted(options, key=lambda code: options[code][0])
    draft.ask(
        f"It is not clear which code means 'on this list' in {in_words([str(h) for h in answers.unsure[:8]])}.",
        *(options[code][1] for code in ranked),
    )
    return ranked[0]


def _decoded(draft: Draft, meanings: dict[Heading, codes.Meanings], unsure: list[Heading]) -> Answers:
    columns, ticked = {}, set()
    for heading, known in meanings.items():
        written, blanks = draft.codes(heading), list(MISSING)
        if 0.0 not in known.values():
            ticked.add(heading)
            if (written == "").any():  # beside true blanks, NA says that the answer is not known
                blanks = _BLANKS
        columns[heading] = written.map(known).astype(float).fillna(UNREADABLE).mask(written.isin(blanks))
    return Answers(pd.DataFrame(columns, draft.cells.index), ticked, unsure)


def _history_column(draft: Draft) -> Heading | None:
    if chosen := draft.with_role(HISTORY):
        return chosen[0]
    profiles = {heading: draft.profile(heading) for heading in draft.free()}
    found = [heading for heading, profile in profiles.items() if is_history_column(profile)]
    lists = [
        h
        for h, profile in profiles.items()
        if h not in found and profile and all(map(codes.is_code, profile))
    ]
    return found[0] if len(found) == 1 and len(lists) < 2 else None


def _from_histories(draft: Draft, column: Heading) -> Answers:
    histories = each(draft.cells[column.at], history_of)
    lengths = histories.str.len()
    # The longest length that occurs twice, so that one slip adds no list.
    common = lengths[lengths > 0].value_counts()
    width = int(max(common.index[common > 1], default=lengths.max()))
    draft.roles[column] = HISTORY
    if (
        histories.str.startswith("0") & (lengths > 1)
    ).any():  # leading zeros were kept, so a short one is a slip
        histories = histories.where(lengths == width, "")
    elif lengths.between(1, width - 1).any():
        draft.warnings.append(f"Short histories in {column} were taken to have lost their leading zeros.")
    readable = histories.str.len().between(1, width)
    blank = each(draft.cells[column.at], lambda cell: not tidy(cell), bool)
    values = {}
    for position in range(width):
        name = f"list {position + 1}"
        digit = histories.str.zfill(width).str[position].astype(float)
        values[Heading(column.at, name.replace(" ", "_"), name, True)] = digit.where(
            readable, UNREADABLE
        ).mask(blank)
    return Answers(pd.DataFrame(values, draft.cells.index), set(), [])
