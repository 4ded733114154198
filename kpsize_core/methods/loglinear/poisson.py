"""Poisson regression for a batch of tables or of models, and whether its intercept exists."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads each of its parts on first use
from scipy.special import gammaln, xlogy

# Numerical choices, far finer than any count can show.
_RIDGE = 1e-9
_CONVERGED = 1e-9  # about the fall in deviance at the last step
_MOST_STEPS = 200
_MOST_GROWTH = 3  # in the log of any fitted value, in one step
_LOWEST_LOG, _HIGHEST_LOG = -700, 40  # of a fitted value; guards against underflow and overflow
_RANK_TOLERANCE = 1e-9


@dataclass
class Fits:
    """One entry for each member of the batch. `variance` is the intercept's."""

    coefficients: np.ndarray
    used: np.ndarray
    deviance: np.ndarray
    log_likelihood: np.ndarray
    variance: np.ndarray


def fit_poisson(columns: np.ndarray, counts: np.ndarray, used: np.ndarray) -> Fits:
    """Newton's method. `counts` is (batch, cells) and `used` (batch, columns); either may have a batch of 1.

    A tiny ridge lets a coefficient run towards minus infinity, as empty cells can ask, without a failure.
    """
    size = max(len(counts), len(used))
    counts, used = (
        np.broadcast_to(counts, (size, len(columns))).astype(float),
        np.broadcast_to(used, (size, columns.shape[1])),
    )
    both = used[:, :, None] & used[:, None, :]
    ridge = np.eye(columns.shape[1]) * np.where(used, _RIDGE, 1.0)[:, None]

    def information(weights: np.ndarray, which: np.ndarray) -> np.ndarray:
        return np.asarray((columns.T * weights[:, None]) @ columns * both[which] + ridge[which])

    def solve(weights: np.ndarray, targets: np.ndarray, which: np.ndarray) -> np.ndarray:
        score = targets @ columns * used[which]
        return np.linalg.solve(information(weights, which), score[..., None])[..., 0]

    everyone = active = np.arange(size)
    beta = solve(counts + 0.5, (counts + 0.5) * np.log(counts + 0.5), everyone)
    for _ in range(_MOST_STEPS):
        fitted = np.exp((beta[active] @ columns.T).clip(max=_HIGHEST_LOG))
        step = solve(fitted, counts[active] - fitted, active)
        change = step @ columns.T
        # Growth is what can overshoot.
        beta[active] += step / np.maximum(change.max(1, keepdims=True) / _MOST_GROWTH, 1)
        active = active[(fitted * change**2).sum(1) > _CONVERGED]
        if not active.size:
            break
    fitted = np.exp((beta @ columns.T).clip(_LOWEST_LOG, _HIGHEST_LOG))
    deviance = 2 * (xlogy(counts, counts / fitted) - counts + fitted).sum(1)
    log_likelihood = (xlogy(counts, fitted) - fitted - gammaln(counts + 1)).sum(1)
    return Fits(
        beta, used, deviance.clip(0), log_likelihood, np.linalg.inv(information(fitted, everyone))[:, 0, 0]
    )


def fit_model(columns: np.ndarray, counts: np.ndarray, not_negative: int) -> Fits:
    """One table. While any of the last `not_negative` coefficients is negative, drop the first such one."""
    used = np.ones((1, columns.shape[1]), bool)
    while True:
        fit = fit_poisson(columns, counts[None], used.copy())
        start = columns.shape[1] - not_negative
        negative = np.flatnonzero(fit.coefficients[0, start:] < 0)
        if not negative.size:
            return fit
        used[0, start + negative[0]] = False


def _spans_intercept(rows: np.ndarray) -> bool:
    """Whether the fitted values of these cells fix the intercept."""
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    return bool((directions[sizes > _RANK_TOLERANCE, 0] ** 2).sum() > 1 - _RANK_TOLERANCE)


def intercept_exists(columns: np.ndarray, counts: np.ndarray) -> bool:
    """Whether the likelihood settles on one finite number of unseen people (after Fienberg and Rinaldo 2012).

    Empty cells can let a fit improve for ever by sending some fitted values to 0. A linear programme
    finds all such cells. The estimate exists if the remaining cells still fix the intercept.
    """
    filled = counts > 0
    if _spans_intercept(columns[filled]):
        return True
    empty, width = int((~filled).sum()), columns.shape[1]
    if not empty:
        return False
    found = scipy.optimize.linprog(
        np.r_[np.zeros(width), -np.ones(empty)],
        A_ub=np.c_[columns[~filled], np.eye(empty)],
        b_ub=np.zeros(empty),
        A_eq=np.c_[columns[filled], np.zeros((len(counts) - empty, empty))],
        b_eq=np.zeros(len(counts) - empty),
        bounds=[(None, None)] * width + [(0, 1)] * empty,
    )
    return _spans_intercept(np.r_[columns[filled], columns[~filled][found.x[width:] < 0.5]])
