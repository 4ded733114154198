"""The posterior of a consensus, by quadrature over the SD between estimates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, softmax

from kpsize_core.errors import DataError
from kpsize_core.estimate import LIMITS

# How much of their error two estimates from one survey have in common. It is a judgement: the common part
# cancels when such estimates are compared, so the published ones cannot measure it.
SHARED_BY_A_SURVEY = 0.5
_LEAST_MASS = 1e-9
_SEARCH_REACH = 100  # on the log scale, beyond the furthest estimate


class NormalPrior(NamedTuple):
    """The prior of θ. A precision of 0 makes it flat."""

    centre: float = 0.0
    precision: float = 0.0


class SpreadPrior(NamedTuple):
    """Values of τ, evenly spaced in log τ, and the log of each one's prior mass, up to a constant."""

    tau: np.ndarray
    log_mass: np.ndarray


FLAT = NormalPrior()


class GivenSpread(NamedTuple):
    """For each τ: θ's normal posterior, the likelihood with θ integrated out, and each estimate's precision."""

    mean: np.ndarray
    sd: np.ndarray
    log_likelihood: np.ndarray
    precisions: np.ndarray


@dataclass(frozen=True)
class Evidence:
    """Estimates `y` on the model's scale, their sampling `variance`, and the number of each one's `survey`.

    Estimate i is Normal(θ, τ² + variance_i). Those from one survey have the covariance
    SHARED_BY_A_SURVEY × (τ² + the least of their variances), which can give none of them a negative weight.
    """

    y: np.ndarray
    variance: np.ndarray
    survey: np.ndarray

    def given(self, tau: np.ndarray, prior: NormalPrior = FLAT) -> GivenSpread:
        """Each survey reduces to the weighted mean of its estimates, and those means are independent."""
        member = self.survey[:, None] == np.unique(self.survey)
        of_survey = member.argmax(1)
        least = np.where(member, self.variance[:, None], np.inf).min(0)
        between = tau[:, None] ** 2
        common = np.where(member.sum(0) > 1, SHARED_BY_A_SURVEY * (between + least), 0)
        own = 1 / (self.variance + between - common[:, of_survey])
        own_total = own @ member
        survey_means = (own * self.y) @ member / own_total
        kept = 1 / (1 + common * own_total)  # the share of a survey's precision that its common error leaves
        survey_precisions = own_total * kept

        total = survey_precisions.sum(1) + prior.precision
        mean = ((survey_precisions * survey_means).sum(1) + prior.precision * prior.centre) / total
        misfit = (
            (own * (self.y - survey_means[:, of_survey]) ** 2).sum(1)
            + (survey_precisions * (survey_means - mean[:, None]) ** 2).sum(1)
            + prior.precision * (mean - prior.centre) ** 2
        )
        log_likelihood = (np.log(own).sum(1) + np.log(kept).sum(1) - np.log(total) - misfit) / 2
        return GivenSpread(mean, total**-0.5, log_likelihood, own * kept[:, of_survey])


class Posterior:
    """Given τ, θ is normal, so its posterior is a mixture of normals over the grid of τ."""

    def __init__(self, evidence: Evidence, spread: SpreadPrior, prior: NormalPrior = FLAT) -> None:
        self._y, self._tau = evidence.y, spread.tau
        self._given = evidence.given(spread.tau, prior)
        self._mass = softmax(self._given.log_likelihood + spread.log_mass)

    def quantiles(self, ends: np.ndarray) -> np.ndarray:
        """The median and the 95% limits of θ, when it must lie between `ends`."""
        mean, sd = self._given.mean, self._given.sd

        def below(x: float) -> float:
            return float(self._mass @ (ndtr((x - mean) / sd) - ndtr((ends[0] - mean) / sd)))

        allowed = below(ends[1])
        if allowed < _LEAST_MASS:
            raise DataError(
                "The bounds rule out everything that the estimates allow. Check the bounds and the units."
            )
        reach = ends.clip(self._y.min() - _SEARCH_REACH, self._y.max() + _SEARCH_REACH)
        return np.array([brentq(lambda x, q=q: below(x) / allowed - q, *reach) for q in (0.5, *LIMITS)])

    def weights(self) -> np.ndarray:
        """Each estimate's share of the evidence, averaged over τ."""
        precisions = self._given.precisions
        return np.asarray(self._mass @ (precisions / precisions.sum(1, keepdims=True)))

    def typical_spread(self) -> float:
        """The exponential of the posterior mean of log τ."""
        return float(np.exp(self._mass @ np.log(self._tau)))
