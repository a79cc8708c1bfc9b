"""Covariates as ranks. The search sees nothing else, so a column's scale cannot matter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.policy.column import Column, as_frame, describe
from iopl.search.kernels.state import CellLayout

Boxes = NDArray[np.bool_]
"""Hyperboxes, the paper's word for rules: a row for each, saying which of a grid's cells pass."""


@dataclass(frozen=True, eq=False)
class RankGrid:
    """Each column is cut into cells: its distinct values in order, and last its missing values."""

    columns: tuple[Column, ...]
    searched: tuple[Column, ...]
    """The columns that vary, which are those of `layout`."""
    values: tuple[NDArray[np.float64], ...]
    """Each column's distinct values; for categories, positions in `Column.levels`."""
    layout: CellLayout

    @staticmethod
    def of(X: Any, columns: Sequence[Column] | None = None) -> "RankGrid":
        """Without `columns`, each column's kind is taken from its type."""
        frame = as_frame(X)
        if len(frame) == 0:
            raise InputError("There are no patients. Give at least one row of covariates.", "covariates")
        if columns is None:
            columns = [replace(describe(name, frame[name]), optional=True) for name in frame.columns]
        searched, distinct, codes = [], [], []
        for column in columns:
            values, code = _rank(column, frame)
            if code.min() < code.max():
                searched.append(column)
                distinct.append(values)
                codes.append(code)
        ordered = [column.kind != "category" for column in searched]
        layout = lay_out(codes, [len(values) + 1 for values in distinct], ordered, len(frame))
        return RankGrid(tuple(columns), tuple(searched), tuple(distinct), layout)

    def __len__(self) -> int:
        return int(self.layout.codes.shape[1])


def _rank(column: Column, frame: Any) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
    if column.name not in frame.columns:
        raise InputError(f"There is no column called “{column.name}”. Add it to the table.", "covariates")
    cells = column.read(frame[column.name])
    if cells.foreign.any():
        value = frame[column.name].iloc[int(cells.foreign.argmax())]
        expected = "a number" if column.kind == "number" else "one of its categories"
        raise InputError(
            f"Column “{column.name}” holds “{value}”, which is not {expected}. "
            "Correct it, or make it missing.",
            "covariates",
        )
    # NaN sorts last and counts once, so missing values land in the cell after the recorded ones.
    values, codes = np.unique(cells.values, return_inverse=True)
    return values[~np.isnan(values)], codes.astype(np.uint32)


def lay_out(codes: Any, cells: Any, ordered: Any, patients: int) -> CellLayout:
    """A layout on which every condition is allowed. `cells` is the number of cells in each column."""
    if len(codes) == 0:
        # The kernels need a column. One that cannot tell patients apart never gets a condition.
        codes, cells, ordered = np.zeros((1, patients)), [2], [True]
    codes = np.ascontiguousarray(codes, dtype=np.uint32)
    sizes = [np.bincount(code, minlength=width) for code, width in zip(codes, cells, strict=True)]
    return CellLayout(
        codes=codes,
        first=np.concatenate([[0], np.cumsum(cells)], dtype=np.int64),
        ordered=np.array(ordered, dtype=bool),
        members=np.concatenate([np.argsort(code).astype(np.uint32) for code in codes]),
        starts=np.concatenate([[0], *sizes], dtype=np.int64).cumsum(),
        rare=np.zeros(sum(cells), dtype=bool),
    )


def select_rows(layout: CellLayout, rows: NDArray[np.intp]) -> CellLayout:
    """The same cells and the same allowed conditions, for some of the patients."""
    selected = lay_out(layout.codes[:, rows], np.diff(layout.first), layout.ordered, len(rows))
    return selected._replace(rare=layout.rare)


