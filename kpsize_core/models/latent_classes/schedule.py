"""Where the Hamiltonian chains start, how they warm up, and when they stop.

Sixteen scouts leave from different starting points, and settle into the posterior.
Each then founds a superchain: a group of chains with one starting point. The run stops when the superchains
agree, which shows that their starting points are forgotten.
"""

import math
from typing import NamedTuple

import numpy as np

from kpsize_core.estimate import Caution
from kpsize_core.models.diagnostics import MORE_SWEEPS, convergence_warnings, nested_diagnostics
from kpsize_core.models.latent_classes.hamiltonian import Chains, steps_for
from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.latent_classes.starts import starting_points
from kpsize_core.models.progress import progress

SUPERCHAINS = 16
CHAINS_IN_EACH = 8  # with fewer, NumPy's cost for a call outweighs the arithmetic
STEPS_IN_SWEEP = 5  # `max_sweeps` counts work, and these take about as long as a Gibbs sweep of `survey`
_SWEEPS_BETWEEN_PATHS = 3  # the work of the jumps and the exact density

_SCOUTING_PATHS = 10
_TUNING_PATHS = 15
_FIRST_TEST_PATHS = 40
_FULL_START = _SCOUTING_PATHS + _TUNING_PATHS + _FIRST_TEST_PATHS
_FEWEST_PATHS = 20  # paths are shortened if `max_sweeps` would allow fewer
_DISCARDED = 0.3  # of the paths since the superchains were founded, and never less than the tuning
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 3.0  # of the run, from one test to the next


class Run(NamedTuple):
    """`sizes` is (chains, draws)."""

    sizes: np.ndarray
    diagnostics: dict[str, float]
    warnings: list[Caution]


@np.errstate(all="ignore")  # a path that overflows is refused
def sample(table: Table, wanted: int, max_sweeps: int, rng: np.random.Generator) -> Run:
    """Draw N until it converges with `wanted` effective draws, or `max_sweeps` is spent."""
    steps = min(steps_for(table), STEPS_IN_SWEEP * (max_sweeps // _FEWEST_PATHS - _SWEEPS_BETWEEN_PATHS))
    sweeps_in_path = math.ceil(steps / STEPS_IN_SWEEP) + _SWEEPS_BETWEEN_PATHS
    allowed = max_sweeps // sweeps_in_path
    afforded = min(1, allowed / _FULL_START)
    scouting, tuning = int(afforded * _SCOUTING_PATHS), int(afforded * _TUNING_PATHS)
    most = allowed - scouting - tuning

    with progress(allowed, "Latent classes") as bar:
        chains = Chains(table, starting_points(table, SUPERCHAINS, rng), rng)
        for _ in range(scouting):
            chains.tune(steps, memory=0)
        chains.restart(np.repeat(chains.position, CHAINS_IN_EACH, axis=1))
        for _ in range(tuning):
            chains.tune(steps)
        bar.update(scouting + tuning)

        sizes, goal = np.zeros((chains.count, 0), np.int64), min(most, _FIRST_TEST_PATHS)
        while True:
            shares = np.empty((chains.count, goal - sizes.shape[1]))
            for column in shares.T:
                chains.advance(steps)
                column[:] = chains.share_seen
                bar.update()
            sizes = np.hstack([sizes, table.draw_sizes(shares, rng)])
            kept = sizes[:, max(0, int(_DISCARDED * (tuning + goal)) - tuning) :]
            found = nested_diagnostics(kept, SUPERCHAINS)
            found["sweeps"] = (scouting + tuning + goal) * sweeps_in_path
            warnings = convergence_warnings(found, wanted)
            if goal == most or not warnings:
                break
            growth = np.clip(wanted / found["effective_draws"], _LEAST_GROWTH, _MOST_GROWTH)
            goal = min(most, int(goal * growth))

    if allowed < _FULL_START and not warnings:
        text = f"The sampler has not converged: its warm-up was cut short. Do not report this result. {MORE_SWEEPS}"
        warnings = [Caution(text, "not converged")]
    return Run(kept, found, warnings)
