"""Fit the district model, and report it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, require_number, require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.models.districts.data import Districts
from kpsize_core.models.districts.national import DistrictPriors, National
from kpsize_core.models.districts.sampler import WORST_TAIL, Draws, sample

METHOD = "Hierarchical district model"
_FEW_DISTRICTS = 5  # a judgement: fewer say little about how districts vary


def districts(
    table: pd.DataFrame,
    *,
    rho: float = 1,
    covariates: Sequence[str] = (),
    priors: DistrictPriors | None = None,
    draws: int = 2000,
    max_proposals: int = 200_000,
    seed: int = 1,
) -> Estimate:
    """The national size from counts, overlaps and guesses in some districts (Bao, Raftery and Reddy 2015).

    A district's size is Binomial(population, prevalence), a count is Binomial(size, inclusion), and a guess
    is log-normal about the size. Two lists with an overlap are multinomial, with `rho` times as many on
    both as independence would give. `covariates` name columns that shift the log odds of prevalence;
    "density" is the log of population over area_km2. `priors` are the paper's unless given; for new data,
    give `DistrictPriors.recommended()`. The formulas are in models/districts/evidence.py and sampler.py.

    The fit goes on until it has `draws` effective draws, or warns at `max_proposals`. The value is the
    median. The parts are total, total_with_data, prevalence, prevalence_with_data, mean_prevalence,
    and the families size:, prevalence:, region_size:, region_prevalence:, mean_inclusion:,
    concentration:, inclusion:<source>:<district>, guess_bias:, guess_sd: and effect:.
    """
    require_number("rho", rho, 0.2, 5)
    require_whole("draws", draws, 100, 100_000)
    require_whole("max_proposals", max_proposals, 1000)
    priors = priors or DistrictPriors()
    data = Districts(table, [covariates] if isinstance(covariates, str) else covariates)
    if rho != 1 and data.shared_lists().in_two_overlaps:
        raise DataError(
            "rho describes one pair of lists, but a district has a list in two overlaps. Keep one overlap."
        )
    rng = np.random.default_rng(require_whole("seed", seed))
    drawn = sample(data, rho, priors, draws, max_proposals, rng)
    parts = _parts(data, National(drawn.points, data, priors), drawn, rng)

    total, diagnostics = parts["total"].draws, drawn.diagnostics
    diagnostics["monte_carlo_error"] = _error_of_median(total, diagnostics["effective_draws"])
    result = Estimate.from_draws(
        total,
        METHOD,
        inputs={"rho": rho, "covariates": data.covariates, "priors": priors, "seed": seed},
        assumptions=_assumptions(data, rho, priors),
        warnings=_warnings(data, rho, diagnostics, draws),
        working=[
            f"Districts: {len(data.table)}, of which {len(data.known)} have data. Overlaps: {len(data.overlaps)}.",
            "The estimate is the median of the posterior.",
        ],
        citation="Bao, Raftery and Reddy (2015), Statistics and Its Interface 8:125-136",
        parts=parts,
        seen=parts["total"].seen,
        diagnostics=diagnostics,
    )
    return result.finished("total", data.table.attrs.get("label", ""))


def _error_of_median(draws: np.ndarray, effective: float) -> float:
    """Half the gap between the quantiles that lie one binomial standard error, ½ / √draws, from the median."""
    below, above = np.quantile(draws, 0.5 + np.array([-0.5, 0.5]) / np.sqrt(effective))
    return float(above - below) / 2


def _parts(
    data: Districts, national: National, drawn: Draws, rng: np.random.Generator
) -> dict[str, Estimate]:
    sizes, rates = _every_district(data, national, drawn.sizes, rng)
    return {
        **dict(_place_parts(data, sizes, rates)),
        "mean_prevalence": _share(national.mean[0]),
        **dict(_source_parts(data, national, drawn, rng)),
        **dict(_guess_and_effect_parts(data, national)),
    }


def _every_district(
    data: Districts, national: National, known_sizes: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draws of each district's size and prevalence.

    With data, the prevalence is Beta(a + size, b + population − size): step 2d of section 2.2. Without, it is
    Beta(a, b), and the size is binomial, as at the end of that section.
    """
    count, known = len(data.table), data.known
    a, b = (np.broadcast_to(x, (count, x.shape[1])) for x in national.prevalence(data.features))
    sizes, rates = np.empty(a.shape, np.int32), np.empty(a.shape, np.float32)
    sizes[known] = known_sizes
    rates[known] = rng.beta(a[known] + known_sizes, b[known] + data.population[:, None] - known_sizes)
    unknown = np.setdiff1d(np.arange(count), known)
    rates[unknown] = rng.beta(a[unknown], b[unknown])
    sizes[unknown] = rng.binomial(data.all_populations[unknown, None].astype(int), rates[unknown])
    return sizes, rates


