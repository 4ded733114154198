"""Run every suitable method on capture histories, and recommend one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from kpsize_core.errors import DataError
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.chains import carry
from kpsize_core.methods.graphs import average_over_graphs
from kpsize_core.methods.histories import Histories, pairwise
from kpsize_core.methods.loglinear.fit import loglinear, rank_models
from kpsize_core.models.latent_classes import latent_classes
from kpsize_core.rounding import plain
from kpsize_core.tables.checks import checked

_BOUND = "Unequal visibility, lower bound"


def compare_lists(histories: pd.DataFrame, *, max_sweeps: int = 10_000, seed: int = 1) -> Estimate:
    """The recommended estimate, with its reason first in `working`, and each method as a part method:<name>.

    With a stratum column, each stratum is a part size:<stratum> with its own methods, and the value is
    their sum. If a stratum gives no estimate, the strata are analysed as one, with a warning.
    `diagnostics["refused"]` says why any method gave no number. `max_sweeps` limits the latent classes.
    """
    table = checked(histories, "lists")
    if "stratum" not in table or table["stratum"].nunique() < 2:
        return _compare(table, max_sweeps, seed)
    sizes, warnings = {}, []
    for name, rows in table.groupby("stratum", sort=False):
        try:
            sizes[f"size:{name}"] = size = _compare(rows, max_sweeps, seed)
            warnings += [text.about(str(name)) for text in size.warnings]
        except DataError:
            warnings.append(
                Caution(
                    f"{name} has too little overlap for an estimate of its own. Merge it with another stratum."
                )
            )
    if len(sizes) < table["stratum"].nunique() or any(size.upper is None for size in sizes.values()):
        together = _compare(table, max_sweeps, seed)
        note = Caution(
            "Not every stratum has a complete estimate, so the total treats all strata as one.", "model"
        )
        return replace(
            together, warnings=[note, *warnings, *together.warnings], parts={**together.parts, **sizes}
        )
    first, *rest = (carry(size, name) for name, size in sizes.items())
    total = sum(rest, first).estimate("Sum over strata", seed=seed)
    kinds = {size.interval for size in sizes.values()}
    return replace(
        total,
        interval=kinds.pop() if len(kinds) == 1 else total.interval,
        assumptions=[
            *dict.fromkeys(a for s in sizes.values() for a in s.assumptions),
            "Each person belongs to one stratum.",
        ],
        warnings=warnings,
        working=["Each stratum is estimated alone, which removes the bias from differences between them."],
        citation=next(iter(sizes.values())).citation,
        parts=sizes,
    ).labelled(table.attrs.get("label", ""))


def _compare(table: pd.DataFrame, max_sweeps: int, seed: int) -> Estimate:
    data = Histories(table)
    data.require_overlap()
    lists = len(data.names)
    if lists == 2:
        (only,) = pairwise(table).values()
        reason = "Two lists cannot test their own independence, so the simplest unbiased formula is the one to use."
        return replace(
            only, working=[reason, *only.working], parts={"method:Chapman": only}, diagnostics={"refused": {}}
        )

    methods: dict[str, Callable[[], Estimate]] = {
        "Independent lists": partial(loglinear, table, "Mt"),
        "Best log-linear model": partial(rank_models, table, max_order=2 if lists > 4 else None),
        _BOUND: partial(loglinear, table, "Mth Chao"),
        "Unequal visibility, Darroch": partial(loglinear, table, "Mth Darroch"),
        "Average over graphs": partial(average_over_graphs, table),
        "Latent classes": partial(latent_classes, table, max_sweeps=max_sweeps, seed=seed),
    }
    found, refused = {}, {}
    for name, method in methods.items():
        try:
            found[name] = method()
        except DataError as error:
            refused[name] = str(error)
    name, reason = _recommend(found, lists)
    best, warnings = found[name], list(found[name].warnings)
    sound = [size.value for size in found.values() if not size.warnings]
    if sound and max(best.value, *sound) > 1.5 * min(best.value, *sound):
        text = f"Other methods that fit these data give from {plain(min(sound))} to {plain(max(sound))}."
        matters = "The choice of method matters; report that spread too."
        warnings.append(Caution(f"{text} {matters}", "model", min(sound), matters))
    parts = {f"method:{key}": size for key, size in found.items()}
    return replace(
        best,
        working=[reason, *best.working],
        warnings=warnings,
        parts=parts,
        diagnostics={"refused": refused},
    )


def _recommend(found: dict[str, Estimate], lists: int) -> tuple[str, str]:
    scores = {name: size.diagnostics["bic"] for name, size in found.items() if "bic" in size.diagnostics}
    unequal = min((bic for name, bic in scores.items() if name.startswith("Unequal")), default=float("inf"))
    other = min((bic for name, bic in scores.items() if not name.startswith("Unequal")), default=float("inf"))
    settled = all(text.kind != "not converged" for text in found["Latent classes"].warnings)
    evidence = "Unequal visibility explains the overlaps better than links between lists do"
    if unequal < other - 2 and settled:
        return "Latent classes", f"{evidence}, and latent classes allow for it."
    if unequal < other - 2 and _BOUND in found:
        return _BOUND, f"{evidence}. Latent classes did not converge, so this is a cautious lower bound."
    if "Average over graphs" in found:
        return (
            "Average over graphs",
            "It allows for links between lists, and for doubt about which links there are.",
        )
    if settled or not scores:
        return (
            "Latent classes",
            f"{lists} lists have too many patterns of dependence to search, and latent classes need no search.",
        )
    return min(
        scores, key=scores.__getitem__
    ), "Latent classes did not converge, and this has the best BIC of the other models."
