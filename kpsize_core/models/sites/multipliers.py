"""Each source's plain multiplier, to set beside the model's answer."""

from typing import Any

import pandas as pd

from kpsize_core.estimate import Estimate
from kpsize_core.methods.multiplier import multiplier
from kpsize_core.models.sites.data import Sites

HIDDEN = "hidden"


def plain_multipliers(fit: Estimate, table: pd.DataFrame, hide_below: float = 0) -> list[dict[str, Any]]:
    """A row for each source total: source_total × survey_size / overlap, and the model's size for the same sites.

    A pooled total belongs to no one site, so its sites' surveys and overlaps are added up. A multiplier is
    hidden if any of its counts is from 1 to under `hide_below`, since the others would give that one away.
    """
    data = Sites(table)
    groups = [list(rows) for rows, _ in data.pools]
    groups += [[row] for row in range(len(data.table)) if not data.pooled[row]]
    found = []
    for rows in sorted(groups, key=lambda rows: (len(rows) > 1, list(data.site[rows]), rows)):
        own = data.table.iloc[rows]
        plain, note = _plain(own, hide_below)
        model = _model(fit, list(own["site"]))
        found.append(
            {
                "site": " + ".join(own["site"]),
                "source": own["source"].iloc[0],
                "plain multiplier": plain.labelled(fit.label) if isinstance(plain, Estimate) else plain,
                "model": HIDDEN if (model.lower or 0) < hide_below else model,
                "note": note,
            }
        )
    return found


def _plain(rows: pd.DataFrame, hide_below: float) -> tuple[Estimate | str, str]:
    counts = rows[["source_total", "survey_size", "overlap"]]
    if ((counts > 0) & (counts < hide_below)).any(axis=None):
        return HIDDEN, "It would give away a small count."
    if not rows["overlap"].any():
        return "none", "With no overlap there is no multiplier."
    result = multiplier(rows["source_total"].iloc[0], rows["survey_size"].sum(), rows["overlap"].sum())
    notes = ["One total covers these sites."] if len(rows) > 1 else []
    if result.warnings:
        notes.append("The overlap is small, so this is unstable.")
    return result, " ".join(notes)


def _model(fit: Estimate, sites: list[str]) -> Estimate:
    sizes = [fit[f"size:{site}"] for site in sites]
    if len(sizes) == 1:
        return sizes[0]
    together = Estimate.from_draws(sum((size.draws for size in sizes[1:]), sizes[0].draws), fit.method)
    return Estimate(
        sum(size.value for size in sizes),
        together.lower,
        together.upper,
        "credible",
        fit.method,
        label=fit.label,
        seen=sum(size.seen for size in sizes),
    )
