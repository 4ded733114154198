"""Capture histories with a known truth, for testing the methods."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import logit, softmax

from kpsize_core.methods.histories import patterns

_NODES = 41  # of the Gauss-Hermite rule that averages over people's visibility


def simulate_lists(
    size: int,
    reach: Sequence[float],
    rng: np.random.Generator,
    *,
    links: Mapping[tuple[int, int], float] | None = None,
    visibility_sd: float = 0,
    visible_share: float = 0,
) -> pd.DataFrame:
    """Counts of histories. `reach` is each list's chance of finding a typical person who is on no other.

    `links` gives the odds ratio between pairs of lists, by position. Each person's log odds on every list move by
    a normal term with SD `visibility_sd`; or, with `visible_share`, by a two-valued term with that SD.
    """
    on = patterns(len(reach))
    log_odds = on @ logit(np.asarray(reach))
    for (first, second), odds_ratio in (links or {}).items():
        log_odds = log_odds + np.log(odds_ratio) * on[:, first] * on[:, second]
    if visible_share:
        weights = np.array([1 - visible_share, visible_share])
        shifts = (np.array([0, 1]) - visible_share) / np.sqrt(weights.prod())
    else:
        shifts, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    by_visibility = softmax(log_odds + visibility_sd * shifts[:, None] * on.sum(1), axis=1)
    counts = rng.multinomial(size, weights @ by_visibility / weights.sum())
    table = pd.DataFrame(on[1:], columns=[f"list_{n + 1}" for n in range(len(reach))]).assign(
        count=counts[1:]
    )
    table.attrs["label"] = "simulated data"
    return table
