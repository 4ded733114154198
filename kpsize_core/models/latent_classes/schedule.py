"""Where the Hamiltonian chains start, how they warm up, and when they stop.

Sixteen scouts start from the prior and meet the data by degrees, so that they settle in different modes.
Each then founds a superchain: a group of chains with one starting point. The run stops when the superchains
agree, which shows that their starting points are forgotten.
"""

import math
from typing import NamedTuple

import numpy as np

from kpsize_core.estimate import Caution
from kpsize_core.models.diagnostics import MORE_SWEEPS, convergence_warnings, nested_diagnostics
from kpsize_core.models.latent_classes.hamiltonian import Chains, steps_for
from kpsize_core.models.latent_classes.jumps import renew_tail
from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.progress import progress

SUPERCHAINS = 16
CHAINS_IN_EACH = 8  # with fewer, NumPy's cost for a call outweighs the arithmetic
STEPS_IN_SWEEP = 5  # `max_sweeps` counts work, and these take about as long as a Gibbs sweep of `survey`
_SWEEPS_BETWEEN_PATHS = 2  # the work of the jumps and the exact density

_TEMPERING_PATHS = 20
_TUNING_PATHS = 15
_FIRST_TEST_PATHS = 40
_FULL_START = _TEMPERING_PATHS + _TUNING_PATHS + _FIRST_TEST_PATHS
_FEWEST_PATHS = 20  # paths are shortened if `max_sweeps` would allow fewer
_FIRST_PEOPLE = 10  # tempering starts with a table of this many
_DISCARDED = 0.25  # of the paths since the superchains were founded, and never less than the tuning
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
    tempering, tuning = int(afforded * _TEMPERING_PATHS), int(afforded * _TUNING_PATHS)
    most = allowed - tempering - tuning

    with progress(allowed, "Latent classes") as bar:
        chains = _scouts(table, tempering, steps, rng)
        chains.restart(table, np.repeat(chains.position, CHAINS_IN_EACH, axis=1))
        for _ in range(tuning):
            chains.tune(steps)
        bar.update(tempering + tuning)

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
            found["sweeps"] = (tempering + tuning + goal) * sweeps_in_path
            warnings = convergence_warnings(found, wanted)
            if goal == most or not warnings:
                break
            growth = np.clip(wanted / found["effective_draws"], _LEAST_GROWTH, _MOST_GROWTH)
            goal = min(most, int(goal * growth))

    if allowed < _FULL_START and not warnings:
        text = f"The sampler has not converged: its warm-up was cut short. Do not report this result. {MORE_SWEEPS}"
        warnings = [Caution(text, "not converged")]
    return Run(kept, found, warnings)


def _scouts(table: Table, paths: int, steps: int, rng: np.random.Generator) -> Chains:
    """One chain for each superchain, drawn from the prior and then shown ever more of the people."""
    position = rng.logistic(size=(table.parameters, SUPERCHAINS))
    chains = Chains(table, renew_tail(position, table.classes, np.zeros(SUPERCHAINS, int), rng), rng)
    for power in np.geomspace(min(1, _FIRST_PEOPLE / table.seen), 1, paths):
        tempered = table.tempered(power)
        chains.restart(tempered, chains.position)
        chains.tune(min(steps, steps_for(tempered)), memory=0)
    return chains
