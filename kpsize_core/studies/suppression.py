"""Choose the further cells to hide, so that no hidden one can be found by subtraction.

A hidden cell is safe if a reader cannot tell the true table from another in which that cell differs by 1: one with
the same totals, the same shown cells, and nothing negative. A linear programme finds the change that touches the
fewest and smallest shown cells, and those are hidden too. This is the usual sequential method of cell suppression.
"""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack, lil_array

Cell = TypeVar("Cell", bound=Hashable)
_NEARLY_FREE = 1e-4  # the cost of changing a cell that is hidden already
_CHANGED = 1e-6


class Sum(NamedTuple, Generic[Cell]):
    """These `parts` add up to the cell `total`, or with no `total`, to a number that is always shown."""

    parts: Sequence[Cell]
    total: Cell | None = None


def with_partners(
    values: Mapping[Cell, float],
    sums: Sequence[Sum[Cell]],
    secret: Collection[Cell],
    hidden: Collection[Cell] = (),
    preferred: Collection[Cell] = (),
) -> set[Cell]:
    """The `secret` cells, those `hidden` for any other reason, and what must be hidden with them."""
    cells, found = list(values), {*secret, *hidden}
    if not secret or not sums:
        return found
    equations = _equations(cells, sums)
    amounts = np.array([values[cell] for cell in cells], float)
    safe: set[Cell] = set()
    for at, cell in enumerate(cells):
        if cell not in secret or cell in safe:
            continue
        costs = [
            _NEARLY_FREE if c in found else 0.1 if c in preferred else math.log(3 + values[c]) for c in cells
        ]
        change = _cheapest_change(equations, amounts, np.array(costs), at)
        if change is None:  # the totals alone fix this cell, so all that is near it goes
            found.update(part for item in sums if cell in item.parts for part in item.parts)
            continue
        found.update(c for c, step in zip(cells, change, strict=True) if abs(step) > _CHANGED)
        safe.update(c for c, step in zip(cells, change, strict=True) if abs(step) > 1 - _CHANGED)
    return found


def _equations(cells: list[Cell], sums: Sequence[Sum[Cell]]) -> csr_array:
    position, matrix = {cell: at for at, cell in enumerate(cells)}, lil_array((len(sums), len(cells)))
    for row, item in enumerate(sums):
        for part in item.parts:
            matrix[row, position[part]] = 1
        if item.total is not None:
            matrix[row, position[item.total]] = -1
    return csr_array(hstack([matrix, -matrix]))  # a change is a rise less a fall


def _cheapest_change(
    equations: csr_array, amounts: np.ndarray, costs: np.ndarray, at: int
) -> np.ndarray | None:
    """A change to the cells that keeps every sum, and moves cell `at` up or down by 1."""
    count, solutions = len(amounts), []
    for rise, fall in [(1, 0), (0, 1)] if amounts[at] >= 1 else [(1, 0)]:
        bounds = np.column_stack([np.zeros(2 * count), np.concatenate([np.full(count, np.inf), amounts])])
        bounds[at], bounds[count + at] = rise, fall
        solution = linprog(
            np.tile(costs, 2), A_eq=equations, b_eq=np.zeros(equations.shape[0]), bounds=bounds
        )
        if solution.success:
            solutions.append(solution)
    if not solutions:
        return None
    best = min(solutions, key=lambda solution: solution.fun).x
    return np.asarray(best[:count] - best[count:])
