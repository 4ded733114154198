"""A checked table of testing rounds as arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln

from kpsize_core.errors import DataError
from kpsize_core.tables.checks import checked

_MOST_PEOPLE = 3_000_000  # the sums hold every size of every round in memory
_ROUNDING = 1e-9  # keeps a quotient that should be whole from being rounded up
# A window's reach, chosen to leave out no mass that would show. With few positives the upper tail is nearly
# geometric, and longer than SDs suggest, so it gets some of that geometric's means and a few people more.
_WINDOW_SDS, _TAIL_MEANS, _TAIL_PEOPLE = 7, 16, 2


class Windows(NamedTuple):
    """The lowest and the highest size to consider, for each round."""

    low: np.ndarray
    high: np.ndarray


class Rounds:
    """`effort` is each round's tests over the first's. `known` counts the living who were found by its end.

    In the paper's appendix 2, `effort` is e_j, `positive` is u_j, `known` is M_(j+1) and `survival` is φ.
    """

    def __init__(self, table: pd.DataFrame, survival: float) -> None:
        self.table = table = checked(table, "rounds")
        self.survival, self.periods = survival, list(table["period"])
        self.tested, self.positive = (table[name].to_numpy(np.int64) for name in ("tested", "positive"))
        self.effort = self.tested / self.tested[0]
        self.known = self.positive.copy()
        for j in range(1, len(table)):
            self.known[j] += self.survivors(self.known[j - 1])

    def survivors(self, people: np.ndarray) -> np.ndarray:
        """The fewest that the next round can have."""
        return np.floor(self.survival * people + 0.5).astype(np.int64)

    def most_before(self, people: np.ndarray) -> np.ndarray:
        """The most that the round before can have had."""
        return np.ceil((people + 0.5) / self.survival - _ROUNDING).astype(np.int64) - 1

    def log_ways(self, j: int, sizes: np.ndarray) -> np.ndarray:
        """The log of the binomial coefficient in the paper's equation 2: C(missed + positive, positive)."""
        missed = sizes - self.known[j]
        return np.asarray(
            gammaln(missed + self.positive[j] + 1) - gammaln(missed + 1) - gammaln(self.positive[j] + 1)
        )

    def windows(self, p: float) -> Windows:
        """Each round's possible sizes at this p. Earlier rounds can push one up, and later ones down."""
        q = p * self.effort
        # Taken alone, a round's missed people are negative binomial (equation 4), with this mean and SD.
        mean, sd = (self.positive + 1) * (1 - q) / q, np.sqrt((self.positive + 1) * (1 - q)) / q
        high = np.maximum.accumulate(
            self.known + mean + _WINDOW_SDS * sd + _TAIL_MEANS * (1 - q) / q + _TAIL_PEOPLE
        )
        if high[-1] > _MOST_PEOPLE:
            raise DataError(
                f"With p as low as {p:.2g}, the sizes pass {_MOST_PEOPLE:,}. Raise the lower bound of p."
            )
        low = np.minimum.accumulate((self.known + mean - _WINDOW_SDS * sd)[::-1])[::-1]
        return Windows(np.maximum(self.known, low).astype(np.int64), high.astype(np.int64))
