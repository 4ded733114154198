"""The recommended priors of the district model beside the paper's, in three kinds of simulated country.

python benchmarks/districts_priors.py [COUNTRY PRIORS DATA_SETS]
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import print_table

import kpsize_core as kp
from kpsize_core.models.districts.simulate import simulate_districts

DRAWS = 400
SEED = 2015


class Country(NamedTuple):
    """Which cells have data, and the Beta(a, b) by which prevalence and each source's reach vary."""

    design: pd.DataFrame
    prevalence: tuple[float, float]
    inclusion: dict[str, tuple[float, float]]
    data_sets: int


def design(districts: int, clinic: int, survey: int, overlap: int) -> pd.DataFrame:
    """Each kind of data is held by this many districts, of every size."""
    population = np.random.default_rng(0).permutation(np.geomspace(40_000, 600_000, districts).round())
    table = pd.DataFrame({"district": [f"D{at}" for at in range(districts)], "population": population})
    held = {"count_clinic": clinic, "count_survey": survey, "overlap_clinic_survey": overlap}
    return table.assign(**{name: np.where(table.index < n, 1, np.nan) for name, n in held.items()})


COUNTRIES = {
    "bangladesh": Country(
        kp.dataset("bangladesh"), (1.2, 2000), {"nasrob": (1.3, 1.9), "bss": (3, 3), "nep": (46, 54)}, 300
    ),
    "even": Country(design(20, 10, 5, 3), (20, 2000), {"clinic": (30, 70), "survey": (20, 80)}, 150),
    "uneven": Country(design(30, 14, 6, 4), (0.6, 200), {"clinic": (1.5, 4), "survey": (2, 6)}, 150),
}


def trial(country: Country, priors: str, number: int) -> list[float]:
    """Both sets of priors meet the same data sets."""
    rng = np.random.default_rng([SEED, number])
    table, sizes = simulate_districts(
        country.design,
        lambda source: rng.beta(*country.inclusion[source]),
        rng,
        prevalence=country.prevalence,
    )
    fit = kp.districts(table, priors=kp.DistrictPriors.named(priors), draws=DRAWS, seed=number)
    each = [part.covers(size) for part, size in zip(fit.group("size").values(), sizes, strict=True)]
    unconverged = any(warning.kind == "not converged" for warning in fit.warnings)
    truth = sizes.sum()
    return [fit.covers(truth), np.mean(each), unconverged, fit.value / truth - 1, fit.upper / fit.lower]


def row(name: str, priors: str, data_sets: int) -> list[object]:
    trials = np.array([trial(COUNTRIES[name], priors, number) for number in range(data_sets)])
    total, each, unconverged = trials[:, :3].mean(0)
    error, width = np.median(trials[:, 3:], axis=0)
    covered = [f"{total:.1%}", f"{each:.1%}"]
    return [
        name,
        priors,
        data_sets,
        *covered,
        f"{error:+.0%}",
        f"{width:.2f}",
        round(unconverged * data_sets),
    ]


if __name__ == "__main__":
    runs = [(name, p, c.data_sets) for name, c in COUNTRIES.items() for p in ("paper", "recommended")]
    if sys.argv[1:]:
        runs = [(sys.argv[1], sys.argv[2], int(sys.argv[3]))]
    header = ["Country", "Priors", "Data sets", "Total covered", "Districts covered", "Median error"]
    print_table([*header, "Upper over lower", "Not converged"], [row(*run) for run in runs])