def distinct_rows(layout: CellLayout) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One row from each group of patients whom no rule can tell apart, and every row's group."""
    group = examples = np.zeros(layout.codes.shape[1], dtype=np.intp)
    for code, width in zip(layout.codes, np.diff(layout.first), strict=True):
        _, examples, group = np.unique(group * width + code, return_index=True, return_inverse=True)
        if len(examples) == len(group):
            break
    return examples, group


def span(layout: CellLayout, column: int) -> slice:
    """The column's cells, among those of all columns."""
    return slice(layout.first[column], layout.first[column + 1])


def without_rare(mask: NDArray[np.bool_], rare: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A column's mask in which the rare cells fail if any other does, and else pass."""
    return np.where(rare, (mask | rare).all(), mask)


class Binning(NamedTuple):
    """A layout made by joining neighbouring cells of a finer one."""

    layout: CellLayout
    parents: NDArray[np.intp]
    """The cell here of each finer cell."""

    @staticmethod
    def identity(layout: CellLayout) -> "Binning":
        return Binning(layout, np.arange(layout.first[-1]))

    def unbinned(self, boxes: Boxes) -> Boxes:
        """The same boxes on the finer layout."""
        return np.ascontiguousarray(boxes[:, self.parents])

    def binned(self, boxes: Boxes) -> Boxes:
        """Boxes of the finer layout on this one. A cell passes if most of its finer cells do."""
        starts = np.searchsorted(self.parents, np.arange(self.layout.first[-1]))
        votes = np.add.reduceat(np.where(boxes, 1, -1), starts, axis=1)
        binned = np.ascontiguousarray(votes >= 0)
        for box in binned:
            for cells in (span(self.layout, j) for j in conditions_of(self.layout, box)):
                box[cells] = without_rare(box[cells], self.layout.rare[cells])
        return binned


def coarsen(layout: CellLayout, bins: int) -> Binning:
    """Join the cells of each long ordered column into `bins` of about equal size."""
    if not (layout.ordered & (np.diff(layout.first) > bins + 1)).any():
        return Binning.identity(layout)
    sizes = np.diff(layout.starts)
    maps = []
    for j, ordered in enumerate(layout.ordered):
        size = sizes[span(layout, j)][:-1]
        parent = np.arange(len(size))
        if ordered and len(size) > bins:
            # A value that many patients share counts for one bin at most, or it would use up the others.
            size = np.minimum(size, max(1, size.sum() // bins))
            parent = np.unique((2 * size.cumsum() - size) * bins // (2 * size.sum()), return_inverse=True)[1]
        maps.append(parent)
    return join_cells(layout, maps)


def join_cells(layout: CellLayout, maps: Sequence[NDArray[np.intp]]) -> Binning:
    """`maps` gives, for each column, the new cell of each recorded cell. Every condition is allowed on it."""
    maps = [np.append(parent, parent[-1] + 1) for parent in maps]
    pairs = zip(maps, layout.codes, strict=True)
    codes = np.array([parent.astype(np.uint32)[code] for parent, code in pairs])
    first = np.concatenate([[0], np.cumsum([parent[-1] + 1 for parent in maps])], dtype=np.int64)
    parents = np.concatenate([parent + first[j] for j, parent in enumerate(maps)])
    joined = layout._replace(
        codes=codes,
        first=first,
        starts=layout.starts[np.searchsorted(parents, np.arange(first[-1] + 1))],
        rare=np.zeros(first[-1], dtype=bool),
    )
    return Binning(joined, parents)


def conditions_of(layout: CellLayout, box: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The columns on which a box has a condition."""
    return np.flatnonzero(~np.logical_and.reduceat(box, layout.first[:-1]))


def holds(layout: CellLayout, boxes: Boxes) -> NDArray[np.bool_]:
    """Whether each box (a row) holds each patient."""
    held = np.ones((len(boxes), layout.codes.shape[1]), dtype=bool)
    for row, box in zip(held, boxes, strict=True):
        for j in conditions_of(layout, box):
            row &= box[span(layout, j)].take(layout.codes[j])
    return held
