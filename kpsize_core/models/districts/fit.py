"""Fit the district model, and report it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kpsize_core.errors import DataError, require_number, require_whole
from kpsize_core.estimate import Caution, Estimate
from kpsize_core.models.diagnostics import pareto_k
from kpsize_core.models.districts.data import Districts
from kpsize_core.models.districts.national import DistrictPriors, National, starting_point
from kpsize_core.models.districts.sizes import Likelihood
from kpsize_core.models.importance import Learner, effective_draws, normalised, resample
from kpsize_core.models.progress import progress
from kpsize_core.rounding import Unit

METHOD = "Hierarchical district model"
_WORST_TAIL = 0.7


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
    give `DistrictPriors.recommended()`.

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
    if rho != 1 and data.shared_lists()[0]:
        raise DataError(
            "rho describes one pair of lists, but a district has a list in two overlaps. Keep one overlap."
        )
    rng = np.random.default_rng(require_whole("seed", seed))
    points, sizes, chances, diagnostics = _sample(data, rho, priors, draws, max_proposals, rng)
    parts = _parts(data, National(points, data, priors), sizes, chances, rng)

    total = parts["total"].draws
    # The median's standard error: the spread of the quantiles that lie one binomial error from it.
    around = np.quantile(total, 0.5 + np.array([-0.5, 0.5]) / np.sqrt(diagnostics["effective_draws"]))
    diagnostics["monte_carlo_error"] = float(around[1] - around[0]) / 2
    pairs = "independent" if rho == 1 else f"dependent, with {rho:g} times the overlap that chance would give"
    alike = f", once {', '.join(data.covariates)} is allowed for" if data.covariates else ""
    result = Estimate.from_draws(
        total,
        METHOD,
        inputs={"rho": rho, "covariates": data.covariates, "priors": priors, "seed": seed},
        assumptions=[
            f"Districts without data are like those with data{alike}.",
            f"Lists with an overlap are {pairs}.",
            "Each count holds only members of the population, once each.",
            "Guesses from one source share one bias, whatever the district.",
            f"The priors are as stated, with a + b of each Beta cut off at {priors.max_concentration:,.0f}.",
        ],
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


def _sample(
    data: Districts, rho: float, priors: DistrictPriors, wanted: int, most: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray, dict[str, float]]:
    """Equally weighted national parameters, sizes and paired probabilities, with their diagnostics."""
    likelihood = Likelihood(data, rho)
    chunk = max(16, 6000 // len(data.known))  # small enough to stay in the processor's cache

    def evaluate(points: np.ndarray) -> list[np.ndarray]:
        pieces = []
        for start in range(0, len(points), chunk):
            national = National(points[start : start + chunk], data, priors)
            log_likelihood, sizes, chances = likelihood(national, rng)
            pieces.append((np.nan_to_num(log_likelihood + national.log_prior, nan=-np.inf), sizes, chances))
        return [np.concatenate(piece, axis=-1) for piece in zip(*pieces, strict=True)]

    learner = Learner(*starting_point(data, priors), rng)
    batches: list[list[np.ndarray]] = []
    batch_size = min(most, max(1500, wanted // 2))
    with progress(wanted, "Fitting districts") as bar:
        learner.warm_up(lambda points: evaluate(points)[0], lambda: bar.update(0))
        for proposals in range(batch_size, most + batch_size, batch_size):
            points = learner.proposal.draw(batch_size, rng)
            log_target, sizes, chances = evaluate(points)
            batches.append([log_target - learner.proposal.log_density(points), points.T, sizes, chances])
            # Batches from a poor early proposal can do more harm than good, so the best run of recent ones is kept.
            scores = [
                effective_draws(np.concatenate([b[0] for b in batches[i:]]))
                for i in range(min(len(batches), 4))
            ]
            batches = batches[int(np.argmax(scores)) :]
            log_weights = np.concatenate([batch[0] for batch in batches])
            bar.update(min(wanted, int(max(scores))) - bar.n)
            if max(scores) >= wanted or proposals >= most:
                picks = resample(normalised(log_weights), 3 * wanted, rng)
                effective = len(picks) ** 2 / float((np.bincount(picks) ** 2).sum())
                tail = pareto_k(log_weights)
                if effective >= wanted and (tail <= _WORST_TAIL or max(scores) >= 5 * wanted):
                    break
            learner.learn(points, log_target)
    points, sizes, chances = (np.concatenate([b[i] for b in batches], axis=-1)[..., picks] for i in (1, 2, 3))
    return points.T, sizes, chances, {"effective_draws": effective, "pareto_k": tail, "proposals": proposals}


def _parts(
    data: Districts,
    national: National,
    known_sizes: np.ndarray,
    chances: np.ndarray,
    rng: np.random.Generator,
) -> dict[str, Estimate]:
    everyone, names = data.all_populations, data.table["district"].to_numpy()
    a, b = (np.broadcast_to(x, (len(names), x.shape[1])) for x in national.prevalence(data.features))
    sizes, rates = np.empty(a.shape, np.int32), np.empty(a.shape, np.float32)
    sizes[data.known] = known_sizes
    rates[data.known] = rng.beta(
        a[data.known] + known_sizes, b[data.known] + data.population[:, None] - known_sizes
    )
    unknown = np.setdiff1d(np.arange(len(names)), data.known)
    rates[unknown] = rng.beta(a[unknown], b[unknown])
    sizes[unknown] = rng.binomial(everyone[unknown, None].astype(int), rates[unknown])

    seen = np.zeros(len(names))
    seen[data.known] = data.seen
    parts: dict[str, Estimate] = {}

    def add(
        name: str, draws: np.ndarray, unit: Unit = "count", method: str = METHOD, seen: float = 0
    ) -> None:
        parts[name] = Estimate.from_draws(draws, method, unit=unit, seen=float(seen))

    for suffix, rows in (("", slice(None)), ("_with_data", data.known)):
        add(f"total{suffix}", sizes[rows].sum(0), seen=seen.sum())
        add(f"prevalence{suffix}", sizes[rows].sum(0) / everyone[rows].sum(), "share")
    for region, rows in (data.table.groupby("region").indices if "region" in data.table else {}).items():
        add(f"region_size:{region}", sizes[rows].sum(0), seen=seen[rows].sum())
        add(f"region_prevalence:{region}", sizes[rows].sum(0) / everyone[rows].sum(), "share")
    predicted = set(unknown)
    for at, name in enumerate(names):
        method = f"{METHOD}, predicted with no local data" if at in predicted else METHOD
        add(f"size:{name}", sizes[at], method=method, seen=seen[at])
        add(f"prevalence:{name}", rates[at], "share", method=method)
    add("mean_prevalence", national.mean[0], "share")
    for source, label in enumerate(data.counted):
        add(f"mean_inclusion:{label}", national.mean[1 + source], "share")
        add(f"concentration:{label}", national.concentration[1 + source], "number")
        a, b = national.inclusion(source)
        for at in np.flatnonzero(np.isfinite(data.counts[source])).tolist():
            y = data.counts[source, at]
            paired = len(chances) and np.isfinite(chances[source, at, 0])
            chance = chances[source, at] if paired else rng.beta(a + y, b + known_sizes[at] - y)
            add(f"inclusion:{label}:{names[data.known[at]]}", chance, "share")
    for family, labels, values in (
        ("guess_bias", data.guessed, national.bias),
        ("guess_sd", data.guessed, national.guess_sd),
        ("effect", data.covariates, national.effects),
    ):
        for label, draws in zip(labels, values, strict=True):
            add(f"{family}:{label}", draws, "number")
    return parts


def _warnings(data: Districts, rho: float, diagnostics: dict[str, float], wanted: int) -> list[Caution]:
    found = []
    if diagnostics["effective_draws"] < wanted or diagnostics["pareto_k"] > _WORST_TAIL:
        text = (
            f"The fit has not converged: {diagnostics['effective_draws']:,.0f} effective draws of the {wanted:,} "
            f"wanted, and a Pareto k of {diagnostics['pareto_k']:.2f} (it should be at most {_WORST_TAIL}). "
            "Raise max_proposals and draws, or leave out a source that few districts have."
        )
        found.append(Caution(text, "not converged"))
    if not any(overlap[3] > 0 for overlap in data.overlaps):
        text = (
            "No overlap anchors the scale. A small population, well counted, fits about as well as a large one, "
            "poorly counted, so the priors and guesses set the answer. Measure the overlap of two lists somewhere."
        )
        if rho != 1 and not data.overlaps:
            text += " Without one, rho changes nothing."
        found.append(Caution(text, "prior"))
    if len(data.known) < min(5, len(data.table)):
        text = (
            "Fewer than five districts have data, which says little about the others. Report those few alone."
        )
        found.append(Caution(text))
    if data.shared_lists()[1]:
        text = (
            "A district has overlaps between all of three or more lists. They are treated as separate evidence, "
            "which is close only for large counts. If you have whole histories, use your_data/lists there."
        )
        found.append(Caution(text, "model"))
    return found
