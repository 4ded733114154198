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

_STEPS_PER_ROOT_PERSON = 2.5  # the sheet is 1/√n thick, so crossing the prior takes a multiple of √n steps
_FIRST_STEP = 0.7  # in standard deviations, if the classes were known
_TARGET_ACCEPTANCE = 0.7
_STEP_GAIN = 0.5  # change in the log step for each unit by which acceptance misses the target
_MEAN_SHRINK = 0.5  # a path's log step is cut by an exponential draw, so that no chain sticks at a tight spot
_LEAST_MASS = 1.0  # a small class may grow along a path, and must not be moving too fast when it does
_MASS_MEMORY = 0.8  # the weight of earlier paths while the masses are tuned
_RENEWAL_CHANCE = 0.25  # of renewing from each class, given that the earlier ones are kept


def steps_for(table: Table) -> int:
    """The leapfrog steps in one path."""
    return math.ceil(_STEPS_PER_ROOT_PERSON * math.sqrt(table.seen))


class Chains:
    """The chains share a step size and masses, and are otherwise independent."""

    def __init__(self, table: Table, position: np.ndarray, rng: np.random.Generator) -> None:
        self.rng, self.step = rng, _FIRST_STEP
        self.mean_square_information = np.zeros(table.parameters)
        self.restart(table, position)

    def restart(self, table: Table, position: np.ndarray) -> None:
        """Go on with another table or other chains, and keep the tuning."""
        self.table, self.position, self.count = table, position, position.shape[1]
        self.gradient = Gradient(table, self.count)
        self.log_likelihood, self.share_seen = table.fit(position)

    def advance(self, steps: int) -> float:
        """The jumps and then one path. Returns the share of chains that accepted the path."""
        classes = self.table.classes
        kept = np.minimum(self.rng.geometric(_RENEWAL_CHANCE, self.count), classes - 1) - 1
        self._consider(renew_tail(self.position, classes, kept, self.rng), 0.0)
        self.position = reorder(self.position, classes, self.rng)
        end, energy_lost = self._path(steps)
        return self._consider(end, energy_lost + log_prior(end, classes) - log_prior(self.position, classes))

    def tune(self, steps: int, memory: float = _MASS_MEMORY) -> None:
        """Advance, and adapt the masses and the step. Draws made in this way are not kept."""
        self.gradient(self.position.astype(np.float32))
        latest = np.mean(np.nan_to_num(self.gradient.information()).astype(float) ** 2, axis=1)
        self.mean_square_information = memory * self.mean_square_information + (1 - memory) * latest
        self.step *= math.exp(_STEP_GAIN * (self.advance(steps) - _TARGET_ACCEPTANCE))

    def _path(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Leapfrog steps from a fresh momentum. Returns the end, and the fall in kinetic energy."""
        # The root mean square leans toward the chains with the most curvature, which limit the step.
        mass = _LEAST_MASS + np.sqrt(self.mean_square_information)
        step = self.step * np.exp(-self.rng.exponential(_MEAN_SHRINK, self.count))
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
