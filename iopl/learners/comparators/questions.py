"""The yes/no questions that trees and lists choose among, with every patient's answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.learners.comparators.base import Flags, Floats
from iopl.learners.comparators.rounding import round_between
from iopl.policy import Categories, Column, Condition, Interval
from iopl.policy.column import Cells
from iopl.policy.condition import passes

Opposites = tuple[Condition, Condition]


@dataclass(frozen=True, eq=False)
class Questions:
    yes: tuple[Condition, ...]
    no: tuple[Condition, ...]
    """The opposite of each question."""
    source: NDArray[np.intp]
    """The position of each question's column."""
    answers: Flags
    """A row for each patient, and a column for each question."""


def ask(X: pd.DataFrame, rewards: Floats, columns: Sequence[Column], cuts: int) -> Questions:
    """About `cuts` cut-offs at quantiles, shared evenly by the number columns, and splits of categories."""
    cells = [column.read(X[column.name]) for column in columns]
    graded = sum(c.kind == "number" and len(_distinct(v)) > 2 for c, v in zip(columns, cells, strict=True))
    each = max(3, cuts // max(graded, 1))
    kept = []
    for position, (column, values) in enumerate(zip(columns, cells, strict=True)):
        for yes, no in _opposites(column, values, rewards, each):
            answers = passes(yes, values, column)
            if answers.any() and not answers.all():
                kept.append((yes, no, position, answers))
    return Questions(
        yes=tuple(question[0] for question in kept),
        no=tuple(question[1] for question in kept),
        source=np.array([question[2] for question in kept], dtype=np.intp),
        answers=np.array([question[3] for question in kept], dtype=bool).reshape(-1, len(X)).T.copy(),
    )


def _opposites(column: Column, cells: Cells, rewards: Floats, most: int) -> Sequence[Opposites]:
    """Where values are missing, each question is put twice: with them on one side, and on the other."""
    name, gaps = column.name, bool(cells.missing.any())
    sides = [(False, True), (True, False)] if gaps else [(False, False)]
    if column.kind == "number":
        cut_offs = _cut_offs(cells, max(most // len(sides), 1))
        splits = [
            (Interval(name, high=cut, missing=left), Interval(name, low=cut, missing=right))
            for left, right in sides
            for cut in cut_offs
        ]
        if gaps:
            splits.append((Interval(name, missing=True, only_missing=True), Interval(name)))
        return [*splits]
    groupings = [
        (
            Categories(name, tuple(level for level in column.levels if level in group), left),
            Categories(name, tuple(level for level in column.levels if level not in group), right),
        )
        for left, right in sides
        for group in _groups(column, cells, rewards)
    ]
    if gaps:
        groupings.append((Categories(name, (), missing=True), Categories(name, column.levels)))
    return [*groupings]


def _distinct(cells: Cells) -> Floats:
    return np.unique(cells.values[~np.isnan(cells.values)])


def _cut_offs(cells: Cells, most: int) -> list[float]:
    distinct = _distinct(cells)
    edges = distinct
    if len(distinct) > most + 1:  # One round number between each quantile and the next.
        edges = np.unique(np.nanquantile(cells.values, np.linspace(0, 1, most + 1), method="nearest"))
    gaps = pairwise(edges.tolist())
    if np.array_equal(distinct, distinct.round()):  # “At most 40” reads better than “at most 40.5”.
        return [float(math.floor(round_between(low, high))) for low, high in gaps]
    return [round_between(low, high) for low, high in gaps]


def _groups(column: Column, cells: Cells, rewards: Floats) -> list[set[str]]:
    """Ordered categories split at each step. Others split one against the rest, or in order of mean gain."""
    present = _distinct(cells).astype(int).tolist()
    if column.kind == "ordered":
        return [set(column.levels[: last + 1]) for last in present[:-1]]
    means = {column.levels[i]: rewards[cells.values == i].mean(axis=0) for i in present}
    groups: list[set[str]] = []
    for reference, arm in combinations(range(rewards.shape[1]), 2):
        losses = {level: mean[reference] - mean[arm] for level, mean in means.items()}
        ranked = sorted(losses, key=losses.__getitem__)
        splits = [set(ranked[:size]) for size in range(1, len(ranked))] + [{level} for level in ranked[1:-1]]
        groups += [group for group in splits if group not in groups and set(means) - group not in groups]
    return groups
