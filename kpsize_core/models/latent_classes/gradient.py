"""The slope of the log posterior, formula (6) of `model`, where nearly all the time goes.

It only steers proposals, which are judged by the exact density. So it can use single precision, clip
extremes and approximate the cap, and the draws stay exact.
"""

import numpy as np

from kpsize_core.models.latent_classes.likelihood import Table
from kpsize_core.models.latent_classes.model import ALPHA_RATE, ALPHA_SHAPE, CAP

_MOST_LOG_ODDS = 30.0  # a chance within 1e-13 of 1
_LEAST_LOG_WEIGHT = -30.0  # smaller weights lead to subnormal numbers, which are slow


class Gradient:
    """Call it with a single-precision position. The arrays are made once, so each call overwrites the last."""

    def __init__(self, table: Table, chains: int) -> None:
        def filled(value: float, *shape: int) -> np.ndarray:
            return np.full((*shape, chains), value, np.float32)

        classes, lists, rows, histories = table.classes, table.lists, table.parameters, len(table.all_counts)
        self.sticks, self.seen = classes - 1, table.seen
        self.counts = filled(0, histories) + table.all_counts.astype(np.float32)[:, None]
        # Sums are matrix products, which NumPy does fastest. This one gives each list's people, then everyone.
        self.on_list = np.vstack([table.all_patterns.T, np.ones(histories)]).astype(np.float32)
        self.each_class = np.ones(classes, np.float32)
        self.from_here_on = np.tri(classes, classes - 1, dtype=np.float32).T.copy()
        self.less_so_far = -self.from_here_on.T.copy()
        # Whole arrays are faster than constants that must be broadcast.
        self.one, self.ceiling = filled(1, rows), filled(_MOST_LOG_ODDS, rows)
        self.floor = filled(_LEAST_LOG_WEIGHT, classes)

        self.log_odds, self.odds, self.inverse_miss, self.chance, self.trials = filled(0, 5, rows)
        self.joint = filled(0, histories, classes)
        outputs = filled(0, rows + classes)
        self.successes, self.members = outputs[:rows], outputs[rows:]
        self.expected = outputs[self.sticks :].reshape(lists + 1, -1)
        self.list_trials, self.list_inverse_miss, list_odds = (
            array[self.sticks :].reshape(lists, classes, chains)
            for array in (self.trials, self.inverse_miss, self.odds)
        )
        # Joining list j multiplies a history's chance by the odds, and adds 2^j to its row.
        self.doublings = [
            (self.joint[: 2**j], odds, self.joint[2**j : 2 ** (j + 1)]) for j, odds in enumerate(list_odds)
        ]

    def __call__(self, position: np.ndarray) -> np.ndarray:
        np.minimum(position, self.ceiling, out=self.log_odds)
        np.exp(self.log_odds, out=self.odds)
        np.add(self.odds, self.one, out=self.inverse_miss)
        np.divide(self.odds, self.inverse_miss, out=self.chance)
        breaks = np.log(self.inverse_miss[: self.sticks])
        self._fill_joint(breaks)
        self._share_out_people()

        broken = np.dot(self.each_class[1:], np.maximum(breaks, position[: self.sticks]))
        mean_alpha = (ALPHA_SHAPE + self.sticks) / (ALPHA_RATE + broken)
        np.add(np.dot(self.from_here_on, self.members), 1 + mean_alpha, out=self.trials[: self.sticks])
        self.list_trials[:] = self.members + 2
        self.successes[: self.sticks] = self.members[: self.sticks]
        self.successes += self.one
        self.successes -= self.trials * self.chance
        return self.successes

    def _fill_joint(self, breaks: np.ndarray) -> None:
        """The terms of (1): the chance of each history and class."""
        log_weights = np.dot(self.less_so_far, breaks)
        log_weights[: self.sticks] += self.log_odds[: self.sticks]
        weights = np.exp(np.maximum(log_weights, self.floor))
        np.divide(weights, np.multiply.reduce(self.list_inverse_miss), out=self.joint[0])
        for without, odds, joined in self.doublings:
            np.multiply(without, odds, out=joined)

    def _share_out_people(self) -> None:
        """The people that each class expects, on each list and in all."""
        chances = self.each_class @ self.joint
        people_per_chance = self.counts / chances
        # Holding n / (1 - p_0) at the cap adds the slope of F, in the limit of large n.
        people_per_chance[0] = self.seen / np.maximum(1 - chances[0], 1 / CAP)
        self.joint *= people_per_chance[:, None]
        np.dot(self.on_list, self.joint.reshape(len(chances), -1), out=self.expected)

    def information(self) -> np.ndarray:
        """At the last position, trials × chance × (1 - chance): the curvature if the classes were known."""
        return np.asarray(self.trials * self.chance / self.inverse_miss)
