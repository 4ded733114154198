"""A size as a share of its reference population, and whether that share can be believed."""

from dataclasses import replace

from kpsize_core.errors import require_positive, require_within
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.rounding import plain


def share_of(size: Estimate, reference: float, *, msm: bool = False) -> Estimate:
    """size / reference. With `msm`, it warns under 1% of adult men, as WHO and UNAIDS (2020) advise."""
    require_within(
        "The estimate",
        size.value,
        "the reference population",
        require_positive("The reference population", reference),
    )
    lower, upper = (None if end is None else min(1, end / reference) for end in (size.lower, size.upper))
    warnings = []
    if msm and size.value < 0.01 * reference:
        text = "WHO and UNAIDS advise revising estimates of men who have sex with men that are under 1% of adult men"
        warnings.append(
            Caution(
                f"{text}, here {plain(0.01 * reference)}. This one may count only the visible men.", "model"
            )
        )
    working = [f"{plain(size.value)} ÷ {plain(reference)}"]
    return replace(
        size, value=size.value / reference, lower=lower, upper=upper, unit="share", warnings=warnings, working=working,
        draws=size.draws / reference, parts={}, seen=0, assumptions=[*size.assumptions, "The reference population is exact."],
    )  # fmt: skip
