"""The sampler of the paper's section 2.2, written plainly. It is slow, and serves as a second opinion.

It departs from the paper in one thing: two lists with an overlap have the multinomial likelihood of
their three observed cells, since the paper's equation 1 counts those lists twice. The steps named below
are those of section 2.2. Its names are kept: n for sizes, phi for prevalences and p for inclusion probabilities.
"""

import math

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtr, ndtri, xlog1py, xlogy

from kpsize_core.models.districts.data import Districts, Overlap
from kpsize_core.models.districts.national import DistrictPriors
from kpsize_core.models.progress import progress

_START_PREVALENCE, _START_INCLUSION = (2.0, 2000.0), (2.0, 2.0)  # (a, b), from step 1a
_START_SEEN = 0.9  # the negative binomial's probability in step 1c
_ALPHA_STEP, _BETA_STEP = 0.5, 1  # the SDs of the proposals in steps 3a and 3b
_P_RANGE = (1e-300, 1 - 1e-16)  # keeps log p and log(1 − p) finite


def paper_sampler(table: pd.DataFrame, iterations: int, seed: int = 1) -> pd.DataFrame:
    """One chain, with no burn-in removed: the total, and the national means, at each iteration."""
    data = Districts(table)
    chain = _Chain(data, np.random.default_rng(seed))
    columns = ["total", "mean_prevalence", *(f"mean_inclusion:{source}" for source in data.counted)]
    trace = np.empty((iterations, len(columns)))
    with progress(iterations, "The paper's sampler") as bar:
        for iteration in range(iterations):
            phi, p = chain.draw_probabilities()
            chain.update_sizes(phi, p)
            chain.update_shapes(phi, p)
            chain.update_guesses()
            trace[iteration] = chain.draw_total(), *(chain.a / (chain.a + chain.b))
            bar.update()
    return pd.DataFrame(trace, columns=columns)


