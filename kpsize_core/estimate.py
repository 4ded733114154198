"""The result that every method and model returns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from kpsize_core.errors import DataError, require_choice
from kpsize_core.rounding import Unit, honest

if TYPE_CHECKING:
    import pandas as pd

Interval = Literal["confidence", "credible", "plausible range", "none"]
CautionKind = Literal["weak data", "model", "prior", "not converged"]
Z95 = 1.959963984540054
LIMITS = (0.025, 0.975)


class Caution(str):
    """A warning on an estimate. It reads as text, and `kind` lets a script sort it.

    One that quotes numbers of people gives the `smallest` of them, and a `discreet` wording with none.
    One that `rules_out` the estimate means that it should not be used.
    """

    kind: CautionKind
    smallest: float
    discreet: str
    rules_out: bool

    def __new__(
        cls,
        text: str,
        kind: CautionKind = "weak data",
        smallest: float = math.inf,
        discreet: str = "",
        rules_out: bool = False,
    ) -> Caution:
        caution = super().__new__(cls, text)
        caution.kind, caution.smallest, caution.discreet = kind, smallest, discreet or text
        caution.rules_out = rules_out or kind == "not converged"
        return caution

    def about(self, place: str) -> Caution:
        return Caution(f"{place}: {self}", self.kind, self.smallest, f"{place}: {self.discreet}")

    def hiding(self, below: float) -> Caution:
        """The same warning, worded so as to quote no count under `below`."""
        return Caution(self.discreet, self.kind, rules_out=self.rules_out) if self.smallest < below else self


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """A number, its 95% interval, and what it rests on.

    `lower` and `upper` are None where there is no interval; `upper` alone is None where the data set no
    upper limit. A model's other quantities are its `parts`, so `fit["size:Dhaka"]` is an Estimate too.
    `label` marks a result from simulated or inferred data, and shows wherever the result does.
    `seen` is the number of different people known to exist. No rounded figure falls below it.
    """

    value: float
    lower: float | None = None
    upper: float | None = None
    interval: Interval = "none"
    method: str = "as given"
    inputs: Mapping[str, Any] = field(default_factory=dict)
    assumptions: Sequence[str] = ()
    warnings: Sequence[Caution] = ()
    working: Sequence[str] = ()
    citation: str = ""
    unit: Unit = "count"
    label: str = ""
    draws: np.ndarray = field(default_factory=lambda: np.empty(0))
    parts: Mapping[str, Estimate] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    seen: float = 0

    def __post_init__(self) -> None:
        require_choice("kind of interval", self.interval, get_args(Interval))
        for name in ("value", "lower", "upper"):
            if (number := getattr(self, name)) is None:
                continue
            if not math.isfinite(number):
                raise DataError(f"The {name} of '{self.method}' is not a finite number. Check its inputs.")
            object.__setattr__(self, name, float(number))
        if (self.lower is None) != (self.interval == "none"):
            raise DataError(
                "Limits and their kind go together. Give lower, upper and interval, or none of them."
            )
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise DataError(f"lower ({self.lower:g}) is above upper ({self.upper:g}). Are they swapped?")

    @classmethod
    def from_draws(
        cls, draws: np.ndarray, method: str, centre: Literal["median", "mean"] = "median", **details: Any
    ) -> Estimate:
        """Summarise equally weighted posterior draws."""
        lower, median, upper = np.quantile(draws, [LIMITS[0], 0.5, LIMITS[1]])
        value = median if centre == "median" else draws.mean()
        return cls(float(value), lower, upper, "credible", method, draws=draws, **details)

    def __float__(self) -> float:
        return self.value

    def __getitem__(self, name: str) -> Estimate:
        return self.parts[require_choice("quantity", name, self.parts)]

    def group(self, prefix: str) -> dict[str, Estimate]:
        """The parts of one family by their own names: `fit.group("size")` maps "Dhaka" to its size."""
        start = prefix + ":"
        return {name.removeprefix(start): part for name, part in self.parts.items() if name.startswith(start)}

    def labelled(self, label: str) -> Estimate:
        """The same result and its parts, marked for example "simulated data"."""
        return replace(self, label=label, parts={name: p.labelled(label) for name, p in self.parts.items()})

    def finished(self, headline: str, label: str = "") -> Estimate:
        """A model's last step: its part named `headline` gets its warnings, and everything gets the label."""
        result = replace(self, parts={**self.parts, headline: replace(self, parts={})})
        return result.labelled(label) if label else result

    @property
    def has_converged(self) -> bool:
        return all(warning.kind != "not converged" for warning in self.warnings)

    def covers(self, truth: float) -> bool:
        return self.lower is not None and self.lower <= truth and (self.upper is None or truth <= self.upper)

    def rounded(self) -> tuple[str, str]:
        """The value and the interval as text."""
        value, lower, upper = honest(self.value, self.lower, self.upper, self.unit, self.seen)
        if not lower:
            return value, ""
        if lower == upper:
            return value, f"{lower} only"
        return value, f"{lower} to {upper}" if upper else f"from {lower}, with no upper limit"

    @property
    def interval_name(self) -> str:
        names = {"none": "no interval", "plausible range": "plausible range"}
        return names.get(self.interval, f"95% {self.interval} interval")

    def __str__(self) -> str:
        value, span = self.rounded()
        label = f"; {self.label}" if self.label else ""
        return f"about {value} ({f'{self.interval_name} {span}'.strip()}{label})"

    def _sections(self) -> Iterable[tuple[str, Sequence[str]]]:
        sections = {"Warning": self.warnings, "Working": self.working, "This assumes": self.assumptions}
        return ((title, lines) for title, lines in sections.items() if lines)

    def __repr__(self) -> str:
        lines = [str(self), f"Method: {self.method}"]
        for title, entries in self._sections():
            lines += [f"{title}:", *(f"  - {entry}" for entry in entries)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        html = f'<p style="font-size:1.2em"><strong>{escape(str(self))}</strong></p>'
        html += f"<p>Method: {escape(self.method)}</p>"
        for title, entries in self._sections():
            items = "".join(f"<li>{escape(entry)}</li>" for entry in entries)
            section = f'<p style="margin-bottom:0"><strong>{title}</strong></p><ul>{items}</ul>'
            html += boxed(section, "warning") if title == "Warning" else section
        return boxed(html, "note")


def boxed(html: str, tone: Literal["note", "right", "warning"]) -> str:
    """Set HTML off with a coloured rule. Text keeps the page's colour, so it reads in any theme."""
    colour = {"note": "#56B4E9", "right": "#009E73", "warning": "#E69F00"}[tone]
    style = f"border-left:4px solid {colour};padding:2px 12px;margin:6px 0"
    return f'<div class="mathjax_ignore" style="{style}">{html}</div>'
