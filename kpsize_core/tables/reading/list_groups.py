"""In a table of lists, which column counts the people and which divides them into strata."""

import re

import pandas as pd

from kpsize_core.tables import codes
from kpsize_core.tables.cells import DATE
from kpsize_core.tables.problems import in_words
from kpsize_core.tables.reading import names, people, roles
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import IGNORED, Draft, Heading
from kpsize_core.tables.rules import MOST_STRATA

_NOT_COUNTS = names.DETAIL | names.IDENTIFIER | names.PHONE | names.PLACE | names.ROW_NUMBER | names.TRAIT
_MOST_HISTORIES = MOST_STRATA * 2**8


def _groupings(draft: Draft, rows: pd.Index) -> list[Heading]:
    """The free columns that could divide these rows into a few groups."""
    found = []
    for heading in draft.free():
        profile = draft.profile(heading, rows)
        if 1 < len(profile) <= min(MOST_STRATA, len(rows) / 2):
            found.append(heading)
    return found


def _keys(draft: Draft, histories: pd.DataFrame, headings: list[Heading]) -> pd.DataFrame:
    """The histories beside some other columns, in which a blank continues the cell above."""
    columns = [draft.text(heading)[histories.index].replace("", None).ffill() for heading in headings]
    return pd.concat([histories, *columns], axis=1, ignore_index=True)


def find_count(draft: Draft, histories: pd.DataFrame) -> None:
    """`histories` are the rows with readable answers. A table of counts gives each history once in each group."""
    if any(role == "count" for role, _ in draft.settings.roles()):
        return
    lists_of_each = (histories == 1).sum(axis=1).astype(str)

    def counts_lists(heading: Heading) -> bool:
        return len(histories) > 3 and (draft.text(heading)[histories.index] == lists_of_each).all()

    if named := draft.with_role("count"):
        if counts_lists(named[0]) and histories.duplicated().any():
            _ask_for_count(draft, named, f"{named[0]} equals the number of lists that each row is on.", False)
        return
    candidates = [
        heading
        for heading in draft.free()
        if heading.titled
        and (heading.key not in _NOT_COUNTS or re.fullmatch(r"(?i)n( ?\(.*)?", heading.label))
        and _holds_counts(draft, heading, histories.index)
        and not roles.numbers_the_rows(draft, heading)
        and not counts_lists(heading)
        and not _only_rises(draft, heading)
    ]
    usual = [heading for heading in candidates if names.usual_role(heading.label, draft.layout) == "count"]
    if not candidates:
        _ask_if_no_rows_are_alike(draft, histories)
        return
    dividers = draft.with_role("stratum") + draft.with_role(roles.ROUND) + draft.with_role(IGNORED)
    dividers = [heading for heading in dividers if len(draft.profile(heading)) <= len(histories) / 2]
    dividers += [
        heading for heading in _groupings(draft, histories.index) if heading not in (usual or candidates)
    ]
    each_once = len(histories) <= _MOST_HISTORIES and not _keys(draft, histories, dividers).duplicated().any()
    of_people = any(
        people.is_personal(draft, heading) for heading in draft.free() if heading not in candidates
    )
    likely = usual or candidates
    tabulated = not of_people and (each_once or len(histories) <= 4 * len(histories.drop_duplicates()))
    if each_once and len(likely) == 1 and not of_people and (usual or len(dividers) < 4):
        draft.roles[likely[0]] = "count"
        draft.warnings.append(f"{likely[0]} was read as the count of people with each history.")
    elif usual or tabulated:
        _ask_for_count(draft, likely, f"{in_words([str(h) for h in likely])} could be a count.", tabulated)
        if tabulated:
            draft.roles[likely[0]] = "count"


def _ask_if_no_rows_are_alike(draft: Draft, histories: pd.DataFrame) -> None:
    """People share histories. If no two rows do, a column of numbers may be the count, whatever it is called."""
    if len(histories) > _MOST_HISTORIES or histories.duplicated().any():
        return
    numeric = [
        h
        for h in draft.free()
        if roles.holds_numbers(draft, h)
        and h.key not in names.DETAIL | names.PHONE
        and not roles.numbers_the_rows(draft, h)
    ]
    if numeric:
        _ask_for_count(
            draft,
            numeric,
            f"No two rows are alike, so {in_words([str(h) for h in numeric], 'or')} could be a count.",
        )


