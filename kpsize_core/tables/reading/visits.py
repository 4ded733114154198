"""Read counts of visits: a row for each number of visits, for each person, or for each visit."""

import re

import pandas as pd

from kpsize_core.tables.cells import folded, tidy
from kpsize_core.tables.codes import flag
from kpsize_core.tables.layouts import Column
from kpsize_core.tables.reading import merges, names, people, roles, values
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import IGNORED, Draft, Heading, each
from kpsize_core.tables.reading.sums import Naming, naming

VISITS = Column("visits", "whole", "")
COUNT = Column("count", "whole", "")
_OR_MORE = re.compile(
    r"(?:>=|≥|=>|at least|au moins|al menos|pelo menos) ?(\d+)|"
    r"(\d+) ?(?:\+|plus|or more|or over|and over|and above|and more|ou plus|et plus|o mas|y mas|ou mais|e mais)"
)
_MORE_THAN = re.compile(r"(?:>|more than|over|plus de|mas de|mais de) ?(\d+)")
_RANGE = re.compile(r"(\d+) ?(?:-|–|to|a) ?(\d+)")
_UNIT = re.compile(r" ?\b(visits?|visites?|visitas?|times?|fois|veces|vez|vezes)\b")
_MOST_VISITS = 1000
_LARGEST_CHECKED = 200  # rows of a list of people that are tried as totals


def read_visits(draft: Draft) -> pd.DataFrame | None:
    roles.take_exact_roles(draft)
    roles.take_usual_roles(draft)
    if not draft.with_role("visits"):
        return _from_register(draft)
    (column,) = draft.with_role("visits")
    if not draft.with_role("count"):
        _ask_for_count(draft, column)
    if draft.doubts:
        return None

    counts = draft.with_role("count")
    merges.refuse_merged_counts(draft)
    open_ended = _take_open_ends(draft, column)
    table = values.numbers_in(draft, {column: VISITS} | dict.fromkeys(counts, COUNT), private=True)
    if counts:
        _drop_totals_and_unseen(draft, table)
    else:
        _drop_totals_among_people(draft, table["visits"])
    table = table.loc[draft.cells.index]
    values.question_missing_codes(draft, table)
    if not counts:
        return _tallied(draft, table["visits"], open_ended)
    return _with_open_end(draft, _with_groups_joined(draft, table), open_ended)


def _from_register(draft: Draft) -> pd.DataFrame | None:
    """With no column of visits, each row may be one visit."""
    if chosen := draft.with_role(roles.IDENTIFIER):
        if draft.with_role("count"):
            roles.ask_for_missing_roles(draft, ["visits"])
            return None
        draft.problems.row(
            draft.cells.index[draft.text(chosen[0]) == ""], "the identifier is blank. Fill it in."
        )
        nothing = pd.DataFrame(index=draft.cells.index)
        person = people.same_people(draft, nothing, nothing, "")
        times = pd.Series(1, draft.cells.index) if person is None else person.value_counts()
        return times.value_counts().sort_index().rename_axis("visits").reset_index(name="count")
    repeated = [
        h
        for h in draft.free()
        if people.is_identifier(draft, h) and max(draft.profile(h).values(), default=0) > 1
    ]
    if repeated:
        draft.ask(
            f"There is no column 'visits', and the identifier {repeated[0]} repeats. Is each row one visit?",
            choice("Yes: count each person's rows", columns=f"{roles.IDENTIFIER}: {repeated[0].name}"),
        )
    elif (counts := draft.with_role("count")) and not any(
        roles.holds_numbers(draft, heading) and not people.is_identifier(draft, heading)
        for heading in draft.free()
    ):
        draft.ask(
            f"There is no column 'visits'. Does {counts[0]} hold each person's number of visits?",
            choice("Yes", columns=f"visits: {counts[0].name}"),
        )
    else:
        roles.ask_for_missing_roles(draft, ["visits"])
    return None


def _ask_for_count(draft: Draft, visits: Heading) -> None:
    """Where numbers of visits hardly repeat the rows are no people, and some other column counts them."""
    profile = draft.profile(visits)
    tabulated = profile.total() <= 4 * len(profile)
    candidates = [
        heading
        for heading in draft.free()
        if roles.holds_numbers(draft, heading)
        and not roles.numbers_the_rows(draft, heading)
        and heading.key not in names.DETAIL | names.IDENTIFIER | names.PHONE | names.PLACE
        and (tabulated or names.usual_role(heading.label, draft.layout) == "count")
    ]
    if candidates and not any(people.is_personal(draft, heading) for heading in draft.free()):
        draft.ask(
            "There is no column 'count'. Does one say how many people came that many times?",
            *(choice(str(heading), columns=f"count: {heading.name}") for heading in candidates),
            choice(
                "No, each row is one person", columns=f"{IGNORED}: {' + '.join(h.name for h in candidates)}"
            ),
        )


def _take_open_ends(draft: Draft, column: Heading) -> pd.Series:
    """Replace "5+", ">4" and "5-9" by 5. Returns whether each row was such a one."""

    def least(text: str) -> tuple[str, bool]:
        bare = _UNIT.sub("", folded(text))
        if found := _OR_MORE.fullmatch(bare) or _RANGE.fullmatch(bare):
            return found[1] or found[2], True
        if found := _MORE_THAN.fullmatch(bare):
            return str(int(found[1]) + 1), True
        return (bare if bare.isdecimal() else ""), False

    written = draft.text(column)
    plain = each(written, lambda text: least(text)[0])
    open_ended = each(written, lambda text: least(text)[1], bool)
    draft.cells[column.at] = plain.where(plain != "", draft.cells[column.at])
    for heading in draft.with_role("or_more"):
        open_ended |= each(draft.text(heading), lambda text: flag(text) == 1, bool)
    return open_ended


