"""The recommended estimate from lists, on simulated studies: how often it misses the truth without a warning."""

import sys

import numpy as np
import pandas as pd
from common import print_table, timed

import kpsize_core as kp
from kpsize_core.models.lists.simulate import simulate_lists

STUDIES = int(sys.argv[1]) if len(sys.argv) > 1 else 200
REACH = [0.25, 0.2, 0.15]
WORLDS = {
    "Independent lists": {},
    "One link (odds ratio 2.5)": {"links": {(0, 1): 2.5}},
    "Two links (2 and 3)": {"links": {(0, 1): 2, (1, 2): 3}},
    "Mildly unequal visibility (SD 0.5)": {"visibility_sd": 0.5},
    "Strongly unequal visibility (SD 1)": {"visibility_sd": 1},
}
# Worlds that none of the averaged models describes, or that have other lists.
HARDER = {
    "A visible fifth (SD 1)": (REACH, {"visibility_sd": 1, "visible_share": 0.2}),
    "A hidden third (SD 1)": (REACH, {"visibility_sd": 1, "visible_share": 2 / 3}),
    "SD 0.7, and a link of 0.5": (REACH, {"visibility_sd": 0.7, "links": {(0, 2): 0.5}}),
    "Lists that reach half, SD 1": ([0.5] * 3, {"visibility_sd": 1}),
    "Four independent lists": ([0.2] * 4, {}),
    "Four lists, SD 1": ([0.2] * 4, {"visibility_sd": 1}),
}


def study(name: str, size: int, reach: list[float], world: dict, studies: int) -> list[object]:
    """The other methods can only add warnings, so leaving them out does not flatter the silent misses."""
    rng = np.random.default_rng([size, len(name)])
    tables = [simulate_lists(size, reach, rng, **world) for _ in range(studies)]
    if name == "Independent lists":  # here too many warnings is the fault, so the others are run
        fits = [kp.compare_lists(table, slow_methods=False) for table in tables]
    else:
        fits = [kp.average_over_models(table) for table in tables]
    held, warned = np.array([[fit.covers(size), bool(fit.warnings)] for fit in fits]).T
    shares = [f"{share.mean():.1%}" for share in (held, warned, ~held & ~warned)]
    error = np.median([fit.value / size - 1 for fit in fits])
    return [
        name,
        f"{size:,}",
        *shares,
        f"{error:+.0%}",
        f"{np.median([fit.upper / fit.lower for fit in fits]):.2f}",
    ]


HEADER = [
    "World",
    "Size",
    "Interval holds the truth",
    "Warns",
    "Misses with no warning",
    "Median error",
    "Upper ÷ lower",
]
print_table(
    HEADER,
    [
        study(name, size, REACH, world, STUDIES)
        for name, world in WORLDS.items()
        for size in (500, 4000, 20_000)
    ],
)
print_table(HEADER, [study(name, 4000, *world, STUDIES // 2) for name, world in HARDER.items()])

rows = []
for lists in (3, 4, 5, 8):
    rng = np.random.default_rng(lists)
    towns = pd.concat(simulate_lists(2000, [0.2] * lists, rng).assign(stratum=f"T{n}") for n in range(100))
    seconds, fit = timed(lambda towns=towns: kp.compare_lists(towns))
    rows.append([lists, seconds, "; ".join(fit.diagnostics["left out"])])
print_table(["Lists in each of 100 strata", "Seconds", "Left out"], rows)