def _holds_counts(draft: Draft, heading: Heading, rows: pd.Index) -> bool:
    profile = draft.profile(heading, rows)
    small_whole = sum(
        times for code, times in profile.items() if re.fullmatch(r"[<≤]? ?\d{1,7}|\d{1,3}[.,]\d{3}", code)
    )
    usual = names.usual_role(heading.label, draft.layout) == "count"
    return (usual and roles.holds_numbers(draft, heading)) or small_whole > 0.7 * max(profile.total(), 1)


def _only_rises(draft: Draft, heading: Heading) -> bool:
    """A serial number, though it may skip."""
    numbers = pd.to_numeric(draft.text(heading).iloc[:500], errors="coerce").dropna()
    return len(numbers) > 30 and bool((numbers.diff().iloc[1:] > 0).all())


def _ask_for_count(draft: Draft, candidates: list[Heading], why: str, likely: bool = True) -> None:
    yes = [choice(f"{heading} does", columns=f"count: {heading.name}") for heading in candidates[:6]]
    no = choice("No, each row is one person", columns=f"{IGNORED}: {' + '.join(h.name for h in candidates)}")
    draft.ask(
        f"{why} Does it say how many people have each row's history?", *([*yes, no] if likely else [no, *yes])
    )


def find_stratum(draft: Draft, histories: pd.DataFrame) -> None:
    for heading in draft.free():
        if not draft.with_role("stratum") and names.usual_role(heading.label, draft.layout) == "stratum":
            draft.roles[heading] = "stratum"
    strata, groupings = draft.with_role("stratum"), _groupings(draft, histories.index)
    if draft.with_role("count"):
        keys = strata + draft.with_role(roles.ROUND)
        repeats = _keys(draft, histories, keys).duplicated().sum()
        candidates = [
            h for h in groupings if _keys(draft, histories, [*keys, h]).duplicated().sum() < repeats
        ]
        if repeats and not (candidates and not strata) and not draft.with_role(IGNORED):
            apart = f", though they differ in {in_words([str(h) for h in candidates])}" if candidates else ""
            draft.warnings.append(f"Rows with the same history were added together{apart}.")
    else:
        candidates = [heading for heading in groupings if _divides_people(draft, heading, histories.index)]
        # A form's "tick all that apply" column only repeats the lists.
        different = len(histories.drop_duplicates()) if candidates else 0
        candidates = [
            h for h in candidates if len(_keys(draft, histories, [h]).drop_duplicates()) > different
        ]
    if strata or not candidates:
        return
    candidates.sort(key=lambda heading: heading.key not in names.PLACE)
    every = " + ".join(heading.name for heading in candidates)
    options = [
        choice(f"An estimate for each value of {h}", columns=f"stratum: {h.name}") for h in candidates[:6]
    ]
    if len(candidates) > 1:
        options.append(choice("An estimate for each combination", columns=f"stratum: {every}"))
    draft.ask(
        f"{in_words([str(h) for h in candidates])} could divide the people into groups (strata). "
        "Groups that differ are better estimated apart.",
        *options,
        choice("One estimate for everyone together", columns=f"{IGNORED}: {every}"),
    )


def _divides_people(draft: Draft, heading: Heading, rows: pd.Index) -> bool:
    """A place does. So may a column of a few words, under a name that we do not know."""
    if heading.key in names.PLACE or names.PLACE.intersection(names.words(heading.label)[-1:]):
        return True
    if heading.key in _NOT_COUNTS | names.PERSON_NAME or names.DETAIL.intersection(
        names.words(heading.label)
    ):
        return False
    profile = draft.profile(heading, rows)
    if heading.label.startswith("_") or any(DATE.match(code) for code in profile):  # what the tablet recorded
        return False
    words = all(re.search(r"[^\W\d]", code) and not codes.is_code(code) for code in profile)
    return heading.titled and words and profile.total() >= max(0.9 * len(rows), 10 * len(profile))
