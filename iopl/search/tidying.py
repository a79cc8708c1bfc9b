"""Among the boxes that hold the same patients, picks those that read best and are likeliest to generalise."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import TIDYING_PASSES
from iopl.search.cutoffs import HIGH, LOW, Cuts, Edge, Gap, resolution, round_cut, share
from iopl.search.grid import Boxes, RankGrid, conditions_of, span


def tidy(grid: RankGrid, boxes: Boxes) -> tuple[Boxes, Cuts]:
    """Boxes with the same union and nothing idle, and a round cut-off for each of their edges."""
    tidier = _Tidier(grid, boxes)
    tidier.tidy()
    return tidier.boxes, tidier.cuts


class _Tidier:
    def __init__(self, grid: RankGrid, boxes: Boxes) -> None:
        self._grid, self._layout = grid, grid.layout
        self.boxes = np.ones_like(boxes)
        self.cuts: Cuts = {}
        self._misses = np.zeros((len(boxes), len(grid)), dtype=np.int16)
        """For each rule and patient, how many conditions fail."""
        for rule, box in enumerate(boxes):
            for j in conditions_of(self._layout, box):
                self._set(rule, j, box[span(self._layout, j)])
        self._inside = (self._misses == 0).any(axis=0)

    def tidy(self) -> None:
        self._prune()
        while True:
            for _ in range(TIDYING_PASSES):
                for j in np.unique([j for _, j in self._conditions()]).tolist():
                    self._place(j)
            if not self._prune():
                return

    def _conditions(self) -> Iterator[tuple[int, int]]:
        return ((rule, j) for rule, box in enumerate(self.boxes) for j in conditions_of(self._layout, box))

    def _mask(self, rule: int, j: int) -> NDArray[np.bool_]:
        return self.boxes[rule, span(self._layout, j)]

    def _set(self, rule: int, j: int, mask: NDArray[np.bool_]) -> None:
        change = self._mask(rule, j).astype(np.int16) - mask
        if change.any():
            self._misses[rule] += change.take(self._layout.codes[j])
            self._mask(rule, j)[:] = mask

    def _cells(self, rule: int, j: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The column's cells that hold patients of the rule, and those that would let in an outsider."""
        codes, mask = self._layout.codes[j], self._mask(rule, j)
        held, barred = np.zeros((2, len(mask)), dtype=bool)
        held[codes[self._misses[rule] == 0]] = True
        barred[codes[(self._misses[rule] == 1) & ~self._inside]] = True
        return held, barred & ~mask

    def _prune(self) -> bool:
        """Drop the rules, conditions and ends that change nobody's arm. Says whether there were any."""
        pruned = False
        while self._drop_rule() or any(self._open(rule, j) for rule, j in self._conditions()):
            pruned = True
        return pruned

    def _drop_rule(self) -> bool:
        held = self._misses == 0
        idle = np.flatnonzero(~(held & (held.sum(axis=0) == 1)).any(axis=1))
        if len(idle):
            rule = idle[held[idle].sum(axis=1).argmin()]
            self.boxes, self._misses = np.delete(self.boxes, rule, 0), np.delete(self._misses, rule, 0)
        return len(idle) > 0

    def _open(self, rule: int, j: int) -> bool:
        mask, (_, barred) = self._mask(rule, j).copy(), self._cells(rule, j)
        passing = np.flatnonzero(mask[:-1])
        if not barred.any():
            mask[:] = True
        elif self._layout.ordered[j] and len(passing):
            for beyond in (slice(0, passing[0]), slice(passing[-1] + 1, -1)):
                mask[beyond] = not barred[beyond].any()
        changed = bool((mask != self._mask(rule, j)).any())
        self._set(rule, j, mask)
        return changed

    def _place(self, j: int) -> None:
        """Move every edge on the column. No rule loses a patient, so the edges can all move at once."""
        masks = {}
        gaps: dict[Edge, Gap] = {}
        for rule in [rule for rule, column in self._conditions() if column == j]:
            held, barred = self._cells(rule, j)
            # A category, or "not recorded", is named only if the rule has such a patient.
            mask = masks[rule] = held.copy()
            if self._layout.ordered[j] and held[:-1].any():
                mask[:-1] = True
                gaps |= {(rule, j, side): gap for side, gap in self._gaps(j, held[:-1], barred[:-1])}
        values = self._grid.values[j]
        for edges, gap in share(gaps):
            cut = round_cut(gap, resolution(values))
            for edge in edges:
                self.cuts[edge] = cut
                masks[edge[0]][:-1] &= cut.is_above(values) == (edge[2] == LOW)
        for rule, mask in masks.items():
            self._set(rule, j, mask)

    def _gaps(self, j: int, held: NDArray[np.bool_], barred: NDArray[np.bool_]) -> Iterator[tuple[int, Gap]]:
        values = self._grid.values[j]
        inner, outer = values[held], values[barred]
        if (below := outer[outer < inner[0]]).size:
            yield LOW, Gap(float(below[-1]), float(inner[0]))
        if (above := outer[outer > inner[-1]]).size:
            yield HIGH, Gap(float(inner[-1]), float(above[0]))