def _drop_totals_and_unseen(draft: Draft, table: pd.DataFrame) -> None:
    real = table["visits"].notna()
    everyone = table.loc[real, "count"].sum()
    totals = [
        row
        for row in table.index[~real]
        if table.at[row, "count"] == everyone
        or any(naming(c) > Naming.SUGGESTIVE for c in draft.cells.loc[row])
    ]
    draft.leave_out(totals, "as a total")
    unknown = (table["visits"] == 0) & ~(table["count"] > 0)
    draft.leave_out(table.index[unknown], "as the people who never came, whom the method estimates")


def _drop_totals_among_people(draft: Draft, visits: pd.Series) -> None:
    """A total of visits is the sum of a run of rows, and has no identifier or a name such as Total."""
    totals: list[int] = []
    others = [heading.at for heading in draft.headings if draft.roles.get(heading) != "visits"]
    for row in visits.nlargest(_LARGEST_CHECKED).index[::-1]:
        rest = visits.drop([*totals, row])
        labels = [tidy(draft.cells.at[row, at]) for at in others]
        named = any(naming(label) > Naming.SUGGESTIVE for label in labels)
        since_last = rest.loc[max((total for total in totals if total < row), default=0) : row]
        if (visits[row] == rest.sum() and len(rest) > 9) or (
            named and visits[row] in (rest.sum(), since_last.sum())
        ):
            totals.append(row)
    draft.leave_out(sorted(totals), "as a total")


def _tallied(draft: Draft, visits: pd.Series, open_ended: pd.Series) -> pd.DataFrame | None:
    """One row for each number of visits, so that no row stands for one person."""
    draft.notes.append(
        "Each row was read as one person. Only the number of people for each number of visits is kept."
    )
    draft.report_complaints()
    draft.problems.row(draft.problems.blank_rows(visits), "visits is blank. Fill it in.")
    draft.problems.row(
        visits.index[(visits < 0) | (visits % 1 > 0)], "visits must be a whole number, from 1 up."
    )
    draft.problems.row(
        visits.index[visits > _MOST_VISITS],
        "visits is too large to be believed. Is the cell in the wrong column?",
    )
    draft.leave_out(visits.index[visits == 0], "as people who never came, whom the method estimates")
    visits, nothing = visits[draft.cells.index], pd.DataFrame(index=draft.cells.index)
    if draft.problems:
        return None
    top = visits[open_ended[visits.index]].min()
    person = people.same_people(draft, nothing, visits.to_frame(), "join each person's rows")
    if person is not None:
        visits = _by_person(draft, visits, person)
    table = visits.value_counts().sort_index().reset_index()
    if len(table) == len(visits):
        draft.warnings.append(
            "Each row was read as one person, yet no two rows are alike. Is a count missing?"
        )
    return _with_open_end(draft, table, table["visits"] >= top)


def _by_person(draft: Draft, visits: pd.Series, person: pd.Series) -> pd.Series:
    """A person's rows may number their visits, or each repeat their total, or each hold a part of it."""
    own = visits.groupby(person)
    if (own.rank(method="first") == visits).all():
        draft.warnings.append("Each person's rows are numbered 1, 2, 3, so each row was read as one visit.")
        return own.max()
    if (own.nunique() == 1).all():
        draft.warnings.append("Each person's rows give the same number of visits, which was taken once.")
        return own.max()
    draft.warnings.append("The visits on each person's rows were added up.")
    return own.sum()


def _with_groups_joined(draft: Draft, table: pd.DataFrame) -> pd.DataFrame:
    """A number of visits that stands on several rows, as when the table has a block for each site."""
    repeated = table["visits"].duplicated(keep=False) & table["visits"].notna()
    if repeated.any() and draft.with_role(IGNORED):
        table = table.assign(
            count=table.groupby("visits")["count"].transform("sum").where(table["count"].notna())
        )
        return table[~table["visits"].duplicated() | table.isna().any(axis=1)]
    if repeated.any() and (
        groups := [h for h in draft.free() if 1 < len(draft.profile(h)) <= len(table) / 2]
    ):
        draft.ask(
            f"{groups[0]} divides the table into groups. For an estimate of each, give each its own file.",
            choice("One estimate for everyone together", columns=f"{IGNORED}: {groups[0].name}"),
        )
    return table


def _with_open_end(draft: Draft, table: pd.DataFrame, open_ended: pd.Series) -> pd.DataFrame:
    """All rows from the first open-ended one up become one row, marked or_more."""
    top = table.loc[open_ended[table.index], "visits"].min()
    if pd.isna(top):
        return table
    joined = table.index[table["visits"] >= top]
    first = table.loc[joined, "visits"].idxmin()
    result = table.drop(joined.drop(first)).assign(or_more=0.0)
    result.loc[first, ["count", "or_more"]] = table.loc[joined, "count"].sum(skipna=False), 1.0
    draft.notes.append(f"The people who came {top:.0f} times or more were read as one group.")
    return result
