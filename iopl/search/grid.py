"""Covariates as ranks. The search sees nothing else, so a column's scale cannot matter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.policy.column import Column, as_frame, describe
from iopl.search.kernels.state import Layout

Boxes = NDArray[np.bool_]
"""A row for each rule, saying which of a grid's cells pass."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Each column is cut into cells: its values or bins of them, in order, and last its missing values."""

    columns: tuple[Column, ...]
    searched: tuple[Column, ...]
    """The columns that vary, which are those of `layout`."""
    values: tuple[NDArray[np.float64], ...]
    """Each column's distinct values, before any binning; for categories, positions in `Column.levels`."""
    layout: Layout
    finer: tuple["Grid", NDArray[np.intp]] | None = None
    """The grid whose cells were joined to make this one, and the cell here of each of those."""

    @staticmethod
    def of(X: Any, columns: Sequence[Column] | None = None, bins: int | None = 32) -> "Grid":
        """Cut each column into up to `bins` cells of about equal size. None keeps every value apart."""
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
        grid = Grid(tuple(columns), tuple(searched), tuple(distinct), layout)
        if bins is None:
            return grid
        binned, parents = coarsen(layout, bins)
        return replace(grid, layout=binned, finer=(grid, parents))

    def __len__(self) -> int:
        return int(self.layout.codes.shape[1])

    def refine(self, boxes: Boxes) -> tuple["Grid", Boxes]:
        """The same boxes, on the grid that keeps every value apart."""
        if self.finer is None:
            return self, boxes
        grid, parents = self.finer
        return grid, boxes[:, parents]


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


def lay_out(codes: Any, cells: Any, ordered: Any, patients: int) -> Layout:
    if len(codes) == 0:
        # The kernels need a column. One that cannot tell patients apart never gets a condition.
        codes, cells, ordered = np.zeros((1, patients)), [2], [True]
    codes = np.ascontiguousarray(codes, dtype=np.uint32)
    sizes = [np.bincount(code, minlength=width) for code, width in zip(codes, cells, strict=True)]
    return Layout(
        codes=codes,
        first=np.concatenate([[0], np.cumsum(cells)], dtype=np.int64),
        ordered=np.array(ordered, dtype=bool),
        members=np.concatenate([np.argsort(code).astype(np.uint32) for code in codes]),
        starts=np.concatenate([[0], *sizes], dtype=np.int64).cumsum(),
    )


def span(layout: Layout, column: int) -> slice:
    return slice(layout.first[column], layout.first[column + 1])


def coarsen(layout: Layout, bins: int) -> tuple[Layout, NDArray[np.intp]]:
    """Join neighbouring cells. Also returns each old cell's new one, so `box[parents]` converts back."""
    if not (layout.ordered & (np.diff(layout.first) > bins + 1)).any():
        return layout, np.arange(layout.first[-1])
    sizes = np.diff(layout.starts)
    maps = []
    for j, ordered in enumerate(layout.ordered):
        size = sizes[span(layout, j)][:-1]
        parent = np.arange(len(size))
        if ordered and len(size) > bins:
            # A value that many patients share counts for one bin at most, or it would use up the others.
            size = np.minimum(size, max(1, size.sum() // bins))
            parent = np.unique((2 * size.cumsum() - size) * bins // (2 * size.sum()), return_inverse=True)[1]
        maps.append(np.append(parent, parent[-1] + 1).astype(np.uint32))
    codes = np.array([parent[code] for parent, code in zip(maps, layout.codes, strict=True)])
    first = np.concatenate([[0], np.cumsum([parent[-1] + 1 for parent in maps])], dtype=np.int64)
    parents = np.concatenate([parent + first[j] for j, parent in enumerate(maps)])
    starts = layout.starts[np.searchsorted(parents, np.arange(first[-1] + 1))]
    return layout._replace(codes=codes, first=first, starts=starts), parents


def conditions_of(layout: Layout, box: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The columns on which a box has a condition."""
    return np.flatnonzero(~np.logical_and.reduceat(box, layout.first[:-1]))


def holds(layout: Layout, boxes: Boxes) -> NDArray[np.bool_]:
    """Whether each box (a row) holds each patient."""
    held = np.ones((len(boxes), layout.codes.shape[1]), dtype=bool)
    for row, box in zip(held, boxes, strict=True):
        for j in conditions_of(layout, box):
            row &= box[span(layout, j)].take(layout.codes[j])
    return held
