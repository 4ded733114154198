"""Yes/no columns that are not lists, and people who are on none."""

import numpy as np
import pandas as pd

from kpsize_core.tables import codes
from kpsize_core.tables.problems import in_words, rows_in_words
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.doubts import choice
from kpsize_core.tables.reading.draft import Draft, Heading
from kpsize_core.tables.reading.settings import row_ranges

_MANY = 20
_SURPRISING = 2  # people whom a real list would be expected to have alone


def without_traits(draft: Draft, on: pd.DataFrame, weights: pd.Series) -> list[Heading]:
    """The columns that behave like lists. A list finds some people whom no other does, and a trait finds none."""
    counted = weights.groupby([on[heading] for heading in on]).sum()
    histories = counted.index.to_frame(index=False).set_axis(on.columns, axis=1) == 1
    people = pd.Series(counted.to_numpy() * histories.any(axis=1))
    lists, reasons = list(on.columns), {}
    # The commonest column goes first: if everyone has consented, nobody has any real list alone.
    for heading in sorted(on, key=lambda h: (h.key not in names.TRAIT, -people[histories[h]].sum())):
        others = [other for other in lists if other != heading]
        if reason := _like_a_trait(draft, heading, histories[heading], histories[others], people):
            reasons[heading], lists = reason, others
    if not reasons:
        return lists
    options = [choice("Every column is a list", lists=", ".join(heading.name for heading in on))]
    if len(lists) > 1:
        options.insert(0, choice("Leave it out", lists=", ".join(heading.name for heading in lists)))
    draft.ask(
        " ".join(f"{heading} looks like a trait and not a list: {why}." for heading, why in reasons.items())
        + " Taken for a list, a trait makes the estimate too low.",
        *options,
    )
    return lists


def _like_a_trait(
    draft: Draft, heading: Heading, has_it: pd.Series, others: pd.DataFrame, people: pd.Series
) -> str:
    with_it, alone = people[has_it].sum(), people[has_it & ~others.any(axis=1)].sum()
    if others.empty or not with_it:
        return "nobody has it" if not with_it else ""
    if with_it == people.sum():
        return "everyone has it"
    if alone:
        return "that is what its name says" if heading.key in names.TRAIT else ""
    expected_alone = with_it * np.prod(
        [1 - people[has_it & others[other]].sum() / with_it for other in others]
    )
    if with_it >= _MANY or expected_alone >= _SURPRISING or heading.key in names.TRAIT:
        return "many people have it, and nobody has it alone"
    draft.warnings.append(
        f"{heading} was used as a list, although nobody is on it alone. If it is not one, set lists."
    )
    return ""


def settle_people_on_no_list(draft: Draft, rows: pd.Index, on: pd.DataFrame) -> None:
    """Nobody can be seen and be on no list, so first suspect a list that was not recognised."""
    if rows.empty:
        return
    if draft.settings.lists:
        draft.leave_out(rows, "as being on none of the chosen lists")
        return
    lists = list(on.columns)
    spelt = ", ".join(heading.name for heading in lists)
    missed = [heading for heading in draft.free() if _could_be_a_list(draft, heading, rows)]
    options = [choice(f"{heading} is a list too", lists=f"{spelt}, {heading.name}") for heading in missed[:6]]
    question = (
        f"{rows_in_words(rows).capitalize()}: on none of the lists {in_words([str(h) for h in lists])}."
    )
    if not on.all(axis=1).any() and on.mean(axis=None) >= 0.4 and all("0" in draft.profile(h) for h in lists):
        options.append(choice("The coding is the other way round, and 0 means on the list", on_list="0"))
    if options or draft.settings.on_list or len(rows) > max(3, 0.05 * len(on)):
        options.append(choice("These are all the lists, and are coded rightly", lists=spelt))
    else:
        options.append(choice("They were on no list, and so were not seen", skip_rows=row_ranges(rows)))
    if draft.settings.on_list:
        question += " Check that on_list is the code for yes."
    draft.ask(
        f"{question} Is a list missing, or coded differently, or is an answer mistyped?", *options, rows=rows
    )


def _could_be_a_list(draft: Draft, heading: Heading, rows: pd.Index) -> bool:
    """Whether the people on no list all have something here, as they would in a list that was passed over."""
    if heading.key in names.DETAIL | names.PLACE | names.IDENTIFIER | names.PERSON_NAME:
        return False
    profile, theirs = draft.profile(heading), draft.profile(heading, rows)
    filled_for_them = sum(times for code, times in theirs.items() if codes.flag(code) != 0) >= 0.8 * len(rows)
    return filled_for_them and (len(profile) < 6 or profile.total() < 0.9 * len(draft.cells))
