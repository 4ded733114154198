"""A table of estimates, made ready for a consensus."""

import numpy as np
import pandas as pd

from kpsize_core.tables.checks import checked
from kpsize_core.tables.layouts import layout_of


def labelled_estimates(estimates: pd.DataFrame) -> pd.DataFrame:
    """The checked table, with every optional column, and a different name on each row.

    A table with no names takes them from its methods, and one with no methods takes them from its names.
    """
    if isinstance(estimates, pd.DataFrame) and "name" not in estimates and "method" in estimates:
        estimates = estimates.rename(columns={"method": "name"})
    given = checked(estimates, "consensus")
    table = given.reindex(columns=[column.name for column in layout_of("consensus").columns])
    if "method" not in given:
        table["method"] = table["name"]
    table["name"] = _numbered(list(table["name"]))
    table.attrs = given.attrs
    return table


def _numbered(names: list[str]) -> list[str]:
    """A repeated name becomes "Multiplier (1)", "Multiplier (2)" and so on."""
    found: list[str] = []
    for name in names:
        label, number = name, 0
        while label in found or (label in names and (number or names.count(name) > 1)):
            number += 1
            label = f"{name} ({number})"
        found.append(label)
    return found


def has_limits(table: pd.DataFrame) -> np.ndarray:
    return np.asarray(table["lower"].notna())


def shared_surveys(table: pd.DataFrame) -> list[np.ndarray]:
    """The positions of the rows of each survey that lies behind two or more estimates."""
    return [rows for rows in table.groupby("survey").indices.values() if len(rows) > 1]
