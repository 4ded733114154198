"""A notebook's closing table. It also carries the unrounded rows that become results.csv."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from kpsize_core.display.view import View, estimates, table, together, warning
from kpsize_core.estimate import Estimate
from kpsize_core.tables.published import published, side_by_side


def result_rows(quantities: Mapping[str, Estimate]) -> list[dict[str, Any]]:
    return [
        {
            "quantity": name,
            "estimate": result.value,
            "lower": result.lower,
            "upper": result.upper,
            "interval": result.interval,
            "method": result.method,
            "data": result.label,
            "warnings": " ".join(result.warnings),
        }
        for name, result in quantities.items()
    ]


def results(
    quantities: Mapping[str, Estimate | float], printed: str = "", read: Sequence[pd.DataFrame] = ()
) -> View:
    """Record the results, and show them beside the printed ones of the notebook named by `printed`.

    The reader's warnings on the tables in `read` are shown, and join those of every result.
    """
    held = {
        name: value if isinstance(value, Estimate) else Estimate(float(value), method="Arithmetic")
        for name, value in quantities.items()
    }
    rows = {row["quantity"]: row for row in result_rows(held)}
    guesses = [guess for source in read for guess in source.attrs.get("warnings", ())]
    for row in rows.values():
        row["warnings"] = " ".join(filter(None, [row["warnings"], *guesses]))
    sources = published(printed)
    views = [warning(guess) for guess in guesses]
    if sources:
        label = "".join(
            f" Recomputed from {x}." for x in sorted({held[r["quantity"]].label for r in sources}) if x
        )
        caption = f"Printed in {sources[0]['source'].split(',')[0]}, and recomputed here.{label}"
        views.append(table([side_by_side(row, rows[row["quantity"]]) for row in sources], caption))
    if others := {name: held[name] for name in held if name not in {row["quantity"] for row in sources}}:
        views.append(estimates(others, "quantity", "Other results." if sources else ""))
    view = together(*views)
    view.record = {"results": list(rows.values())}
    return view
