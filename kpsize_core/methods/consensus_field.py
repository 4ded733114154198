"""How far methods disagree in the field. tools/learn_field_spread.py learns the figures."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from kpsize_core.errors import require_positive
from kpsize_core.methods.consensus_model import SpreadPrior
from kpsize_core.tables.datasets import FOLDER

FILE = FOLDER / "field_spread.json"
CITATION = "Spread learned from estimates compiled by Stevens et al. (2024), Lancet Global Health 12:e1400"
_STANDARD_GRID = np.linspace(-8, 12, 201)  # in SDs of log τ; longer above, where a wild estimate takes it


@dataclass(frozen=True)
class FieldSpread:
    """τ, the SD between the logs of estimates of one population, is log-normal with this `median` and `log_sd`.

    `no_limits_sd` stands in for the standard error of the log of an estimate that has no limits.
    """

    median: float
    log_sd: float
    no_limits_sd: float

    def __post_init__(self) -> None:
        for name in ("median", "log_sd", "no_limits_sd"):
            require_positive(name, getattr(self, name))

    def prior(self) -> SpreadPrior:
        return SpreadPrior(self.median * np.exp(self.log_sd * _STANDARD_GRID), -(_STANDARD_GRID**2) / 2)


@cache
def learned() -> dict[str, Any]:
    """The bundled figures: the `spread`, what it was `learned_from`, and how the `methods` differ."""
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def field_spread() -> FieldSpread:
    return FieldSpread(**learned()["spread"])
