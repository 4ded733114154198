"""Hamiltonian Monte Carlo (Neal 2011) on the posterior of `model`, for many chains at once.

With few lists, the parameters that fit a table lie on a thin curved sheet. Gibbs steps shuffle across it,
and a path with momentum runs along it. The constants were chosen by timing runs on published tables. They
change the speed, and not the distribution of the draws.
"""

import math

import numpy as np

from kpsize_core.models.latent_classes.gradient import Gradient
from kpsize_core.models.latent_classes.jumps import accepts, renew_tail, reorder
from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.latent_classes.model import log_prior

_STEPS_PER_ROOT_PERSON = 1.6  # the sheet is 1/√n thick, so crossing the prior takes a multiple of √n steps
_FIRST_STEP = 1.0  # in standard deviations, if the classes were known
_TARGET_ACCEPTANCE = 0.7
_STEP_GAIN = 0.5  # change in the log step for each unit by which acceptance misses the target
_MEAN_SHRINK = 0.4  # each path's log step is cut by an exponential draw, since the curvature varies
_CREEP_CHANCE, _CREEP = 0.05, 0.1  # a few paths take far shorter steps, to free a chain from a tight spot
_MASS_POWER = 4  # a power mean over chains leans toward those with the most curvature, which limit the step
_STICK_LIGHTNESS = 0.4  # classes overlap, so the weights are looser than known classes would make them
_LEAST_MASS = 2.0  # a small class may grow along a path, and must not be moving too fast when it does
_MASS_MEMORY = 0.6  # the weight of earlier paths while the masses are tuned
_RENEWALS = 3  # before each path
_RENEWAL_CHANCE = 0.35  # of renewing from each class, given that the earlier ones are kept


def steps_for(table: Table) -> int:
    """The leapfrog steps in one path."""
    return math.ceil(_STEPS_PER_ROOT_PERSON * math.sqrt(table.seen))


class Chains:
    """The chains share a step size and masses, and are otherwise independent."""

    def __init__(self, table: Table, position: np.ndarray, rng: np.random.Generator) -> None:
        self.table, self.rng, self.step = table, rng, _FIRST_STEP
        self.powered_information = np.zeros(table.parameters)
        self.restart(position)

    def restart(self, position: np.ndarray) -> None:
        """Go on with other chains, and keep the tuning."""
        self.position, self.count = position, position.shape[1]
        self.gradient = Gradient(self.table, self.count)
        self.log_likelihood, self.share_seen = self.table.fit(position)

    def advance(self, steps: int) -> float:
        """The jumps and then one path. Returns the share of chains that accepted the path."""
        classes = self.table.classes
        for _ in range(_RENEWALS):
            kept = np.minimum(self.rng.geometric(_RENEWAL_CHANCE, self.count), classes - 1) - 1
            self._consider(renew_tail(self.position, classes, kept, self.rng), 0.0)
        self.position = reorder(self.position, classes, self.rng)
        end, energy_lost = self._path(steps)
        return self._consider(end, energy_lost + log_prior(end, classes) - log_prior(self.position, classes))

    def tune(self, steps: int, memory: float = _MASS_MEMORY) -> None:
        """Advance, and adapt the masses and the step. Draws made in this way are not kept."""
        self.gradient(self.position.astype(np.float32))
        latest = np.mean(np.nan_to_num(self.gradient.information()).astype(float) ** _MASS_POWER, axis=1)
        self.powered_information = memory * self.powered_information + (1 - memory) * latest
        self.step *= math.exp(_STEP_GAIN * (self.advance(steps) - _TARGET_ACCEPTANCE))

    def _path(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Leapfrog steps from a fresh momentum. Returns the end, and the fall in kinetic energy."""
        mass = _LEAST_MASS + self.powered_information ** (1 / _MASS_POWER)
        mass[: self.table.classes - 1] *= _STICK_LIGHTNESS
        step = self.step * np.exp(-self.rng.exponential(_MEAN_SHRINK, self.count))
        step[self.rng.random(self.count) < _CREEP_CHANCE] *= _CREEP
        scale = (step / np.sqrt(mass)[:, None]).astype(np.float32)
        momentum = self.rng.standard_normal(scale.shape, dtype=np.float32)

        position, scale_squared = self.position.astype(np.float32), scale**2
        kick = scale_squared * self.gradient(position)
        stride = scale * momentum + kick / 2
        for _ in range(steps):
            position += stride
            np.multiply(scale_squared, self.gradient(position), out=kick)
            stride += kick
        last_momentum = (stride - kick / 2) / scale
        return position.astype(float), (momentum**2 - last_momentum**2).sum(0) / 2

    def _consider(self, proposal: np.ndarray, log_ratio: np.ndarray | float) -> float:
        """Accept or refuse in each chain. `log_ratio` is all of the Metropolis ratio but the likelihood."""
        fitted = self.table.fit(proposal)
        moved = accepts(fitted.log_likelihood - self.log_likelihood + log_ratio, self.rng)
        self.position = np.where(moved, proposal, self.position)
        self.log_likelihood = np.where(moved, fitted.log_likelihood, self.log_likelihood)
        self.share_seen = np.where(moved, fitted.share_seen, self.share_seen)
        return float(moved.mean())
