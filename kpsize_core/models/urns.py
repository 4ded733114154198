"""Draws without replacement, for many urns at once."""

import numpy as np

# The SD of one urn's part of n people is at most √n / 2, so this reach is ten SDs at the very least.
_REACH_PER_ROOT, _EXTRA_REACH = 5, 8
# Guards against overflow, a division by 0 and the log of 0.
_MOST_TILT, _TINY, _LEAST_WAYS = 200, 1e-300, 1e-9


def draw_index(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One position along the last axis, in proportion to the weights."""
    running = np.cumsum(weights, axis=-1)
    return np.asarray((running < running[..., -1:] * (1 - rng.random((*running.shape[:-1], 1)))).sum(-1))


def draw_from_cells(cells: np.ndarray, taken: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The multivariate hypergeometric: how `taken` people fall among cells, whose number is a power of two."""
    drawn = taken[..., None]
    while drawn.shape[-1] < cells.shape[-1]:
        halves = cells.reshape(*drawn.shape, 2, -1).sum(-1)
        first = rng.hypergeometric(halves[..., 0], halves[..., 1], drawn)
        drawn = np.stack([first, drawn - first], -1).reshape(*taken.shape, -1)
    return drawn


def cross(cells: np.ndarray, taken: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add an independent list of `taken` people to a table. It becomes the highest bit of the cell number."""
    drawn = draw_from_cells(cells, taken, rng)
    return np.concatenate([cells - drawn, drawn], axis=-1)


def exchange(
    held: np.ndarray, room: np.ndarray, log_odds: np.ndarray, floor: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Share out anew what two urns hold between them: Fisher's noncentral hypergeometric, with floors.

    With room for a and b, the first takes k with a chance in proportion to C(a, k) C(b, both − k) × odds ratio^k.
    The last axis of each argument is the pair. The distribution function is inverted on the allowed
    range, so a floor far out in the tail costs no more than any other.
    """
    both, (a, b) = held.sum(-1), np.moveaxis(room, -1, 0)
    low, high = np.maximum(floor[..., 0], both - b), np.minimum(a, both - floor[..., 1])
    tilt = (log_odds[..., 0] - log_odds[..., 1]).clip(-_MOST_TILT, _MOST_TILT)
    reach = int(_REACH_PER_ROOT * np.sqrt(both.max(initial=0))) + _EXTRA_REACH
    if (high - low).max(initial=0) > 2 * reach:
        mode = np.clip(_mode(a, b, both, np.exp(tilt)), low, high).astype(np.int64)
        low, high = np.maximum(low, mode - reach), np.minimum(high, mode + reach)
    k = low[..., None] + np.arange(int((high - low).max(initial=0)) + 1)
    # The chance of k over that of k − 1 is up / down times the odds ratio.
    up = np.maximum((a[..., None] - k + 1.0) * (both[..., None] - k + 1), _LEAST_WAYS)
    down = np.maximum(k * ((b - both)[..., None] + k), _LEAST_WAYS)
    steps = np.log(up / down) + tilt[..., None]
    steps[..., 0] = 0
    log_p = np.where(k <= high[..., None], np.cumsum(steps, axis=-1), -np.inf)
    first = low + draw_index(np.exp(log_p - log_p.max(-1, keepdims=True)), rng)
    return np.stack([first, both - first], -1)


def _mode(a: np.ndarray, b: np.ndarray, both: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """The root of Cornfield's quadratic, k (b − both + k) = odds × (a − k) (both − k)."""
    linear = odds * (a + both) + b - both
    root = np.sqrt(np.maximum(linear**2 - 4 * (odds - 1) * odds * a * both, 0))
    return np.asarray(2 * odds * a * both / np.maximum(linear + root, _TINY))
