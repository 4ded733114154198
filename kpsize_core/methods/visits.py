"""Sizes from one service's count of visits. The variances are those of singleRcapture."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # loads each of its parts on first use
from scipy.special import chdtrc, gammainc, gammaln

from kpsize_core.errors import DataError
from kpsize_core.estimate import Z95, Caution, Estimate
from kpsize_core.rounding import plain
from kpsize_core.tables.checks import checked

_ASSUMPTIONS = (
    "Everyone in the population could use the service. Those who never would are not counted.",
    "One visit does not make another more or less likely.",
    "Each person is recognised at every visit, and the population is the same throughout the period.",
)
# Judgements of when to warn.
_FEW_REPEATS = 10
_EXCESS_ERRORS = 3  # standard errors by which the variance of visits may pass the model's
_BAD_FIT = 0.003  # the p-value that matches that


class _Rate(NamedTuple):
    """λ, its variance, and whether visits vary too much for one λ."""

    rate: float
    variance: float
    people_differ: bool


class VisitCounts:
    """How many `people` made each number of `visits`. With `open_ended`, the highest number means that many or more."""

    def __init__(
        self, visits: np.ndarray, people: np.ndarray, label: str = "", open_ended: bool = False
    ) -> None:
        self.open_ended = open_ended
        self.visits, self.people, self.label, self.seen = visits, people, label, float(people.sum())
        self.once, self.twice = (float(self.people[self.visits == k].sum()) for k in (1, 2))

    def _rate_from_rare_visitors(self) -> tuple[float, float]:
        """2 f2 / f1, and its variance."""
        if self.open_ended and self.visits.max() <= 2:
            raise DataError(
                "This method needs the people who came exactly twice, but they are joined with those who came more. "
                'Give them a row of their own, or set method = "truncated_poisson".'
            )
        if not (self.once and self.twice):
            raise DataError(
                f"Nobody came exactly {'twice' if self.once else 'once'}, and this method rests on those people. "
                f"Count visits over a {'longer' if self.once else 'shorter'} period."
            )
        rate = 2 * self.twice / self.once
        return rate, rate**2 * (1 / self.once + 1 / self.twice)

    def _estimate(
        self,
        value: float,
        variance: float,
        method: str,
        citation: str,
        working: str,
        assumption: str,
        warnings: Sequence[Caution] = (),
    ) -> Estimate:
        """With limits that are log-normal in the unseen, and so never below the people seen."""
        unseen = max(value - self.seen, 1e-9)
        factor = math.exp(Z95 * math.sqrt(math.log1p(variance / unseen**2)))
        repeats = self.twice if method != "Truncated Poisson" else self.seen - self.once
        if repeats < _FEW_REPEATS and unseen > 1:
            text = "Fewer than ten people came again, so the estimate is unstable. Use a longer period."
            warnings = [*warnings, Caution(text)]
        return Estimate(
            value, self.seen + unseen / factor, self.seen + unseen * factor, "confidence", method,
            {"seen": self.seen, "once": self.once, "twice": self.twice}, [*_ASSUMPTIONS, assumption],
            list(warnings), [f"{working} = {plain(value)}"], citation,
            label=self.label, diagnostics={"standard_error": math.sqrt(variance)}, seen=self.seen,
        )  # fmt: skip

    def _from_rate(self, rate: float, rate_variance: float) -> tuple[float, float]:
        came = -math.expm1(-rate)
        slope = self.seen * (1 - came) / came**2
        return self.seen / came, slope**2 * rate_variance + slope

    def zelterman(self) -> Estimate:
        rate, variance = self._rate_from_rare_visitors()
        working = f"{plain(self.seen)} ÷ (1 − exp(−{plain(rate)}))"
        alike = "Everyone comes about as often as the rarest visitors. If many come far more often, this runs high."
        return self._estimate(
            *self._from_rate(rate, variance), "Zelterman", "Zelterman (1988)", working, alike
        )

    def chao(self) -> Estimate:
        rate, rate_variance = self._rate_from_rare_visitors()
        rare, odds = self.once + self.twice, rate + rate**2 / 2
        from_rate = (rare * (1 + rate) / odds**2) ** 2 * rate_variance
        from_sampling = rare * (1 - math.exp(-rate) * odds) * (1 + 1 / odds) ** 2
        variance = from_rate + from_sampling
        working = f"{plain(self.seen)} + {plain(self.once)}² ÷ (2 × {plain(self.twice)})"
        bound = "People may differ in how often they come; the more they do, the further this falls short."
        return self._estimate(
            self.seen + self.once**2 / (2 * self.twice), variance, "Chao", "Chao (1987)", working, bound
        )

    def truncated_poisson(self) -> Estimate:
        total = float(self.visits @ self.people)
        if total <= self.seen:
            raise DataError(
                "Nobody came more than once, so there is no estimate. Count visits over a longer period."
            )
        rate, rate_variance, people_differ = self._open_ended_rate() if self.open_ended else self._rate(total)
        warnings = []
        if people_differ:
            text = "People differ in how often they come, so this estimate is too low. Use Chao's estimate."
            warnings.append(Caution(text, "model"))
        working = f"{plain(self.seen)} ÷ (1 − exp(−{plain(rate)}))"
        citation = "UNAIDS/WHO and FHI (2003), chapter 4; Chlebicki and Beręsewicz, singleRcapture 1.1"
        return self._estimate(
            *self._from_rate(rate, rate_variance),
            "Truncated Poisson",
            citation,
            working,
            "Everyone comes at the same rate.",
            warnings,
        )

    def _rate(self, total: float) -> _Rate:
        """The λ at which λ / (1 − exp(−λ)) is the mean visits."""
        mean = total / self.seen
        rate = float(scipy.optimize.brentq(lambda x: x / -math.expm1(-x) - mean, 1e-12, mean + 1, xtol=1e-14))
        spread = mean * (1 + rate - mean)  # the variance of one person's visits, if the model holds
        excess = np.average((self.visits - mean) ** 2, weights=self.people) / spread - 1
        people_differ = excess > _EXCESS_ERRORS * math.sqrt((2 + 1 / spread) / self.seen)
        return _Rate(rate, rate**2 / (self.seen * spread), bool(people_differ))

    def _open_ended_rate(self) -> _Rate:
        """The same, where the last group's likelihood is the chance of at least that many visits."""
        top = int(self.visits.max())
        people = np.bincount(self.visits.astype(int), self.people)[1:]
        if people[-1] == self.seen:
            raise DataError(
                "Everyone is in the last, open-ended row, so there is no estimate. Split that row."
            )
        visits = np.arange(1, top)

        def chances(rate: float) -> np.ndarray:
            exactly = np.exp(visits * math.log(rate) - rate - gammaln(visits + 1))
            return np.maximum(np.append(exactly, gammainc(top, rate)) / -math.expm1(-rate), 1e-300)

        best = scipy.optimize.minimize_scalar(
            lambda log_rate: -people @ np.log(chances(math.exp(log_rate))),
            bounds=(-15, math.log(3 * top + 20)),
            method="bounded",
            options={"xatol": 1e-10},
        )
        rate, step = math.exp(best.x), 1e-5 * math.exp(best.x)
        slopes = (chances(rate + step) - chances(rate - step)) / (2 * step)
        information = self.seen * (slopes**2 / chances(rate)).sum()
        expected = self.seen * chances(rate)
        misfit = ((people - expected) ** 2 / np.maximum(expected, 1)).sum()
        return _Rate(rate, 1 / information, bool(top > 2 and chdtrc(top - 2, misfit) < _BAD_FIT))


def _counts(table: pd.DataFrame) -> VisitCounts:
    table = checked(table, "visits")
    open_ended = "or_more" in table and bool((table["or_more"] == 1).any())
    return VisitCounts(
        table["visits"].to_numpy(), table["count"].to_numpy(), table.attrs.get("label", ""), open_ended
    )


def zelterman(visits: pd.DataFrame) -> Estimate:
    """N = n / (1 − exp(−2 f2 / f1)), with f1 and f2 the people who came once and twice (Zelterman 1988)."""
    return _counts(visits).zelterman()


def chao(visits: pd.DataFrame) -> Estimate:
    """N = n + f1² / (2 f2), a lower bound when people differ in how often they come (Chao 1987)."""
    return _counts(visits).chao()


def truncated_poisson(visits: pd.DataFrame) -> Estimate:
    """N = n / (1 − exp(−λ)), with λ fitted to all the visits by maximum likelihood."""
    return _counts(visits).truncated_poisson()
