"""How large a study must be."""

import bisect
from collections.abc import Callable, Sequence

import numpy as np

from kpsize_core.errors import (
    DataError,
    require_number,
    require_positive,
    require_share,
    require_whole,
    require_within,
)
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.methods.histories import patterns
from kpsize_core.methods.loglinear.designs import design
from kpsize_core.methods.loglinear.poisson import fit_model, intercept_exists
from kpsize_core.methods.proportions import effective_size, wilson
from kpsize_core.rounding import percent, plain
from kpsize_core.tables.rules import MOST_LISTS

_MANY_FAILURES = 0.02  # the share of studies with no estimate that draws a warning; a judgement


def _smallest(
    size: float,
    margin: float,
    what: str,
    study: Callable[[int], tuple[float, float]],
    inputs: dict[str, float],
) -> Estimate:
    """The least whole number at which `study`, giving a share and an effective size, is precise enough."""
    require_share("margin", margin, zero=False)

    def enough(number: int) -> bool:
        share, effective = study(number)
        low, high = wilson(share, effective)
        return share * (1 / low - 1 / high) / 2 <= margin

    found = 1 + bisect.bisect_left(range(1, int(require_number("size", size, 10)) + 1), True, key=enough)
    if found > size:
        raise DataError(
            f"No number of {what} reaches a margin of {percent(margin)} here. Enlarge the other source, or the margin."
        )
    warnings = []
    if found > size / 2:
        text = f"That is {found / size:.0%} of the whole population, which few studies reach. Enlarge the other source too."
        warnings.append(Caution(text))
    return Estimate(
        found, method=f"Number of {what} needed", inputs={"size": size, "margin": margin, **inputs},
        assumptions=["The guess at the size is right. A larger population needs a larger study.",
                     "The overlap comes out as expected; about half of studies will get a wider interval."],
        warnings=warnings,
        working=[f"With {found:,} {what}, the multiplier's interval is about {percent(margin)} either side of {plain(size)}"],
    )  # fmt: skip


def respondents_needed(size: float, benchmark: float, margin: float, design_effect: float = 1) -> Estimate:
    """The survey that gives `kp.multiplier` an interval whose half-width is `margin` times the size."""
    require_within(
        "benchmark", require_positive("benchmark", benchmark), "size", require_positive("size", size)
    )
    inputs = {"benchmark": benchmark, "design_effect": design_effect}
    return _smallest(
        size, margin, "respondents", lambda n: (benchmark / size, effective_size(n, design_effect)), inputs
    )


def objects_needed(size: float, survey_size: float, margin: float, design_effect: float = 1) -> Estimate:
    """The unique objects to hand out for the same precision, given the survey's size."""
    effective, inputs = (
        effective_size(survey_size, design_effect),
        {"survey_size": survey_size, "design_effect": design_effect},
    )
    return _smallest(size, margin, "objects", lambda objects: (objects / size, effective), inputs)


def power(
    size: int,
    list_sizes: Sequence[float],
    margin: float,
    model: str = "Mt",
    *,
    replicates: int = 500,
    seed: int = 1,
) -> Estimate:
    """The share of simulated studies whose estimate under `model` lands within `margin` of the true size.

    The lists are simulated as independent, so this shows what fitting a richer model costs in precision.
    A study that gives no estimate counts as a miss.
    """
    require_share("margin", margin, zero=False)
    require_whole("The number of lists", len(list_sizes), 2, MOST_LISTS)
    reach = (
        np.array([require_number("A list's size", n, 1, require_whole("size", size, 10)) for n in list_sizes])
        / size
    )
    cells = np.where(patterns(len(reach)), reach, 1 - reach).prod(1)
    tables = np.random.default_rng(require_whole("seed", seed)).multinomial(
        size, cells, require_whole("replicates", replicates, 10)
    )
    columns, not_negative = design(model, len(reach))
    hits = failures = 0
    for counts in tables[:, 1:]:
        fit = fit_model(columns[1:], counts, not_negative)
        if counts.any() and intercept_exists(columns[1:, fit.used[0]], counts):
            hits += abs(counts.sum() + np.exp(fit.coefficients[0, 0]) - size) <= margin * size
        else:
            failures += 1
    warnings = []
    if failures > _MANY_FAILURES * replicates:
        text = f"{failures / replicates:.0%} of the studies give no estimate at all. Enlarge the lists."
        warnings.append(Caution(text))
    return Estimate(
        hits / replicates, *wilson(hits / replicates, replicates), "confidence", f"Power of log-linear {model}",
        {"size": size, "list_sizes": list(list_sizes), "margin": margin, "seed": seed},
        ["The lists are independent and perfectly matched. Real studies do worse."],
        warnings, [f"{hits:,} of {replicates:,} studies came within {percent(margin)}"],
        unit="share", label="simulated data",
    )  # fmt: skip
