"""Starting points that differ in the way that the posterior's modes do: in how many classes hold people.

A chain with too few classes is slow to find another. Starts from the prior nearly all settle on one class,
and would agree with each other long before they were right.
"""

import numpy as np
from scipy.special import logit

from kpsize_core.models.latent_classes.gradient import Gradient
from kpsize_core.models.latent_classes.likelihood import Table

_CLASSES_IN_USE = (1, 2, 2, 3, 3, 4, 4, 5)  # dealt to the starts in turn
_EM_STEPS = 300
_FIRST_CATCH = (0.02, 0.6)  # the range of the first guesses of λ
_LEAST_CHANCE = 1e-6  # keeps log odds finite in single precision


def starting_points(table: Table, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rough fits by the EM algorithm, from random guesses. A step sets each chance to successes / trials of (6)."""
    sticks = table.classes - 1
    in_use = np.minimum(np.resize(_CLASSES_IN_USE, count), table.classes)
    # The last class in use takes all that is left, but for about one person.
    held = np.zeros((table.parameters, count), bool)
    held[:sticks] = np.arange(1, table.classes)[:, None] >= in_use
    position = logit(rng.uniform(*_FIRST_CATCH, held.shape))
    position[:sticks] = rng.logistic(size=(sticks, count))
    position[held] = np.log(table.seen)

    gradient = Gradient(table, count)
    for _ in range(_EM_STEPS):
        slope = gradient(position.astype(np.float32))
        chance = np.clip(gradient.chance + slope / gradient.trials, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        position = np.where(held | np.isnan(chance), position, logit(chance))
    return position