def _place_parts(data: Districts, sizes: np.ndarray, rates: np.ndarray) -> Iterator[tuple[str, Estimate]]:
    """The size and prevalence of the country, of each region and of each district."""
    seen = np.zeros(len(sizes))
    seen[data.known] = data.seen
    for suffix, rows in (("", slice(None)), ("_with_data", data.known)):
        total = sizes[rows].sum(0)
        yield f"total{suffix}", _count(total, seen.sum())
        yield f"prevalence{suffix}", _share(total / data.all_populations[rows].sum())
    if "region" in data.table:
        for region, rows in data.table.groupby("region").indices.items():
            total = sizes[rows].sum(0)
            yield f"region_size:{region}", _count(total, seen[rows].sum())
            yield f"region_prevalence:{region}", _share(total / data.all_populations[rows].sum())
    with_data = set(data.known)
    for at, name in enumerate(data.table["district"]):
        method = METHOD if at in with_data else f"{METHOD}, predicted with no local data"
        yield f"size:{name}", _count(sizes[at], seen[at], method)
        yield f"prevalence:{name}", _share(rates[at], method)


def _source_parts(
    data: Districts, national: National, drawn: Draws, rng: np.random.Generator
) -> Iterator[tuple[str, Estimate]]:
    """Each source's Beta, and its reach in each district: Beta(a + count, b + size − count), as in steps 2a to 2c."""
    names = data.table["district"].to_numpy()[data.known]
    for source, label in enumerate(data.counted):
        yield f"mean_inclusion:{label}", _share(national.mean[1 + source])
        yield f"concentration:{label}", _number(national.concentration[1 + source])
        a, b = national.inclusion(source)
        for at in np.flatnonzero(np.isfinite(data.counts[source])).tolist():
            y = data.counts[source, at]
            if len(drawn.chances) and np.isfinite(drawn.chances[source, at, 0]):
                chance = drawn.chances[source, at]  # drawn already, as one of a dependent pair
            else:
                chance = rng.beta(a + y, b + drawn.sizes[at] - y)
            yield f"inclusion:{label}:{names[at]}", _share(chance)


def _guess_and_effect_parts(data: Districts, national: National) -> Iterator[tuple[str, Estimate]]:
    for family, labels, values in (
        ("guess_bias", data.guessed, national.bias),
        ("guess_sd", data.guessed, national.guess_sd),
        ("effect", data.covariates, national.effects),
    ):
        for label, draws in zip(labels, values, strict=True):
            yield f"{family}:{label}", _number(draws)


def _count(draws: np.ndarray, seen: float, method: str = METHOD) -> Estimate:
    return Estimate.from_draws(draws, method, unit="count", seen=float(seen))


def _share(draws: np.ndarray, method: str = METHOD) -> Estimate:
    return Estimate.from_draws(draws, method, unit="share", seen=0.0)


def _number(draws: np.ndarray) -> Estimate:
    return Estimate.from_draws(draws, METHOD, unit="number", seen=0.0)


def _assumptions(data: Districts, rho: float, priors: DistrictPriors) -> list[str]:
    pairs = "independent" if rho == 1 else f"dependent, with {rho:g} times the overlap that chance would give"
    alike = f", once {', '.join(data.covariates)} is allowed for" if data.covariates else ""
    return [
        f"Districts without data are like those with data{alike}.",
        f"Lists with an overlap are {pairs}.",
        "Each count holds only members of the population, once each.",
        "Guesses from one source share one bias, whatever the district.",
        f"The priors are as stated, with a + b of each Beta cut off at {priors.max_concentration:,.0f}.",
    ]


def _warnings(data: Districts, rho: float, diagnostics: dict[str, float], wanted: int) -> list[Caution]:
    found = []
    if diagnostics["effective_draws"] < wanted or diagnostics["pareto_k"] > WORST_TAIL:
        text = (
            f"The fit has not converged: {diagnostics['effective_draws']:,.0f} effective draws of the {wanted:,} "
            f"wanted, and a Pareto k of {diagnostics['pareto_k']:.2f} (it should be at most {WORST_TAIL}). "
            "Raise max_proposals and draws, or leave out a source that few districts have."
        )
        found.append(Caution(text, "not converged"))
    if not any(overlap.both > 0 for overlap in data.overlaps):
        text = (
            "No overlap anchors the scale. A small population, well counted, fits about as well as a large one, "
            "poorly counted, so the priors and guesses set the answer. Measure the overlap of two lists somewhere."
        )
        if rho != 1 and not data.overlaps:
            text += " Without one, rho changes nothing."
        found.append(Caution(text, "prior", rules_out=True))
    if len(data.known) < min(_FEW_DISTRICTS, len(data.table)):
        text = (
            "Fewer than five districts have data, which says little about the others. Report those few alone."
        )
        found.append(Caution(text, rules_out=True))
    if data.shared_lists().ring:
        text = (
            "A district has overlaps between all of three or more lists. They are treated as separate evidence, "
            "which is close only for large counts. If you have whole histories, use your_data/lists there."
        )
        found.append(Caution(text, "model"))
    return found
