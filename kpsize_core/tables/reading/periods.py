"""Put testing rounds in order of time, where their names say when they were."""

import re
from itertools import pairwise

import pandas as pd

from kpsize_core.tables.cells import folded
from kpsize_core.tables.reading import names
from kpsize_core.tables.reading.draft import Draft

# How each month's name starts, in English, French, Spanish and Portuguese.
_MONTHS = ["jan|ene", "feb|fev", "mar", "apr|avr|abr", "may|mai", "jun|juin", "jul|juil", "aug|aou|ago"]
_MONTHS += ["sep|set", "oct|out", "nov", "dec|dic|dez"]
_DATE_HEADERS = ("date", "fecha", "data", "year", "annee", "ano")
When = tuple[int, ...]


def _when(label: str, day_first: bool) -> When | None:
    """A key that sorts by time, for "2020-07-01", "1/7/2020", "Jul 2020", "H2 2020" or "Round 3"."""
    text = re.sub(r"\b(?:fy|cop) ?(\d\d)\b", r"20\1", folded(label))  # a funder's year, such as FY24
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    found = [
        (hit.start(), n)
        for n, start in enumerate(_MONTHS, 1)
        if (hit := re.search(rf"(?<![a-z])({start})", text))
    ]
    months = [month for _, month in sorted(found)[:1]]
    years = [number for number in numbers if 1950 < number < 2100]
    if not years and numbers and (months or len(numbers) == 3 or re.match(r"[hqst]\d\W+\d\d$", text)):
        years = [numbers[-1] + 2000]
        numbers[-1] += 2000
    if not years:
        return (numbers[0],) if len(numbers) == 1 else tuple(months) or None
    rest = [number for number in numbers if number not in years]
    if len(rest) == 2 and not months and numbers[0] != years[0] and day_first:
        rest.reverse()
    if len(rest) == 2 and not months and rest[0] > 12:
        return None
    return years[0], *months, *rest


def _orders(labels: pd.Series) -> list[list[int]]:
    """The rows in order of time, under each reading of the dates that gives every round its own."""
    orders = []
    for day_first in (True, False):
        keys = {row: key for row, label in labels.items() if (key := _when(str(label), day_first))}
        if len(set(keys.values())) == len(labels) and len({len(key) for key in keys.values()}) == 1:
            orders.append(sorted(keys, key=keys.__getitem__))
    return orders


def in_order_of_time(draft: Draft, table: pd.DataFrame) -> pd.DataFrame:
    dated = [draft.text(h)[table.index] for h in draft.free() if names.words(h.label)[0] in _DATE_HEADERS]
    labels = next((labels for labels in [*dated, table["period"]] if _orders(labels)), None)
    given = list(table.index)
    if labels is None:
        draft.notes.append(
            "The rounds' names give no dates, so the file's order was taken as the order of time."
        )
    if labels is None or given in (orders := _orders(labels)):
        return table
    has_years = all((_when(label, True) or _when(label, False) or (0,))[0] > 1950 for label in labels)
    if given[::-1] in orders:
        order = given[::-1]
        draft.warnings.append("The rounds were listed newest first, and were put in order of time.")
    elif has_years and all(first == second for first, second in pairwise(orders)):
        order = orders[0]
        draft.warnings.append(
            "The rounds were not listed in order of time, and were put in order by their dates."
        )
    elif not labels.str.contains(r"\d").any():  # months with no year may run on into the next one
        order = given
    else:
        order = given
        draft.warnings.append(
            "The rounds' names do not seem to be in order of time. They were used in the file's order: check it."
        )
    return table.loc[order]
