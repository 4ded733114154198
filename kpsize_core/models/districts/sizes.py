"""Sum each district's size out of the likelihood, for a batch of national parameters.

A district's likelihood is the sum, over its size n, of f(n): the product of the factors in evidence.py.
We find the peak in x = log(n − least + 1), lay a few points over it at the quantiles of a logistic curve,
and shift them all by one random amount. With g as that curve's density, the mean of f(n) × exp(x) / g(x) over
the points is then an unbiased estimate of the sum over every whole n, up to a constant. So sampling stays
exact however rough the points are. Roughness only spreads the weights, where the diagnostics see it.

Arrays are (districts, batch), or (points, districts, batch).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from kpsize_core.models.districts import evidence
from kpsize_core.models.districts.data import Districts
from kpsize_core.models.districts.dependence import dependent_pair
from kpsize_core.models.districts.evidence import Counts, Guesses, Pair, Slope
from kpsize_core.models.districts.national import National, Shapes

# Tuning choices. They place the points, and so set the noise of the sum but not its mean.
_FEWEST_POINTS = 8
_POINTS_PER_ROOT = 0.5  # times the root of the number of districts, whose errors add up
_LOGISTIC_SCALE = 0.9  # in widths of the peak: an SD of 1.6 widths, so the points reach into the tails
_LOWEST_PEAK = -0.5  # in x; the least size begins at log ½, or −0.69
_START_ABOVE_LEAST = 10  # the search starts at about twice the people seen, plus this many
_START_BELOW_TOP = 0.1  # in x, so that it starts inside its bracket
_NEWTON_STEPS = 7
_LONGEST_STEP = 2.5  # in x: a factor of 12
_LEAST_CURVATURE = 0.3  # stands in where the integrand is flat, or curves upwards
_WHOLE_PERSON_VARIANCE = 0.1  # in people²; rounding to a whole number has a variance of 1/12

# Guards against overflow and the log of 0.
_X_RANGE = (-5, 25)  # from below the least size to more people than are alive
_SHIFT_MARGIN = 1e-9
_LOWEST_LOG, _TINY = -1e12, 1e-300


class Summed(NamedTuple):
    """For each member of the batch: its likelihood, and one draw of what was summed out."""

    log_likelihood: np.ndarray
    sizes: np.ndarray
    chances: np.ndarray  # (sources, districts, batch) for lists in a dependent pair; empty when rho is 1


class _DrawnChance(NamedTuple):
    """A source's inclusion probability at each point, in the districts `at`."""

    source: int
    at: np.ndarray
    chance: np.ndarray


