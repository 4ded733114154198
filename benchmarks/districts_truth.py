"""The district model on simulated data: how often its intervals hold the truth."""

import numpy as np
from common import print_table

import kpsize_core as kp
from kpsize_core.models.districts.simulate import simulate_districts

REPLICATES = 400
FIXED = {"nasrob": (1.3, 1.9), "bss": (3, 3), "nep": (46, 54)}  # near the Bangladesh posterior
# The default priors would simulate countries where half of all men inject, so these are narrower.
PRIORS = kp.DistrictPriors(
    mean_prevalence=(4, 5000), mean_inclusion=(3, 4), bias_sd=0.5, guess_sd=0.7, guess_freedom=10
)

table, rng = kp.dataset("bangladesh"), np.random.default_rng(1)


def beta_shapes(mean_prior: tuple[float, float]) -> tuple[float, float]:
    while True:
        mean, total = rng.beta(*mean_prior), PRIORS.max_concentration ** rng.random()
        if min(mean, 1 - mean) * total > 1:
            return mean * total, (1 - mean) * total


def coverage(from_prior: bool, seed: int) -> tuple[bool, float, bool]:
    shapes, national = FIXED, {}
    if from_prior:
        shapes = {source: beta_shapes(PRIORS.mean_inclusion) for source in FIXED}
        sd = PRIORS.guess_sd * np.sqrt(PRIORS.guess_freedom / rng.chisquare(PRIORS.guess_freedom))
        national = {
            "prevalence": beta_shapes(PRIORS.mean_prevalence),
            "guess_bias": rng.normal(0, PRIORS.bias_sd),
            "guess_sd": sd,
        }
    made, sizes = simulate_districts(table, lambda source: rng.beta(*shapes[source]), rng, **national)
    fit = kp.districts(made, priors=PRIORS if from_prior else None, draws=1000, seed=seed)
    each = [part.covers(size) for part, size in zip(fit.group("size").values(), sizes, strict=True)]
    return fit.covers(sizes.sum()), float(np.mean(each)), any(w.kind == "not converged" for w in fit.warnings)


rows = []
for name, from_prior in (
    ("Fixed near Bangladesh's, the paper's priors", False),
    ("Drawn from the priors used to fit", True),
):
    total, each, unconverged = np.mean([coverage(from_prior, seed) for seed in range(REPLICATES)], axis=0)
    rows.append([name, REPLICATES, f"{total:.1%}", f"{each:.1%}", round(unconverged * REPLICATES)])
print_table(["National parameters", "Data sets", "Total covered", "Districts covered", "Not converged"], rows)
