"""The problem in whole numbers, so that sums are exact and the gains' scale does not matter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.grid import Boxes, holds, lay_out
from iopl.search.kernels.annealing import END_COST, RULE_COST
from iopl.search.kernels.state import Layout

TOTAL = 2**48
"""What the weights add up to, signs aside. Any sum of them is exact as a float too."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise the weight of the rows inside up to `rules` boxes, less `penalty` for each box."""

    layout: Layout
    weights: NDArray[np.int64]
    sizes: NDArray[np.int64]
    """How many patients each row stands for."""
    rules: int
    conditions: int
    least: int
    penalty: int
    one_sided: bool
    """Whether a range may have only one cut-off."""
    unit: float
    """The objective that a weight of 1 stands for."""

    @staticmethod
    def of(
        layout: Layout,
        rows: NDArray[np.intp],
        gain: NDArray[np.float64],
        rules: int,
        conditions: int | None,
        least: int,
        penalty: float,
        one_sided: bool = False,
    ) -> "Problem":
        """`gain` belongs to the layout's patients `rows`, which may repeat."""
        width, patients = layout.codes.shape
        largest = float(np.abs(gain).max()) or 1.0
        spread = float(np.abs(gain / largest).sum()) or 1.0
        weights = np.bincount(rows, np.rint(gain / largest * (TOTAL / spread)), patients).astype(np.int64)
        charge = round(min(float(penalty) / largest * len(gain) / spread, 2.0) * TOTAL)
        return Problem(
            layout=layout,
            weights=weights,
            sizes=np.bincount(rows, minlength=patients).astype(np.int64),
            # Each rule must hold someone who gains and whom no other rule holds.
            rules=min(int(rules), int((weights > 0).sum())) if least <= len(gain) else 0,
            conditions=min(int(conditions or width), width),
            least=max(1, min(int(least), len(gain))),
            penalty=charge,
            one_sided=bool(one_sided),
            unit=largest * (spread / len(gain) / TOTAL),
        )

    def merged(self) -> "Problem":
        """With one row for patients whom no rule can tell apart. Boxes mean the same in both."""
        codes, cells = self.layout.codes, np.diff(self.layout.first)
        group = np.zeros(codes.shape[1], dtype=np.int64)
        for code, width in zip(codes, cells, strict=True):
            _, examples, group = np.unique(group * width + code, return_index=True, return_inverse=True)
            if len(examples) == len(group):
                return self
        weights = np.bincount(group, self.weights).astype(np.int64)
        return replace(
            self,
            layout=lay_out(codes[:, examples], cells, self.layout.ordered, len(examples)),
            weights=weights,
            sizes=np.bincount(group, self.sizes).astype(np.int64),
            rules=min(self.rules, int((weights > 0).sum())),
        )

    @property
    def tolerance(self) -> int:
        """Values this close count as equal: it covers the rounding of the gains and the price of length."""
        return 16384 + int(self.sizes.sum())

    @property
    def ceiling(self) -> int:
        """No policy does better than one rule that holds just those who gain."""
        return max(0, int(self.weights[self.weights > 0].sum()) - self.penalty) if self.rules else 0

    def no_boxes(self) -> Boxes:
        return np.ones((0, self.layout.first[-1]), dtype=bool)

    def value(self, boxes: Boxes) -> int:
        return int(self.weights[holds(self.layout, boxes).any(axis=0)].sum()) - self.penalty * len(boxes)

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
