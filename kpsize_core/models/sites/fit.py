"""Fit the model of sites, and report it."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, require_choice, require_positive, require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.models.diagnostics import convergence_warnings
from kpsize_core.models.sites.data import Posterior, Sites
from kpsize_core.models.sites.exact import exact_posterior
from kpsize_core.models.sites.gibbs import gibbs_posterior
from kpsize_core.rounding import Unit

# Judgements of when to warn.
_SMALL_OVERLAP = 5  # people, over all of a site's sources
_FEW_SITES = 3


def sites(
    table: pd.DataFrame,
    *,
    size_prior: Literal["hierarchy", "1/N"] = "hierarchy",
    inclusion_prior: tuple[float, float] = (1, 1),
    engine: Literal["auto", "exact", "gibbs"] = "auto",
    draws: int = 4000,
    max_sweeps: int = 60_000,
    seed: int = 1,
) -> Estimate:
    """One size for each site from its survey and all its sources (Datta et al. 2020).

    Each source and the survey reach people independently, with a probability that is Beta(`inclusion_prior`).
    Under "hierarchy" a size is Binomial(population, share), and the shares come from one Beta. Under "1/N"
    each site stands alone, up to its population. "auto" sums the posterior exactly, and uses the paper's
    Gibbs sampler where a site is in two pools; that runs to `draws` effective draws, or warns.
    The formulas are in models/sites/grids.py, exact.py and gibbs.py.

    The value is the posterior mean of the total. The parts are total, the families size:, share:,
    survey_inclusion:, inclusion:<source>:<site> and split:<source>:<site>, and under the hierarchy
    mean_share and new_share (the share of an area with no data).
    """
    hierarchy = require_choice("size_prior", size_prior, ("hierarchy", "1/N")) == "hierarchy"
    require_choice("engine", engine, ("auto", "exact", "gibbs"))
    alpha, beta = (require_positive("Each number of inclusion_prior", shape) for shape in inclusion_prior)
    require_whole("draws", draws, 100, 100_000)
    data, rng = Sites(table), np.random.default_rng(require_whole("seed", seed))
    if engine == "exact" and data.interlocked:
        raise DataError(
            'A site is in two pools, which the exact engine cannot sum. Use engine="auto" or "gibbs".'
        )
    if engine == "gibbs" or data.interlocked:
        posterior = gibbs_posterior(
            data, hierarchy, (alpha, beta), draws, require_whole("max_sweeps", max_sweeps, 40), rng
        )
        method, warnings = (
            "Bayesian multiplier, Gibbs sampler",
            convergence_warnings(posterior.diagnostics, draws),
        )
    else:
        posterior = exact_posterior(data, hierarchy, (alpha, beta), draws, rng)
        method, warnings = "Bayesian multiplier, exact", []

    parts = _parts(data, posterior, (alpha, beta), method, rng)
    parts = {name: replace(part, warnings=list(warnings)) for name, part in parts.items()}
    warnings = [*warnings, *_warn_of_small_overlaps(data, hierarchy, parts, warnings)]
    if hierarchy and len(data.names) < _FEW_SITES:
        text = "One or two sites say little about other areas. Add sites before extrapolating."
        for name in ("mean_share", "new_share"):
            parts[name] = replace(parts[name], warnings=[Caution(text, "prior")])

    sizes_prior = "The sites' shares are alike, in the sense of coming from one Beta distribution."
    result = replace(
        Estimate.from_draws(posterior.sizes.sum(0), method),
        value=sum(parts[f"size:{name}"].value for name in data.names),
        inputs={"size_prior": size_prior, "inclusion_prior": (alpha, beta), "seed": seed},
        assumptions=[
            "At each site, the survey and the sources reach people independently, and everyone with the same chance.",
            "Respondents remember each source correctly, and each total counts members of the population once.",
            "Nobody moved into, out of or between the sites during the fieldwork.",
            sizes_prior if hierarchy else "Each size has a 1/N prior, up to the site's population.",
        ],
        warnings=warnings,
        working=[
            f"Sites: {len(data.names)}. Pooled totals: {len(data.pools)}.",
            "The estimate is the mean of the posterior.",
        ],
        citation="Datta, Pita, Rao, Sithole, Mnisi and Baral (2020), Annals of Applied Statistics, doi:10.1214/20-AOAS1327",
        parts=parts,
        seen=data.seen_in_all(),
        diagnostics=posterior.diagnostics,
    )
    if len(data.names) == 1:
        only = parts[f"size:{data.names[0]}"]
        result = replace(result, lower=only.lower, upper=only.upper)
    return result.finished("total", data.table.attrs.get("label", ""))


def _warn_of_small_overlaps(
    data: Sites, hierarchy: bool, parts: dict[str, Estimate], earlier: list[Caution]
) -> list[Caution]:
    """Put a warning on the size of each such site in `parts`, and return those for the total."""
    overlaps = np.bincount(data.site, data.overlap)
    lean = "the prior and the population's size"
    if hierarchy and overlaps.max() >= _SMALL_OVERLAP:
        lean = "the other sites"
    found: list[Caution] = []
    for weak, words in (
        (overlaps == 0, "No overlap"),
        ((overlaps > 0) & (overlaps < _SMALL_OVERLAP), "Very little overlap"),
    ):
        names = [name for name, is_weak in zip(data.names, weak, strict=True) if is_weak]
        text = f"{words} at %s, so the size there rests on {lean}. Trust only its lower limit, and add a larger source."
        for name in names:
            own = [*earlier, Caution(text % name, "prior")]
            parts[f"size:{name}"] = replace(parts[f"size:{name}"], warnings=own)
        if names:
            found.append(Caution(text % ", ".join(names), "prior"))
    return found


def _parts(
    data: Sites, posterior: Posterior, prior: tuple[float, float], method: str, rng: np.random.Generator
) -> dict[str, Estimate]:
    parts: dict[str, Estimate] = {}
    alpha, beta = prior

    def add(name: str, draws: np.ndarray, unit: Unit = "share", seen: int = 0) -> None:
        if name in posterior.exact:
            parts[name] = Estimate(
                *posterior.exact[name], "credible", method, unit=unit, draws=draws, seen=seen
            )
        else:
            parts[name] = Estimate.from_draws(draws, method, "mean", unit=unit, seen=seen)

    def chance(reached: np.ndarray, size: np.ndarray) -> np.ndarray:
        return rng.beta(reached + alpha, size - reached + beta)

    a, b = (0, 0) if posterior.shapes is None else posterior.shapes
    for site, name in enumerate(data.names):
        size, population = posterior.sizes[site], data.population[site]
        add(f"size:{name}", size, "count", data.seen_at(site))
        add(
            f"share:{name}",
            size / population if posterior.shapes is None else rng.beta(a + size, b + population - size),
        )
        add(f"survey_inclusion:{name}", chance(data.survey[site], size))
        for row in data.rows_of(site):
            reached = posterior.outside[row] + data.overlap[row]
            add(f"inclusion:{data.source[row]}:{name}", chance(reached, size))
            if data.pooled[row]:
                add(
                    f"split:{data.source[row]}:{name}",
                    reached,
                    "count",
                    int(data.outside[row] + data.overlap[row]),
                )
    if posterior.shapes is not None:
        add("mean_share", np.asarray(a / (a + b)))
        add("new_share", np.asarray(rng.beta(a, b)))
    return parts
