"""What an analysis found, as plain data that a report can lay out. Nothing here is hidden or drawn yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from kpsize_core.errors import DataError, require_choice
from kpsize_core.estimate import Estimate

ESTIMATE, SENSITIVITY = "The estimate", "If the assumptions are wrong"


@dataclass(frozen=True)
class Notice:
    """Something that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Share:
    """A size as a share of the user's reference population, or else of `reference`."""

    size: Estimate
    reference: float = 0


@dataclass(frozen=True)
class Estimates:
    """A table with one row for each estimate."""

    results: Mapping[str, Estimate]
    heading: str
    caption: str = ""


@dataclass(frozen=True)
class Rows:
    """Any other table. A cell may be text, a number, an Estimate or Guarded."""

    rows: list[dict[str, Any]] | pd.DataFrame
    caption: str = ""


@dataclass(frozen=True)
class Places:
    """Sizes by place, as a figure and a table. `beside` gives further columns, each by place."""

    sizes: Mapping[str, Estimate]
    place: str
    beside: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    """A figure of estimates, one above the other."""

    results: Mapping[str, Estimate]
    title: str
    log: bool = False
    marks: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Histogram:
    name: str
    result: Estimate
    title: str


@dataclass(frozen=True)
class Curve:
    """A figure of one estimate along the steps that `results` names."""

    name: str
    results: Mapping[str, Estimate]
    title: str
    axis: str


@dataclass(frozen=True)
class Guarded:
    """A block or a table's cell that would give away these `counts`, or the `size` of a place."""

    content: Any
    counts: Sequence[float] = ()
    size: Estimate | None = None


Block = str | Estimate | Notice | Share | Estimates | Rows | Places | Comparison | Histogram | Curve | Guarded


@dataclass(frozen=True)
class Findings:
    """`quantities` become results.csv, with `notes` among their warnings. `sections` are by heading, in order."""

    quantities: Mapping[str, Estimate]
    sections: Mapping[str, Sequence[Block]]
    methods: str
    cite: Sequence[Estimate]
    notes: Sequence[str] = ()

    def __getitem__(self, quantity: str) -> Estimate:
        return self.quantities[require_choice("quantity", quantity, self.quantities)]


def headline(result: Estimate, reference: float = 0, *more: Block) -> list[Block]:
    """The estimate with its warnings and assumptions, and as a share of the reference population."""
    return [result, Share(result, reference), *more]


def sensitivity(results: Mapping[str, Estimate], why: str) -> list[Block]:
    """Other analyses, without the warnings that the headline has already given."""
    quiet = {
        name: replace(
            result, warnings=[warning for warning in result.warnings if warning.kind == "not converged"]
        )
        for name, result in results.items()
    }
    return [why, Estimates(quiet, "analysis")]


def those_that_work(analyses: Mapping[str, Callable[[], Estimate]]) -> dict[str, Estimate]:
    """Run side analyses. One that these data cannot support is left out, and never stops the main one."""
    found = {}
    for name, analysis in analyses.items():
        try:
            found[name] = analysis()
        except DataError:
            continue
    return found


def parts_of(fit: Estimate, *starts: str) -> dict[str, Estimate]:
    return {name: part for name, part in fit.parts.items() if name.startswith(starts)}