class _Chain:
    """Entry 0 of `a` and `b` is the Beta of prevalence, and the rest are those of the counted sources."""

    def __init__(self, data: Districts, rng: np.random.Generator) -> None:
        """Step 1, but the guesses start with no bias and a variance of 1."""
        self.data, self.priors, self.rng = data, DistrictPriors(), rng
        self.counted, self.guessed = np.isfinite(data.counts), np.isfinite(data.guesses)
        self.counts, self.log_guess = np.nan_to_num(data.counts), np.log(np.nan_to_num(data.guesses, nan=1))
        self.overlaps = np.array(data.overlaps, dtype=int).reshape(-1, len(Overlap._fields)).T
        self.unknown = np.delete(data.all_populations, data.known).astype(int)
        self.a, self.b = np.array([_START_PREVALENCE] + [_START_INCLUSION] * len(self.counts)).T
        n = rng.binomial(data.population.astype(int), rng.beta(*_START_PREVALENCE, len(data.population)))
        raised = data.least + rng.negative_binomial(data.least + 1, _START_SEEN)
        self.n = np.where(n > data.least, n, raised).clip(1, data.population)
        self.bias, self.variance = np.zeros(len(self.guessed)), np.ones(len(self.guessed))

    def draw_probabilities(self) -> tuple[np.ndarray, np.ndarray]:
        """Steps 2a to 2d: phi and p, each from its conjugate Beta."""
        n, a, b = self.n, self.a, self.b
        p = self.rng.beta(self.counts + a[1:, None], n - self.counts + b[1:, None]).clip(*_P_RANGE)
        return self.rng.beta(n + a[0], self.data.population - n + b[0]), p

    def update_sizes(self, phi: np.ndarray, p: np.ndarray) -> None:
        """Step 2e. The paper proposes Poisson(n). Adding a half keeps a size of 0 from trapping the chain."""
        n = self.n
        proposed = self.rng.poisson(n + 0.5)
        proposed = np.where((proposed >= self.data.least) & (proposed <= self.data.population), proposed, n)
        back = n * np.log(proposed + 0.5) - proposed - gammaln(n + 1)
        forth = proposed * np.log(n + 0.5) - n - gammaln(proposed + 1)
        odds = self._log_density(proposed, phi, p) - self._log_density(n, phi, p) + back - forth
        self.n = np.where(np.log(self.rng.random(len(n))) < odds, proposed, n)

    def _log_density(self, n: np.ndarray, phi: np.ndarray, p: np.ndarray) -> np.ndarray:
        """Equation 1 as a function of n: the size's binomial, then the counts, the overlaps and the guesses."""
        rest, missed = self.data.population - n, n - self.counts
        total = xlogy(n, phi) + xlog1py(rest, -phi) - gammaln(n + 1) - gammaln(rest + 1)
        total += (self.counted * (gammaln(n + 1) - gammaln(missed + 1) + xlog1py(missed, -p))).sum(0)
        at, first, second, both = self.overlaps
        m, y1, y2 = n[at], self.counts[first, at], self.counts[second, at]
        overlap = gammaln(m - y1 + 1) + gammaln(m - y2 + 1) - gammaln(m + 1) - gammaln(m - y1 - y2 + both + 1)
        np.add.at(total, at, overlap)
        error = self.log_guess - self.bias[:, None] - np.log(np.maximum(n, 1))
        return total - (self.guessed * error**2 / (2 * self.variance[:, None])).sum(0)

    def update_shapes(self, phi: np.ndarray, p: np.ndarray) -> None:
        """Steps 3a and 3b, for each Beta in turn."""
        reach = [row[collected] for row, collected in zip(p, self.counted, strict=True)]
        for k, values in enumerate([phi, *reach]):
            self.a[k], self.b[k] = _update_beta(
                self.a[k], self.b[k], values, self.priors.max_concentration, self.rng
            )

    def update_guesses(self) -> None:
        """Steps 3c and 3d: each guesser's bias from a normal, then its variance from an inverse gamma."""
        priors, guesses = self.priors, self.guessed.sum(1)
        error = self.guessed * (self.log_guess - np.log(np.maximum(self.n, 1)))
        spread = 1 / (priors.bias_sd**-2 + guesses / self.variance)
        self.bias = self.rng.normal(spread * error.sum(1) / self.variance, np.sqrt(spread))
        misfit = (self.guessed * (error - self.bias[:, None]) ** 2).sum(1)
        squares = priors.guess_freedom * priors.guess_sd**2 + misfit
        self.variance = squares / self.rng.chisquare(priors.guess_freedom + guesses)

    def draw_total(self) -> float:
        """The sizes, and a fresh draw for each district without data."""
        phi = self.rng.beta(self.a[0], self.b[0], len(self.unknown))
        return float(self.n.sum() + self.rng.binomial(self.unknown, phi).sum())


def _update_beta(
    a: float, b: float, values: np.ndarray, cap: float, rng: np.random.Generator
) -> tuple[float, float]:
    """Truncated normal steps on alpha = log(a / (a + b)) and then on beta = log(a + b)."""
    logs, rests = float(np.log(values).sum()), float(np.log1p(-values).sum())

    def log_density(alpha: float, beta: float) -> float:
        total, a = math.exp(beta), math.exp(alpha + beta)
        constant = math.lgamma(total) - math.lgamma(a) - math.lgamma(total - a)
        return alpha + len(values) * constant + (a - 1) * logs + (total - a - 1) * rests

    def propose(now: float, sd: float, low: float, high: float) -> tuple[float, float]:
        below, above = ndtr((low - now) / sd), ndtr((high - now) / sd)
        new = now + sd * float(ndtri(rng.uniform(below, above)))
        return new, math.log((above - below) / (ndtr((high - new) / sd) - ndtr((low - new) / sd)))

    alpha, beta = math.log(a / (a + b)), math.log(a + b)
    new, correction = propose(alpha, _ALPHA_STEP, -beta, math.log1p(-math.exp(-beta)))
    if math.log(rng.random()) < log_density(new, beta) - log_density(alpha, beta) + correction:
        alpha = new
    new, correction = propose(beta, _BETA_STEP, max(-alpha, -math.log1p(-math.exp(alpha))), math.log(cap))
    if math.log(rng.random()) < log_density(alpha, new) - log_density(alpha, beta) + correction:
        beta = new
    return math.exp(alpha + beta), math.exp(beta) - math.exp(alpha + beta)
