"""Arithmetic that carries uncertainty from its inputs to its result."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy  # loads each of its parts on first use

from kpsize_core.errors import DataError, require_number, require_positive, require_share, require_whole
from kpsize_core.estimate import LIMITS, Z95, Caution, Estimate, Interval
from kpsize_core.methods.proportions import effective_size
from kpsize_core.rounding import Unit, percent, plain

if TYPE_CHECKING:
    import pandas as pd

_LEVELS = (np.arange(2000) + 0.5) / 2000
_REPEATS = 10


@dataclass(frozen=True, eq=False)
class _Input:
    name: str
    value: float
    quantiles: np.ndarray
    interval: Interval
    description: str


class _Swing(NamedTuple):
    """The result with one input at each of its limits."""

    name: str
    if_low: float
    if_high: float


class Uncertain:
    """A number that remembers its uncertain inputs through +, −, × and ÷.

    An input used twice is the same input both times. Different inputs are taken as independent.
    """

    __array_ufunc__ = None  # NumPy numbers hand their arithmetic over to this class

    def __init__(
        self, inputs: Sequence[_Input], formula: Callable[[Mapping[_Input, Any]], Any], seen: float = 0
    ) -> None:
        self._seen = seen  # arithmetic makes a new quantity, which does not inherit it
        self._inputs = tuple(dict.fromkeys(inputs))
        self._formula = formula
        try:
            self.value = float(formula({item: item.value for item in self._inputs}))
        except ZeroDivisionError:
            names = ", ".join(item.name for item in self._inputs)
            raise DataError(f"The calculation divides by 0. Check these inputs: {names}.") from None

    def _join(self, other: Any, operation: Callable[[Any, Any], Any], swap: bool = False) -> Uncertain:
        if not isinstance(other, Uncertain):
            number = require_number("A term of the calculation", other, low=-math.inf)
            other = Uncertain([], lambda _: number)
        left, right = (other, self) if swap else (self, other)
        return Uncertain(
            left._inputs + right._inputs, lambda at: operation(left._formula(at), right._formula(at))
        )

    def __add__(self, other: Any) -> Uncertain:
        return self._join(other, operator.add)

    def __sub__(self, other: Any) -> Uncertain:
        return self._join(other, operator.sub)

    def __rsub__(self, other: Any) -> Uncertain:
        return self._join(other, operator.sub, swap=True)

    def __mul__(self, other: Any) -> Uncertain:
        return self._join(other, operator.mul)

    def __truediv__(self, other: Any) -> Uncertain:
        return self._join(other, operator.truediv)

    def __rtruediv__(self, other: Any) -> Uncertain:
        return self._join(other, operator.truediv, swap=True)

    __radd__, __rmul__ = __add__, __mul__

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"{plain(self.value)}, with its uncertainty. Add .estimate() to see the interval."

    def estimate(
        self,
        method: str = "Arithmetic with uncertain inputs",
        assumptions: Sequence[str] = (),
        *,
        unit: Unit | None = None,
        seed: int = 1,
        seen: float = 0,
    ) -> Estimate:
        """The plain arithmetic, with the middle 95% of 20,000 repeats in which every input varies.

        `tables["drivers"]` holds the result with one input at a time at its limits, largest swing first.
        Arithmetic cannot tell which inputs are people who were met. Give them as `seen`, and no figure falls below it.
        """
        rng = np.random.default_rng(require_whole("seed", seed))
        draws = self._formula({i: rng.permutation(np.tile(i.quantiles, _REPEATS)) for i in self._inputs})
        if not np.isfinite(draws).all():
            raise DataError("An input's range makes the calculation divide by 0. Keep that range above 0.")
        value, warnings = self.value, []
        if seen := max(require_number("seen", seen), self._seen):
            if value < seen:
                text = f"The arithmetic gives {plain(value)}, so it is raised to the people seen. Check the inputs."
                warnings.append(Caution(text, "model"))
            value, draws = max(value, seen), np.maximum(draws, seen)
        lower, upper = np.quantile(draws, LIMITS)
        kinds = {item.interval for item in self._inputs}
        drivers = self._drivers()
        working = [f"{item.name}: {item.description}" for item in self._inputs]
        if len(drivers) > 1:
            working.append(f"The input that moves the result most: {drivers['input'].iloc[0]}")
        if lower < 0 < self.value:
            warnings.append(Caution("The range goes below 0. Check the inputs that are subtracted.", "model"))
        return Estimate(
            value,
            min(lower, value),
            max(upper, value),
            kinds.pop() if len(kinds) == 1 else "plausible range",
            method,
            {item.name: item.value for item in self._inputs},
            [*assumptions, "The inputs listed are the only uncertain ones, and their errors are unrelated."],
            warnings,
            working,
            unit=unit or ("count" if abs(value) >= 10 else "number"),
            draws=draws,
            tables={"drivers": drivers},
            seen=seen,
        )

    def _drivers(self) -> pd.DataFrame:
        best = {item: item.value for item in self._inputs}
        rows = [
            _Swing(item.name, *self._formula({**best, item: np.quantile(item.quantiles, LIMITS)}))
            for item in self._inputs
        ]
        rows.sort(key=lambda swing: -abs(swing.if_high - swing.if_low))
        import pandas as pd  # every quiz loads this module, and few need a table

        return pd.DataFrame(rows, columns=["input", "result if low", "result if high"])


def _start(
    name: str, value: float, quantiles: np.ndarray, interval: Interval, description: str, seen: float = 0
) -> Uncertain:
    item = _Input(name, float(value), quantiles, interval, description)
    return Uncertain([item], lambda at: at[item], seen)


def proportion(
    value: float, survey_size: float, name: str = "proportion", design_effect: float = 1
) -> Uncertain:
    """A survey proportion. It varies as Beta(x + ½, n − x + ½), Jeffreys' interval, at the effective n."""
    require_share(name, value)
    size = effective_size(survey_size, design_effect)
    quantiles = scipy.special.betaincinv(value * size + 0.5, (1 - value) * size + 0.5, _LEVELS)
    design = f", design effect {plain(design_effect)}" if design_effect != 1 else ""
    return _start(
        name, value, quantiles, "confidence", f"{percent(value, 3)} of {plain(survey_size)}{design}"
    )


