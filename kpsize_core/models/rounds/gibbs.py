"""The paper's Gibbs sampler (its equations 3 and 4), as a second opinion."""

import numpy as np

from kpsize_core.models.diagnostics import run_until_converged
from kpsize_core.models.rounds.data import Rounds
from kpsize_core.models.urns import draw_index

_CHAINS, _THIN = 8, 2  # tuning choices: chains enough for R-hat, and every second sweep kept


class _Chains:
    """`sizes` is (rounds, chains). Each chain starts from its own p, and the sizes that this p would suggest."""

    def __init__(self, data: Rounds, low: float, high: float, rng: np.random.Generator) -> None:
        self.data, self.low, self.high, self.rng = data, low, high, rng
        self.tops = data.windows(low).high
        self.ways = [data.log_ways(j, np.arange(data.known[j], top + 1)) for j, top in enumerate(self.tops)]
        self.p = rng.uniform(low, high, _CHAINS)
        start = data.known[:, None] + data.positive[:, None] * (1 / (data.effort[:, None] * self.p) - 1)
        self.sizes = np.maximum.accumulate(start.astype(np.int64))

    def sweep(self) -> np.ndarray:
        """Update everything once. Its rows are the sizes, last round first, and then p."""
        for j in range(len(self.sizes)):
            self._update_size(j)
        self._update_p()
        return np.vstack([self.sizes[::-1], self.p])

    def _allowed(self, j: int) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that round j can have, given the rounds on either side."""
        least, most = np.full(_CHAINS, self.data.known[j]), np.full(_CHAINS, self.tops[j])
        if j > 0:
            least = np.maximum(least, self.data.survivors(self.sizes[j - 1]))
        if j + 1 < len(self.sizes):
            most = np.minimum(most, self.data.most_before(self.sizes[j + 1]))
        return least, most

    def _update_size(self, j: int) -> None:
        """Equation 4: a truncated negative binomial, in proportion to the round's ways × (1 − p × effort)^size."""
        least, most = self._allowed(j)
        n = least[:, None] + np.arange((most - least).max() + 1)
        ways = self.ways[j][np.minimum(n, self.tops[j]) - self.data.known[j]]
        log_p = ways + n * np.log1p(-self.data.effort[j] * self.p)[:, None]
        log_p[n > most[:, None]] = -np.inf
        self.sizes[j] = least + draw_index(np.exp(log_p - log_p.max(1, keepdims=True)), self.rng)

    def _log_density(self, p: np.ndarray) -> np.ndarray:
        """Equation 3: p^(all positives) × the product over rounds of (1 − p × effort)^(size − known)."""
        missed = (self.sizes - self.data.known[:, None]) * np.log1p(-self.data.effort[:, None] * p)
        return np.asarray(self.data.positive.sum() * np.log(p) + missed.sum(0))

    def _update_p(self) -> None:
        """The paper does not say how it draws p. This is a slice sampler, which needs no tuning.

        It draws a level under the density at p, then tries points in a range that shrinks towards p until one is above it.
        """
        p = self.p
        level = self._log_density(p) - self.rng.standard_exponential(_CHAINS)
        waiting = np.full(_CHAINS, self.low < self.high)
        left, right = np.full(_CHAINS, self.low), np.full(_CHAINS, self.high)
        while waiting.any():
            trial = self.rng.uniform(left, right)
            taken = waiting & (self._log_density(trial) >= level)
            p[taken], waiting = trial[taken], waiting & ~taken
            left, right = np.where(trial < p, trial, left), np.where(trial > p, trial, right)


def gibbs_draws(
    data: Rounds, low: float, high: float, draws: int, max_sweeps: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, dict[str, float]]:
    """Draws of the sizes and of p, with their diagnostics."""
    chains, count = _Chains(data, low, high, rng), len(data.periods)
    kept, diagnostics = run_until_converged(chains.sweep, count, draws, max_sweeps, _THIN, "Gibbs sampler")
    kept = kept.reshape(len(kept), -1)
    return kept[count - 1 :: -1].astype(np.int64), kept[count], diagnostics
