"""A grid over the Beta(a, b) from which the sites' shares come, laid where its posterior lies.

The prior is flat in the mean a / (a + b) and in log(a + b), for a and b above 1. The mean is well
known when a + b is large and poorly when it is small, so each row of the grid has its own range.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from kpsize_core.models.sites.data import MAX_CONCENTRATION

_DEPTH = 16  # the grid leaves out what is this far below the peak on the log scale: one part in nine million
_ENDS = np.log([2, MAX_CONCENTRATION])  # a and b above 1 make a + b at least 2

# Tuning choices for the search.
_SEARCH_SIDE, _MOST_SEARCHES = 14, 12
_NARROWEST = 1e-3  # a row's range, as a share of its bound
_GROWTH = 1 / 8  # of a range, at an end that still has mass
_HEAVY_ROW = 3  # rows within this of the heaviest, on the log scale, must have their peaks resolved
_GOLDEN = 0.618  # the golden ratio's multiples fall evenly between 0 and 1
_LEAST_STAGGER, _STAGGER_RANGE = 0.05, 0.9  # in cells, so that neither end cell is empty
_LOWEST_LOG = -1e300  # stands in for the log of 0


class _Layout(NamedTuple):
    rows: np.ndarray  # each row's log(a + b)
    edges: np.ndarray  # its cells' edges in logit(mean)
    shapes: np.ndarray  # a and b at each cell
    log_weights: np.ndarray


def _lay(ends: np.ndarray, rows: np.ndarray, ranges: np.ndarray, size: int) -> _Layout:
    """A size × size grid. Rows are Gauss-Legendre nodes between `ends`, and span the `ranges` of the old `rows` beside them."""
    nodes, heights = np.polynomial.legendre.leggauss(size)
    t = ends[0] + (nodes + 1) / 2 * (ends[1] - ends[0])
    beside = np.searchsorted(rows, t)[:, None] + [-1, 0]
    near = ranges[beside.clip(0, len(rows) - 1)]
    bound = np.log(np.expm1(t))  # the logit of the mean at which b is 1
    low = np.clip(near[:, :, 0].min(1), -bound, bound - _NARROWEST * bound)
    high = np.clip(near[:, :, 1].max(1), low + _NARROWEST * bound, bound)
    # Staggering the rows keeps their points from lining up into spikes in a size's posterior.
    stagger = _LEAST_STAGGER + _STAGGER_RANGE * (np.arange(size)[:, None] * _GOLDEN % 1)
    steps = (np.arange(size + 1) - stagger) / (size - 1)
    edges = low[:, None] + (high - low)[:, None] * steps.clip(0, 1)
    mean = expit((edges[:, 1:] + edges[:, :-1]) / 2)
    shapes = np.stack([mean, 1 - mean]) * np.exp(t)[:, None]
    log_weights = np.log(np.diff(edges) * mean * (1 - mean) * heights[:, None])
    return _Layout(t, edges, shapes.reshape(2, -1), log_weights)


def _next_ranges(edges: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Each row's range, from the cell before its `first` with mass to the cell after its `last`."""
    middles = np.c_[edges[:, 0], (edges[:, 1:] + edges[:, :-1]) / 2, edges[:, -1]]
    low, high = np.take_along_axis(middles, np.c_[first, last + 2], 1).T
    # A range that still has mass at its end grows, up to what a > 1 and b > 1 allow.
    growth = (edges[:, -1] - edges[:, 0]) * _GROWTH
    return np.c_[
        np.where(first == 0, low - growth, low), np.where(last == len(edges) - 1, high + growth, high)
    ]


def share_grid(
    log_likelihood: Callable[[np.ndarray], np.ndarray], side: int
) -> tuple[np.ndarray, np.ndarray]:
    """(a, b) at each of side × side points, and the log of its prior weight."""
    ends, rows, ranges, size = _ENDS, _ENDS[:1], np.array([[-np.inf, np.inf]]), _SEARCH_SIDE
    for _ in range(_MOST_SEARCHES):
        rows, edges, shapes, log_weights = _lay(ends, rows, ranges, size)
        log_l = np.maximum(log_likelihood(shapes).reshape(size, size), _LOWEST_LOG)
        inside = log_l >= log_l.max(1, keepdims=True) - _DEPTH
        first, last = inside.argmax(1), size - 1 - inside[:, ::-1].argmax(1)
        ranges = _next_ranges(edges, first, last)
        totals = logsumexp(log_l + log_weights, axis=1)
        resolved = last - first >= size // 2 - 1
        # A row with a narrow peak that the points have missed may matter more than it seems to.
        kept = np.flatnonzero((totals > totals.max() - _DEPTH) | (last - first < 2))
        ends = np.r_[ends[0], rows, ends[1]][[kept[0], kept[-1] + 2]]
        if (resolved | (totals < totals.max() - _HEAVY_ROW))[kept].all() and len(kept) >= size // 2:
            break
    final = _lay(ends, rows, ranges, side)
    return final.shapes, final.log_weights.ravel()