class Likelihood:
    def __init__(self, data: Districts, rho: float) -> None:
        self.rho = rho
        self.points = max(_FEWEST_POINTS, round(_POINTS_PER_ROOT * len(data.known) ** 0.5))
        self.least, self.population = data.least[:, None], data.population[:, None]
        self.features = data.features[:, data.known]
        self.counted = [Counts(*_collected(row)) for row in data.counts]
        self.guessed = [Guesses(at, np.log(guess)) for at, guess in map(_collected, data.guesses)]
        self.pairs = _pairs(data)

    def __call__(self, national: National, rng: np.random.Generator) -> Summed:
        prevalence = national.prevalence(self.features)
        centre, width = self._peak(national, prevalence)
        n, log_f = self._lay_points(centre, width, rng)
        drawn = self._add_evidence(log_f, n, national, prevalence, rng)
        return self._sum_and_pick(log_f, n, drawn, rng)

    def _peak(self, national: National, prevalence: Shapes) -> tuple[np.ndarray, np.ndarray]:
        """The centre and width of each district's integrand, by Newton's method inside a bracket."""
        shape = (len(self.least), national.mean.shape[1])
        low = np.full(shape, _LOWEST_PEAK)
        high = np.log(self.population - self.least + 1) + np.zeros(shape)
        x = np.minimum(np.log(self.least + _START_ABOVE_LEAST), high - _START_BELOW_TOP)
        for _ in range(_NEWTON_STEPS):
            slope = self._slope(x, national, prevalence)
            rising = slope.first > 0
            low, high = np.where(rising, x, low), np.where(rising, high, x)
            curvature = np.maximum(-slope.second, _LEAST_CURVATURE)
            step = slope.first / curvature
            x = x + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
            x = np.where((x >= low) & (x <= high), x, (low + high) / 2)
        # The width allows for an unfinished search, and spans a whole person on either side of the peak.
        return x, np.sqrt(1 / curvature + step.clip(-1, 1) ** 2 + _WHOLE_PERSON_VARIANCE * np.exp(-2 * x))

    def _slope(self, x: np.ndarray, national: National, prevalence: Shapes) -> Slope:
        """The derivatives in x of the log integrand, x + log f(n), by the chain rule."""
        stretch = np.exp(x)
        n = self.least - 0.5 + stretch
        first, second = evidence.size_slope(n, self.population, prevalence)

        def add(at: np.ndarray, slope: Slope) -> None:
            first[at] += slope.first
            second[at] += slope.second

        for source, (at, y) in enumerate(self.counted):
            add(at, evidence.count_slope(n[at], y, national.inclusion(source)))
        for pair in self.pairs:
            add(pair.at, evidence.overlap_slope(n[pair.at], pair, self.rho))
        for guesses, bias, sd in zip(self.guessed, national.bias, national.guess_sd, strict=True):
            add(guesses.at, evidence.guess_slope(n[guesses.at], guesses, bias, sd))
        return Slope(1 + stretch * first, stretch * first + stretch**2 * second)

    def _lay_points(
        self, centre: np.ndarray, width: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """The size at each point, and the log of its weight exp(x) / g(x). An impossible size has no weight."""
        shift = rng.uniform(_SHIFT_MARGIN, 1 - _SHIFT_MARGIN, centre.shape)
        level = (np.arange(self.points)[:, None, None] + shift) / self.points
        below, above = np.log(level), np.log1p(-level)
        x = (centre + _LOGISTIC_SCALE * width * (below - above)).clip(*_X_RANGE)
        n = self.least - 1 + np.floor(np.exp(x) + 0.5)
        possible = (n >= self.least) & (n <= self.population)
        log_weight = np.where(possible, x + np.log(width) - below - above, -np.inf)
        return np.clip(n, self.least, self.population), log_weight

    def _add_evidence(
        self,
        log_f: np.ndarray,
        n: np.ndarray,
        national: National,
        prevalence: Shapes,
        rng: np.random.Generator,
    ) -> list[_DrawnChance]:
        """Add log f(n) to `log_f` in place, and return the probabilities drawn for dependent pairs."""
        log_factorial = gammaln(n + 1)
        log_f += evidence.log_size(n, log_factorial, self.population, prevalence)
        log_f -= evidence.log_size_divisor(self.population, prevalence)
        for source, (at, y) in enumerate(self.counted):
            log_f[:, at] += evidence.log_count(n[:, at], log_factorial[:, at], y, national.inclusion(source))
        drawn = []
        for pair in self.pairs:
            at = pair.at
            log_f[:, at] += evidence.log_overlap(n[:, at], log_factorial[:, at], pair)
            if self.rho != 1:
                shapes = national.inclusion(pair.first), national.inclusion(pair.second)
                correction, (p1, p2) = dependent_pair(n[:, at], pair, shapes, self.rho, rng)
                log_f[:, at] += correction
                drawn += [_DrawnChance(pair.first, at, p1), _DrawnChance(pair.second, at, p2)]
        for guesses, bias, sd in zip(self.guessed, national.bias, national.guess_sd, strict=True):
            log_f[:, guesses.at] += evidence.log_guess(n[:, guesses.at], guesses, bias, sd)
        return drawn

    def _sum_and_pick(
        self, log_f: np.ndarray, n: np.ndarray, drawn: list[_DrawnChance], rng: np.random.Generator
    ) -> Summed:
        """Sum over each district's points, and pick one of them in proportion to its term."""
        top = np.maximum(log_f.max(0), _LOWEST_LOG)
        running = np.cumsum(np.exp(log_f - top), axis=0)
        total = running[-1]
        pick = (running < total * rng.random(top.shape)).sum(0)[None]
        chances = np.full((len(self.counted) if drawn else 0, *top.shape), np.nan, np.float32)
        for source, at, chance in drawn:
            chances[source, at] = np.take_along_axis(chance, pick[:, at], 0)[0]
        log_likelihood = (top + np.log(np.maximum(total, _TINY))).sum(0)
        return Summed(log_likelihood, np.take_along_axis(n, pick, 0)[0].astype(np.int32), chances)


def _collected(row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The districts in which a source has a figure, and those figures as a column."""
    at = np.flatnonzero(np.isfinite(row))
    return at, row[at, None]


def _pairs(data: Districts) -> list[Pair]:
    """The overlaps, gathered by their two sources."""
    pairs = []
    for first, second in sorted({(overlap.first, overlap.second) for overlap in data.overlaps}):
        alike = [overlap for overlap in data.overlaps if (overlap.first, overlap.second) == (first, second)]
        at = np.array([overlap.district for overlap in alike])
        both = np.array([[overlap.both] for overlap in alike], float)
        pairs.append(
            Pair(at, first, second, data.counts[first, at, None], data.counts[second, at, None], both)
        )
    return pairs
