"""The problem in whole numbers, so that sums are exact and the gains' scale does not matter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import END_COST, RULE_COST, TOLERANCE, TOTAL
from iopl.search.grid import Boxes, distinct_rows, holds, select_rows
from iopl.search.kernels.state import CellLayout


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise the weight of the rows inside up to `rules` boxes, less `penalty` for each box."""

    layout: CellLayout
    weights: NDArray[np.int64]
    sizes: NDArray[np.int64]
    """How many patients each row stands for."""
    rules: int
    conditions: int
    min_patients: int
    penalty: int
    one_sided: bool
    """Whether a range may have only one cut-off."""
    unit: float
    """The objective that a weight of 1 stands for."""

    @staticmethod
    def of(
        layout: CellLayout,
        gain: NDArray[np.float64],
        *,
        rules: int,
        conditions: int | None = None,
        min_patients: int = 1,
        penalty: float = 0.0,
        one_sided: bool = False,
        sizes: NDArray[np.int64] | None = None,
    ) -> "Problem":
        """Each row stands for `sizes` patients, by default one, and `gain` is their total."""
        width = len(layout.codes)
        sizes = np.ones(len(gain), dtype=np.int64) if sizes is None else sizes
        patients = int(sizes.sum())
        largest = float(np.abs(gain).max()) or 1.0
        spread = float(np.abs(gain / largest).sum()) or 1.0
        weights = np.rint(gain / largest * (TOTAL / spread)).astype(np.int64)
        charge = round(min(float(penalty) / largest * patients / spread, 2.0) * TOTAL)
        return Problem(
            layout=layout,
            weights=weights,
            sizes=sizes,
            # Each rule must hold someone who gains and whom no other rule holds.
            rules=min(int(rules), int(np.count_nonzero(weights > 0))) if min_patients <= patients else 0,
            conditions=min(int(conditions or width), width),
            min_patients=max(1, min(int(min_patients), patients)),
            penalty=charge,
            one_sided=bool(one_sided),
            unit=largest * (spread / patients / TOTAL),
        )

    def merged(self) -> "Problem":
        """With one row for patients whom no rule can tell apart. Boxes mean the same in both."""
        examples, group = distinct_rows(self.layout)
        if len(examples) == len(group):
            return self
        weights = np.bincount(group, self.weights).astype(np.int64)
        return replace(
            self,
            layout=select_rows(self.layout, examples),
            weights=weights,
            sizes=np.bincount(group, self.sizes).astype(np.int64),
            rules=min(self.rules, int((weights > 0).sum())),
        )

    @property
    def tolerance(self) -> int:
        """Values this close count as equal: it covers the rounding of the gains and the price of length."""
        return TOLERANCE + int(self.sizes.sum())

    @property
    def ceiling(self) -> int:
        """No policy does better than one rule that holds just those who gain."""
        return max(0, int(self.weights[self.weights > 0].sum()) - self.penalty) if self.rules else 0

    def no_boxes(self) -> Boxes:
        return np.ones((0, self.layout.first[-1]), dtype=bool)

    def value(self, boxes: Boxes) -> int:
        return int(self.weights[holds(self.layout, boxes).any(axis=0)].sum()) - self.penalty * len(boxes)

    def large_enough(self, boxes: Boxes) -> Boxes:
        """Those of the boxes that hold `min_patients`."""
        return np.asarray(boxes[holds(self.layout, boxes) @ self.sizes >= self.min_patients])

    def length(self, boxes: Boxes) -> int:
        """The price that the annealer puts on a policy's length, to choose among equals."""
        first = self.layout.first
        conditions = (~np.logical_and.reduceat(boxes, first[:-1], axis=1)).sum()
        two_sided = (~boxes[:, first[:-1]] & ~boxes[:, first[1:] - 2] & self.layout.ordered).sum()
        return int(RULE_COST * len(boxes) + END_COST * (conditions + two_sided))

    def volumes(self, boxes: Boxes) -> NDArray[np.float64]:
        """Measured in ranks: the product over the columns of the share of rows that pass."""
        passing = np.add.reduceat(boxes * np.diff(self.layout.starts), self.layout.first[:-1], axis=1)
        return np.asarray((passing / len(self.weights)).prod(axis=1))
