"""The cut-offs that rules may use, at the two resolutions that are searched, and their wording."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import COARSE_BINS, FINE_BINS, HANDFUL_LIMITS, HANDFUL_SHARE
from iopl.search.cutoffs import HIGH, LOW, Cut, Cuts, Gap, resolution, round_cut, roundest, roundness
from iopl.search.grid import Binning, Boxes, RankGrid, coarsen, conditions_of, holds, join_cells, span
from iopl.search.kernels.state import CellLayout
from iopl.search.tidying import tidy


class Boundary(NamedTuple):
    """A place where a column may be cut."""

    position: int
    """How many of the column's distinct values lie below it."""
    cut: Cut
    roundness: float
    """The step of which the cut-off is a multiple, as a share of the column's interquartile range."""


class Level(NamedTuple):
    """One resolution of the columns."""

    layout: CellLayout
    boundaries: tuple[tuple[Boundary, ...], ...] = ()
    """With clinical cut-offs: for each ordered column, the boundary after each cell but the last."""


@dataclass(frozen=True, eq=False)
class RuleSpace:
    """Quick fits search `coarse`, final fits `fine`, and bounds hold for every cut-off on `grid`."""

    grid: RankGrid
    fine: Level
    coarse: Level
    to_fine: Binning
    """From the grid."""
    to_coarse: Binning
    """From `fine`."""

    @staticmethod
    def exact(grid: RankGrid) -> "RuleSpace":
        """Any cut-off and any category."""
        to_coarse = coarsen(grid.layout, COARSE_BINS)
        return RuleSpace(
            grid, Level(grid.layout), Level(to_coarse.layout), Binning.identity(grid.layout), to_coarse
        )

    @staticmethod
    def clinical(grid: RankGrid, rows_per_patient: float = 1.0) -> "RuleSpace":
        """Only round cut-offs, and no category or end of a scale that holds just a handful of patients."""
        if not grid.searched:
            return RuleSpace.exact(grid)
        patients = len(grid) / rows_per_patient
        handful = rows_per_patient * min(np.clip(HANDFUL_SHARE * patients, *HANDFUL_LIMITS), patients / 10)
        fine, coarse, fine_cells, coarse_cells = [], [], [], []
        for j, values in enumerate(grid.values):
            sizes = np.diff(grid.layout.starts)[span(grid.layout, j)][:-1]
            ordered, cells = grid.layout.ordered[j], np.arange(len(values))
            fine.append(_boundaries(values, sizes, handful, grid.searched[j].kind) if ordered else ())
            kept = _thinned(fine[-1], sizes)
            coarse.append(tuple(fine[-1][k] for k in kept))
            positions = [boundary.position for boundary in fine[-1]]
            fine_cells.append(np.searchsorted(positions, cells, "right") if ordered else cells)
            coarse_cells.append(np.searchsorted(kept, np.arange(len(positions) + 1)) if ordered else cells)
        to_fine = _with_rare(join_cells(grid.layout, fine_cells), handful)
        to_coarse = _with_rare(join_cells(to_fine.layout, coarse_cells), handful)
        levels = Level(to_fine.layout, tuple(fine)), Level(to_coarse.layout, tuple(coarse))
        return RuleSpace(grid, *levels, to_fine, to_coarse)

    def worded(self, boxes: Boxes) -> tuple[Boxes, Cuts]:
        """Boxes of `fine` on the grid, with the same union, and the cut-off of each edge."""
        if not self.fine.boundaries:
            return tidy(self.grid, boxes)
        layout, boxes = self.fine.layout, boxes.copy()
        cuts: Cuts = {}
        for rule, (box, held) in enumerate(zip(boxes, holds(layout, boxes), strict=True)):
            for j in conditions_of(layout, box):
                mask = box[span(layout, j)]
                # A category, or "not recorded", is named only if the rule has such a patient.
                occurs = np.bincount(layout.codes[j][held], minlength=len(mask)) > 0
                named = slice(-1 if layout.ordered[j] else 0, None)
                mask[named] &= occurs[named]
                for side, boundary in edges_of(layout, box, j):
                    cuts[rule, j, side] = self.fine.boundaries[j][boundary].cut
        return self.to_fine.unbinned(boxes), cuts


def edges_of(layout: CellLayout, box: NDArray[np.bool_], column: int) -> list[tuple[int, int]]:
    """For each end of the box's range that cuts something off: LOW or HIGH, and the boundary it lies on."""
    mask = box[span(layout, column)][:-1]
    if not layout.ordered[column] or not mask.any():
        return []
    cells = np.flatnonzero(mask)
    ends = ((LOW, int(cells[0]) - 1), (HIGH, int(cells[-1])))
    return [(side, boundary) for side, boundary in ends if 0 <= boundary < len(mask) - 1]


def _boundaries(
    values: NDArray[np.float64], sizes: NDArray[np.int64], handful: float, kind: str
) -> tuple[Boundary, ...]:
    """Every gap between values if there are few, or else the roundest number in each of many short ranges."""
    below = sizes.cumsum()
    marks = np.arange(len(values))
    if len(values) > FINE_BINS:
        marks = np.unique(np.searchsorted(_capped(sizes, FINE_BINS), np.linspace(0, 1, FINE_BINS)))
    quartiles = values[np.searchsorted(below, below[-1] * np.array([0.25, 0.75]))]
    spread, step = float(np.ptp(quartiles) or np.ptp(values)), resolution(values)
    found: dict[int, Boundary] = {}
    for first, last in zip(marks[:-1].tolist(), marks[1:].tolist(), strict=True):
        gap = Gap(float(values[first]), float(values[last]))
        value = roundest(*gap)
        cut, position = Cut(value, upwards=value == gap.above), last
        if last > first + 1:
            position = int(np.searchsorted(values, value, "left" if cut.upwards else "right"))
        elif roundness((central := round_cut(gap, step)).value) >= min(roundness(value), spread):
            cut = central
        if handful <= below[position - 1] <= below[-1] - handful:
            found[position] = Boundary(
                position, cut, roundness(cut.value) / spread if kind == "number" else np.inf
            )
    return tuple(found.values())


def _thinned(boundaries: tuple[Boundary, ...], sizes: NDArray[np.int64]) -> list[int]:
    """The places of the boundaries that quick fits keep: the roundest in each equal share of the patients."""
    if len(boundaries) < COARSE_BINS:
        return list(range(len(boundaries)))
    places = _capped(sizes, COARSE_BINS)[[boundary.position - 1 for boundary in boundaries]] * COARSE_BINS
    share, offset = np.divmod(places, 1)
    order = np.lexsort(
        (np.abs(offset - 0.5), -np.array([boundary.roundness for boundary in boundaries]), share)
    )
    return list(order[np.unique(share[order], return_index=True)[1]].tolist())


def _capped(sizes: NDArray[np.int64], bins: int) -> NDArray[np.float64]:
    """The share of patients up to each value. A common value counts for one bin, to leave the rest."""
    below = np.minimum(sizes, max(1, sizes.sum() // bins)).cumsum()
    return np.asarray(below / below[-1])


def _with_rare(binning: Binning, handful: float) -> Binning:
    """Flags the categories, and the missing values, of fewer than `handful` rows."""
    layout = binning.layout
    nameable = np.repeat(~layout.ordered, np.diff(layout.first))
    nameable[layout.first[1:] - 1] = True
    sizes = np.diff(layout.starts)
    return binning._replace(layout=layout._replace(rare=nameable & (sizes > 0) & (sizes < handful)))
