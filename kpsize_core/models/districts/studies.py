"""Questions to put to a fitted district model."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from kpsize_core.errors import require_whole
from kpsize_core.estimate import Estimate
from kpsize_core.models.districts.data import Districts
from kpsize_core.models.districts.fit import districts
from kpsize_core.models.districts.simulate import simulate_districts
from kpsize_core.models.progress import progress

# Each class's visibility, in the simulations of the paper's section 4.
SCENARIOS = {"none": (1.0,), "strong": (0.4, 0.8, 1.2, 1.6), "one hidden class": (0.1, 1.0, 1.3, 1.6)}
_STUDY_DRAWS = 300  # enough for a median, which is all that a replicate gives


def independence_check(fit: Estimate, table: pd.DataFrame) -> dict[str, np.ndarray]:
    """For each overlap, the chi-squared p-value of its two-by-two table as completed by each draw."""
    data, found = Districts(table), {}
    for at, first, second, both in data.overlaps:
        name = data.table["district"].iloc[data.known[at]]
        n, (y1, y2) = fit[f"size:{name}"].draws.astype(float), data.counts[[first, second], at]
        statistic = n * (n * both - y1 * y2) ** 2 / np.maximum(y1 * y2 * (n - y1) * (n - y2), 1e-9)
        found[f"{name}, {data.counted[first]} and {data.counted[second]}"] = chdtrc(1, statistic)
    return found


def heterogeneity_study(fit: Estimate, table: pd.DataFrame, replicates: int, seed: int = 1) -> pd.DataFrame:
    """The paper's Table 3: the median's relative error on simulated data, a column for each scenario.

    The paper simulates from "the posterior mean of the parameters". We take that to give every district
    the national mean of each inclusion probability.
    """
    rng = np.random.default_rng(seed)
    inclusion = {source: part.draws.mean() for source, part in fit.group("mean_inclusion").items()}
    errors = pd.DataFrame(
        index=range(require_whole("replicates", replicates, 1)), columns=list(SCENARIOS), dtype=float
    )
    with progress(errors.size, "Simulating") as bar:
        for name, visibility in SCENARIOS.items():
            for replicate in errors.index:
                made, sizes = simulate_districts(
                    table,
                    inclusion.__getitem__,
                    rng,
                    visibility=visibility,
                )
                errors.loc[replicate, name] = (
                    districts(made, draws=_STUDY_DRAWS, seed=seed).value / sizes.sum() - 1
                )
                bar.update()
    return errors


def explained_share(target: np.ndarray, signal: np.ndarray, bins: int = 25) -> float:
    """The share of the target's variance that knowing the signal removes, less what noise alone would."""
    edges = np.quantile(
        signal, 1 - (1 - np.linspace(0, 1, bins + 1)[1:-1]) ** 2
    )  # finer in the long upper tail
    group = np.unique(np.searchsorted(edges, signal), return_inverse=True)[1]
    means = np.bincount(group, target) / np.bincount(group)
    left = ((target - means[group]) ** 2).sum() / (len(target) - len(means))
    return max(0.0, float(1 - left / target.var(ddof=1)))


def next_survey(fit: Estimate, table: pd.DataFrame, seed: int = 1) -> pd.DataFrame:
    """The share of the total's variance that one more piece of fieldwork is expected to remove, best first.

    Each posterior draw yields the data that the fieldwork would find if that draw were the truth. Then we
    ask how well those data predict the draw's total. Shares that differ by under 2% are tied.
    """
    data, rng = Districts(table), np.random.default_rng(seed)
    pairs = sorted({(data.counted[overlap.first], data.counted[overlap.second]) for overlap in data.overlaps})
    total, rows = fit.draws.astype(float), []
    for district in data.table.to_dict("records"):
        for name, signal in _new_fieldwork(fit, data, district, pairs, rng).items():
            rows.append((district["district"], name, explained_share(total, signal)))
    found = pd.DataFrame(rows, columns=["district", "fieldwork", "variance removed"])
    return found.sort_values("variance removed", ascending=False, kind="stable", ignore_index=True)


def _new_fieldwork(
    fit: Estimate,
    data: Districts,
    district: dict[str, Any],
    pairs: list[tuple[str, str]],
    rng: np.random.Generator,
) -> dict[str, np.ndarray]:
    """For each figure that the district lacks, what each draw would give. An overlap gives Chapman's ratio."""
    n = fit[f"size:{district['district']}"].draws.astype(np.int64)
    counts: dict[str, np.ndarray] = {}
    signals: dict[str, np.ndarray] = {}
    for source in data.counted:
        if np.isfinite(seen := district[f"count_{source}"]):
            counts[source] = np.full_like(n, seen)
        else:
            mean, concentration = fit[f"mean_inclusion:{source}"].draws, fit[f"concentration:{source}"].draws
            reach = rng.beta(mean * concentration, (1 - mean) * concentration)
            counts[source] = signals[f"count_{source}"] = rng.binomial(n, reach)
    for source in data.guessed:
        if not np.isfinite(district[f"guess_{source}"]):
            bias, sd = fit[f"guess_bias:{source}"].draws, fit[f"guess_sd:{source}"].draws
            signals[f"guess_{source}"] = n * rng.lognormal(bias, sd)
    for first, second in pairs:
        name, reversed_name = f"overlap_{first}_{second}", f"overlap_{second}_{first}"
        if not np.isfinite([district.get(name, np.nan), district.get(reversed_name, np.nan)]).any():
            both = rng.hypergeometric(counts[first], n - counts[first], counts[second])
            signals[name] = (counts[first] + 1) * (counts[second] + 1) / (both + 1)
    return signals
