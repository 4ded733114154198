"""What is special about a list of people: the same person twice, and names that must not be shown."""

import re
import unicodedata

import pandas as pd

from kpsize_core.tables.cells import DATE, MISSING, folded
from kpsize_core.tables.codes import NO_ANSWER
from kpsize_core.tables.problems import rows_in_words
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import IGNORED, Draft, Heading
from kpsize_core.tables.reading.roles import IDENTIFIER

_SMALLEST_NAMED_GROUP = 3
_NOT_AN_IDENTIFIER = sorted(MISSING | NO_ANSWER)


def is_identifier(draft: Draft, heading: Heading) -> bool:
    """By its header, or as a column of codes such as KP1042 that are mostly different."""
    if heading.key in names.DETAIL | names.PLACE | names.PERSON_NAME | names.ROW_NUMBER:
        return False
    profile = draft.profile(heading)
    if len(profile) < 0.25 * profile.total() and len(profile) < 100:
        return False
    if heading.key in names.IDENTIFIER | names.PHONE or "id" in names.words(heading.label):
        return True
    codes = [code for code in profile if re.fullmatch(r"\S*\d\S*", code) and not DATE.search(code)]
    codes = [code for code in codes if re.search(r"[a-z]|^\+?\d{6,}$", code)]
    return profile.total() > 9 and len(codes) > 0.5 * profile.total() and len(codes) > 0.9 * len(profile)


def is_personal(draft: Draft, heading: Heading) -> bool:
    """Whether the column is one that only a list of people would have."""
    if heading.key in names.PERSON_NAME | names.PHONE:
        return not all(code.isdecimal() and len(code) < 6 for code in draft.profile(heading))
    return is_identifier(draft, heading) and not all(code.isdecimal() for code in draft.profile(heading))


def _identities(draft: Draft, headings: list[Heading]) -> pd.Series:
    """One key for each row, the same for "kp 007" and "KP007". A row with no identifier has none."""
    parts = []
    for heading in headings:
        text = [cell if isinstance(cell, str) else folded(cell) for cell in draft.cells[heading.at].tolist()]
        plain = pd.Series([cell.casefold().strip() for cell in text], draft.cells.index, object)
        parts.append(plain.mask(plain.isin(_NOT_AN_IDENTIFIER)).str.replace(" ", ""))
    return (
        parts[0] if len(parts) == 1 else parts[0].str.cat(parts[1:], sep="|", na_rep="").mask(parts[0].isna())
    )


def _repeats(identities: pd.Series, within: pd.DataFrame) -> pd.Index:
    known = identities.notna()
    return identities.index[within.assign(_who=identities).duplicated() & known]


def same_people(draft: Draft, within: pd.DataFrame, answers: pd.DataFrame, effect: str) -> pd.Series | None:
    """A number for each row that is the same for one person's rows, or None if each row is its own person.

    Identifiers need differ only `within` a stratum or a round. Rows are joined only when the user says so.
    """
    if chosen := draft.with_role(IDENTIFIER):
        identities = _identities(draft, chosen)
        if (repeats := _repeats(identities, within)).empty:
            return None
        draft.warnings.append(
            f"Joined to an earlier row with the same {chosen[0]}: {rows_in_words(repeats)}."
        )
        own = identities.fillna(pd.Series("|" + identities.index.astype(str), identities.index))
        return within.assign(_who=own).groupby([*within.columns, "_who"], dropna=False, sort=False).ngroup()

    free = draft.free()
    identifiers = [heading for heading in free if is_identifier(draft, heading)]
    codes = [heading for heading in identifiers if heading.key not in names.PHONE]
    for heading in identifiers:
        identities = _identities(draft, [heading])
        repeats = _repeats(identities, within)
        if repeats.size and (heading in codes or not codes):
            _ask(draft, [heading], repeats, effect)
            return None
        if repeats.size:  # people share telephones
            _warn(draft, [heading], repeats, "is the same as in an earlier row")
        elif "stratum" in within and (across := _repeats(identities, within.drop(columns="stratum"))).size:
            _warn(draft, [heading], across, "is also found in another stratum")
    if not identifiers and (called := [heading for heading in free if heading.key in names.PERSON_NAME]):
        identities = _identities(draft, called)
        repeats = _repeats(identities, within)
        copies = _repeats(identities, pd.concat([within, answers], axis=1))
        if copies.size and copies.size == repeats.size and repeats.size < len(identities) / 2:
            _ask(draft, called, repeats, effect)
        elif repeats.size:  # different people share names
            _warn(draft, called, repeats, "is the same as in an earlier row")
    return None


def _ask(draft: Draft, headings: list[Heading], repeats: pd.Index, effect: str) -> None:
    spelt = " + ".join(heading.name for heading in headings)
    draft.ask(
        f"The identifier {headings[0]} repeats an earlier one in {rows_in_words(repeats)}. Are these the same people?",
        choice(f"Yes: {effect}", columns=f"{IDENTIFIER}: {spelt}"),
        choice("No, every row is a different person", columns=f"{IGNORED}: {spelt}"),
        rows=repeats,
    )


def _warn(draft: Draft, headings: list[Heading], rows: pd.Index, what: str) -> None:
    draft.warnings.append(
        f"{headings[0]} {what}, in {rows_in_words(rows)}. Each row was still counted as a different person."
    )


def unnamed_if_rare(draft: Draft, strata: pd.Series) -> pd.Series:
    """A value that only one or two people have may be a name in the wrong column, so it is not shown."""
    spelling = {
        name: unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in strata.dropna().unique()
    }
    groups = strata.map(spelling)
    rare = groups.map(groups.value_counts()) < _SMALLEST_NAMED_GROUP
    if not rare.any():
        return strata
    if rare.mean() > 0.25:
        draft.problems.table(
            "the stratum is different for nearly every person. Use a few large groups, and never an identifier."
        )
        return strata.where(strata.isna(), "withheld")
    first_rows = groups[rare].index.to_series().groupby(groups[rare]).transform("min")
    draft.warnings.append(
        f"The stratum in {rows_in_words(strata.index[rare])} has fewer than {_SMALLEST_NAMED_GROUP} people, "
        "so its name is withheld. Is it misspelt?"
    )
    return strata.mask(rare, "group of row " + first_rows.astype(str))