def count(value: float, name: str = "count") -> Uncertain:
    """A count of events that would vary by chance in another year (Poisson, Jeffreys' interval)."""
    quantiles = scipy.special.gammaincinv(require_number(name, value) + 0.5, _LEVELS)
    return _start(name, value, quantiles, "confidence", f"a count of {plain(value)}")


def plausible(value: float, low: float, high: float, name: str = "judgement") -> Uncertain:
    """A judgement: never outside low to high, as likely above `value` as below, and likelier near it."""
    for number in (value, low, high):
        require_number(name, number, low=-math.inf)
    if not low <= value <= high:
        raise DataError(
            f"{name}: the best value ({value:g}) is outside its range ({low:g} to {high:g}). "
            "Give the best value first, then the low and the high end."
        )
    distance = 1 - np.sqrt(2 * np.minimum(_LEVELS, 1 - _LEVELS))
    quantiles = value + distance * np.where(_LEVELS < 0.5, low - value, high - value)
    description = f"{plain(value)}, judged to lie from {plain(low)} to {plain(high)}"
    return _start(name, value, quantiles, "plausible range", description)


def carry(estimate: Estimate, name: str = "size") -> Uncertain:
    """An earlier estimate as an input: log-normal on each side, through its own limits, and never below its `seen`."""
    if estimate.lower is None or estimate.upper is None:
        raise DataError(f"{name} has no complete interval to carry. Use kp.plausible with your own range.")
    lower = require_positive(f"The lower limit of {name}", estimate.lower)
    ratio = np.where(_LEVELS < 0.5, lower, estimate.upper) / estimate.value
    quantiles = estimate.value * ratio ** (np.abs(scipy.special.ndtri(_LEVELS)) / Z95)
    quantiles = np.maximum(quantiles, estimate.seen)
    return _start(name, estimate.value, quantiles, estimate.interval, str(estimate), estimate.seen)
