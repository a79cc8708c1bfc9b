"""From boxes on a grid to a policy in the data's own units."""

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Categories, Condition, Interval, Policy, Rule
from iopl.search.cutoffs import resolution, round_between
from iopl.search.grid import Boxes, Grid, conditions_of, holds, span


def to_policy(grid: Grid, boxes: Boxes, sizes: NDArray[np.int64]) -> Policy:
    """The policy that holds exactly the boxes' patients. Each is counted `sizes` times."""
    held = holds(grid.layout, boxes)
    order = np.argsort(-(held @ sizes), kind="stable")
    rules = tuple(
        Rule(tuple(_condition(grid, j, box[span(grid.layout, j)]) for j in conditions_of(grid.layout, box)))
        for box in boxes[order]
    )
    branch = np.vstack([held[order], np.ones(len(grid), dtype=bool)]).argmax(axis=0)
    counts = np.bincount(branch, sizes, len(rules) + 1).astype(int)
    return Policy(rules, grid.columns, counts=tuple(counts.tolist()))


def _condition(grid: Grid, j: int, mask: NDArray[np.bool_]) -> Condition:
    column, lows, highs = grid.searched[j], grid.lows[j], grid.highs[j]
    cells = np.flatnonzero(mask[:-1])
    # With no missing value to learn from, a patient who lacks the value does not meet the condition.
    missing = bool(mask[-1] and (grid.layout.codes[j] == len(lows)).any())
    if column.kind != "number":
        positions = lows[cells].astype(int).tolist()
        if column.kind == "ordered" and positions:
            first = 0 if mask[0] else positions[0]
            last = len(column.levels) - 1 if mask[-2] else int(highs[cells[-1]])
            positions = range(first, last + 1)
        return Categories(column.name, tuple(column.levels[i] for i in positions), missing)
    if len(cells) == 0:
        return Interval(column.name, missing=True, only_missing=True)
    step = resolution(lows)
    low = high = None
    includes_low, includes_high = False, True
    if not mask[0]:
        low = round_between(float(highs[cells[0] - 1]), float(lows[cells[0]]), step)
        includes_low = bool(low == lows[cells[0]])
    if not mask[-2]:
        high = round_between(float(highs[cells[-1]]), float(lows[cells[-1] + 1]), step)
        includes_high = bool(high != lows[cells[-1] + 1])
    return Interval(column.name, low, high, missing, includes_low, includes_high)
