"""The national parameters, their priors, and a scale on which they are unconstrained."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit, logit, ndtr

from kpsize_core.errors import DataError, require_choice, require_number, require_positive
from kpsize_core.models.districts.data import Districts

# Guards against overflow and the log of 0, far outside any plausible value.
_MOST_LOG_SD, _MOST_SHIFT, _TINY = 12, 15, 1e-300

# Tuning choices for the first proposal, which the warm-up soon leaves behind.
_ROUGH_MULTIPLE = 2  # of the people seen, as a first guess at a size
_HIGHEST_START = 0.9  # of any Beta's mean
_LEAST_ROOM = 1.5  # a prevalence times the largest a + b must pass this, so that a can exceed 1
_START_FLAT, _START_DECAYING = -0.8, 0.5  # the probit that gives a shape of a few, under each prior of a + b
_SD_ODDS, _SD_PROBIT, _SD_BIAS, _SD_LOG_SD, _SD_EFFECT = 0.8, 1, 0.8, 0.5, 0.5


class Shapes(NamedTuple):
    """The two parameters of a Beta distribution (the paper's equation 2)."""

    a: np.ndarray
    b: np.ndarray


@dataclass(frozen=True)
class DistrictPriors:
    """The defaults are the paper's. For new data, use `DistrictPriors.recommended()`.

    Prevalence and each source's inclusion probability vary between districts as Beta(a, b), with a and b
    above `least_shape`. The density of log(a + b) falls as min(a, b) to the power −`concentration_decay`.
    The paper's is flat, and must be cut off somewhere to be proper; the authors' R package stops at a million.
    `mean_prevalence` and `mean_inclusion` are Beta priors on a / (a + b).
    The log of a guess over the truth is Normal(bias, variance), with bias ~ Normal(`bias_mean`, `bias_sd`)
    and variance ~ InverseGamma(`guess_freedom` / 2, `guess_freedom` × `guess_sd`² / 2).
    A covariate's effect on the log odds of prevalence, for one SD, is Normal(0, `effect_sd`).
    """

    mean_prevalence: tuple[float, float] = (1, 1)
    mean_inclusion: tuple[float, float] = (1, 1)
    max_concentration: float = 1e6
    bias_mean: float = 0
    bias_sd: float = math.log(10) / 2
    guess_sd: float = math.log(10) / 2
    guess_freedom: float = 1
    effect_sd: float = 1
    least_shape: float = 1
    concentration_decay: float = 0

    @classmethod
    def recommended(cls) -> "DistrictPriors":
        """The paper's priors with three changes, which make the total's interval hold more often.

        - Flat in log(a + b), most of the prior says that a source reaches the same share everywhere, and a few
          districts cannot overrule it. This one is flat in the SD between districts, roughly (a + b)^−½, as
          in Gelman et al., Bayesian Data Analysis, section 5.3.
        - a and b may fall below 1, so districts may differ more than the paper allows.
        - A uniform prior on a small prevalence favours each size over half that size by two to one.
          This one is almost flat in its log.
        """
        return cls(mean_prevalence=(0.01, 1), least_shape=0.25, concentration_decay=0.5)

    @classmethod
    def named(cls, name: str) -> "DistrictPriors":
        """The priors called "recommended" or "paper"."""
        if require_choice("set of priors", name, ("recommended", "paper")) == "paper":
            return cls()
        return cls.recommended()

    def __post_init__(self) -> None:
        for name in ("bias_sd", "guess_sd", "guess_freedom", "effect_sd"):
            require_positive(name, getattr(self, name))
        for shape in (*self.mean_prevalence, *self.mean_inclusion):
            require_positive("Each number of a Beta prior", shape)
        require_number("bias_mean", self.bias_mean, -10, 10)
        require_number("max_concentration", self.max_concentration, 10, 1e9)
        require_number("least_shape", self.least_shape, 0.1, 2)
        require_number("concentration_decay", self.concentration_decay, 0, 2)


class National:
    """A batch of national parameters. Every array ends in the batch's axis.

    Row 0 of `mean` and `concentration` (a + b) is prevalence, and the rest are the counted sources.

    A point holds, in order: the logit of each Beta's mean; a probit for each a + b; each guesser's bias; the log
    of each guesser's SD; and the covariates' effects. `log_prior` is the density of section 2.1's priors on
    that scale, so each term includes its change of variable.
    """

    def __init__(self, points: np.ndarray, data: Districts, priors: DistrictPriors) -> None:
        betas, guessers = 1 + len(data.counted), len(data.guessed)
        odds, spread, self.bias, log_sd, self.effects = np.split(
            np.ascontiguousarray(points.T), np.cumsum([betas, betas, guessers, guessers])
        )
        top = math.log(priors.max_concentration)
        odds = odds.clip(-top, top)
        self.mean, self.guess_sd = expit(odds), np.exp(log_sd.clip(-_MOST_LOG_SD, _MOST_LOG_SD))
        # The least shape sets the least concentration. `spread` is the probit of the prior's mass from there up.
        least = math.log(priors.least_shape) - log_expit(-np.abs(odds))
        room = np.maximum(top - least, _TINY)
        excess, mass = _above_least(ndtr(spread), room, priors.concentration_decay)
        self.concentration = np.exp(least + excess)

        shapes = np.array([priors.mean_prevalence] + [priors.mean_inclusion] * (betas - 1))
        # A Beta(α, β) density times mean × (1 − mean), for the logit.
        of_means = shapes[:, :1] * log_expit(odds) + shapes[:, 1:] * log_expit(-odds)
        # A mean that leaves more room for a + b has more of the prior. Within that room the probit is normal.
        of_betas = of_means + np.log(mass) - spread**2 / 2
        of_biases = -(((self.bias - priors.bias_mean) / priors.bias_sd) ** 2) / 2
        # The inverse gamma density of the variance times that variance, for the log.
        of_sds = -priors.guess_freedom * (log_sd + (priors.guess_sd / self.guess_sd) ** 2 / 2)
        of_effects = -((self.effects / priors.effect_sd) ** 2) / 2
        self.log_prior = sum(density.sum(0) for density in (of_betas, of_biases, of_sds, of_effects))

    def inclusion(self, source: int) -> Shapes:
        mean, concentration = self.mean[1 + source], self.concentration[1 + source]
        return Shapes(mean * concentration, (1 - mean) * concentration)

    def prevalence(self, features: np.ndarray) -> Shapes:
        """(a, b) for each district with these covariates; a single row when there are none."""
        mean = self.mean[:1]
        if len(features):
            shift = (features.T @ self.effects).clip(-_MOST_SHIFT, _MOST_SHIFT)
            mean = expit(logit(self.mean[0]) + shift)
        return Shapes(mean * self.concentration[0], (1 - mean) * self.concentration[0])


def _above_least(level: np.ndarray, room: np.ndarray, decay: float) -> tuple[np.ndarray, np.ndarray]:
    """The quantile at `level` of the density exp(−decay × x) from 0 to `room`, and that density's whole mass."""
    if decay == 0:
        return room * level, room
    within = -np.expm1(-decay * room)
    return -np.log1p(-level * within) / decay, within / decay


def starting_point(data: Districts, priors: DistrictPriors) -> tuple[np.ndarray, np.ndarray]:
    """A rough centre for the search, and a generous spread about it."""
    rough = np.maximum(_ROUGH_MULTIPLE * data.least, np.nan_to_num(data.guesses).max(0, initial=1))
    share = float(np.clip(rough.sum() / data.population.sum(), 0, _HIGHEST_START))
    if share * priors.max_concentration < _LEAST_ROOM:
        raise DataError(
            f"The counts are about {share:.1g} of the population, which is too rare for the prior. "
            "Check the population column, or raise max_concentration."
        )
    reach = [np.nansum(row) / rough[np.isfinite(row)].sum() for row in data.counts]
    odds = logit(np.clip([share, *reach], 2 / priors.max_concentration, _HIGHEST_START))
    betas, guessers, effects = len(odds), len(data.guessed), len(data.covariates)
    probit = _START_DECAYING if priors.concentration_decay else _START_FLAT
    centre = np.r_[odds, np.repeat([probit, priors.bias_mean, 0, 0], [betas, guessers, guessers, effects])]
    sds = [_SD_ODDS, _SD_PROBIT, min(priors.bias_sd, _SD_BIAS), _SD_LOG_SD, min(priors.effect_sd, _SD_EFFECT)]
    return centre, np.repeat(sds, [betas, betas, guessers, guessers, effects])
