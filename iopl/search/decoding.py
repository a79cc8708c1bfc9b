"""From hyperboxes on a grid to conditions in the data's own units."""

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Categories, Condition, Interval, Policy, Rule
from iopl.search.cutoffs import HIGH, LOW, Cuts
from iopl.search.grid import Boxes, RankGrid, conditions_of, holds, span
from iopl.search.tidying import tidy


def to_policy(grid: RankGrid, boxes: Boxes) -> Policy:
    """A tidy policy that gives the second of two arms to exactly the boxes' patients."""
    rules, held = to_rules(grid, *tidy(grid, boxes), arm=1)
    return Policy(rules, grid.columns, counts=branch_counts(held, np.ones(len(grid), dtype=np.int64)))


def to_rules(
    grid: RankGrid, boxes: Boxes, cuts: Cuts, arm: int
) -> tuple[tuple[Rule, ...], NDArray[np.bool_]]:
    """A rule for each box, the largest first, and the patients whom each holds."""
    held = holds(grid.layout, boxes)
    order = np.argsort(-held.sum(axis=1), kind="stable").tolist()
    rules = tuple(
        Rule(tuple(_condition(grid, boxes, k, j, cuts) for j in conditions_of(grid.layout, boxes[k])), arm)
        for k in order
    )
    return rules, held[order]


def branch_counts(held: NDArray[np.bool_], sizes: NDArray[np.int64]) -> tuple[int, ...]:
    """How many patients each rule takes, read from the top, and last how many are left."""
    branch = np.vstack([held, np.ones(len(sizes), dtype=bool)]).argmax(axis=0)
    return tuple(np.bincount(branch, sizes, len(held) + 1).astype(int).tolist())


def _condition(grid: RankGrid, boxes: Boxes, rule: int, j: int, cuts: Cuts) -> Condition:
    column, values = grid.searched[j], grid.values[j]
    mask = boxes[rule, span(grid.layout, j)]
    cells = np.flatnonzero(mask[:-1])
    missing = bool(mask[-1])
    if column.kind != "number":
        positions = values[cells].astype(int).tolist()
        if column.kind == "ordered" and positions:
            last = len(column.levels) - 1 if mask[-2] else positions[-1]
            positions = range(0 if mask[0] else positions[0], last + 1)
        return Categories(column.name, tuple(column.levels[i] for i in positions), missing)
    if len(cells) == 0:
        return Interval(column.name, missing=True, only_missing=True)
    low, high = (
        cuts[rule, j, side] if 0 < cell < len(values) else None
        for side, cell in ((LOW, cells[0]), (HIGH, cells[-1] + 1))
    )
    return Interval(
        column.name,
        low=None if low is None else low.value,
        high=None if high is None else high.value,
        missing=missing,
        includes_low=low is not None and low.upwards,
        includes_high=high is None or not high.upwards,
    )
