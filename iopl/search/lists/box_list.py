"""An ordered list of hyperboxes, each with its arm, and the limits on its size."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.search.grid import Boxes, holds
from iopl.search.kernels.state import CellLayout


class Size(NamedTuple):
    """The most rules, and the most conditions in each. None allows a condition on every column."""

    rules: int
    conditions: int | None
    one_sided: bool = False
    """Whether a condition may have only one cut-off."""

    def allows(self, other: "Size") -> bool:
        """Whether every list within `other` is within this size too."""
        conditions = (self.conditions or np.inf) >= (other.conditions or np.inf)
        return not other.rules or (
            self.rules >= other.rules and conditions and self.one_sided <= other.one_sided
        )


class Run(NamedTuple):
    """Neighbouring rules with one arm, whose order does not matter. An empty run is a place for new ones."""

    arm: int
    start: int
    stop: int

    @property
    def rules(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def length(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True, eq=False)
class BoxList:
    """The first box that holds a patient gives the arm, and `default` is the arm of the rest."""

    layout: CellLayout
    boxes: Boxes
    arms: tuple[int, ...]
    default: int
    held: NDArray[np.bool_]
    """Whether each box holds each of the layout's patients."""

    @staticmethod
    def of(layout: CellLayout, boxes: Boxes, arms: tuple[int, ...], default: int) -> "BoxList":
        return BoxList(layout, boxes, arms, default, holds(layout, boxes))

    @staticmethod
    def single_arm(layout: CellLayout, arm: int) -> "BoxList":
        return BoxList.of(layout, np.ones((0, layout.first[-1]), dtype=bool), (), arm)

    def __len__(self) -> int:
        return len(self.arms)

    @cached_property
    def conditions(self) -> int:
        return int(np.count_nonzero(~np.logical_and.reduceat(self.boxes, self.layout.first[:-1], axis=1)))

    def runs(self) -> list[Run]:
        runs = [Run(self.default, 0, 0)]
        for arm, rules in groupby(self.arms):
            runs.append(Run(arm, runs[-1].stop, runs[-1].stop + len(list(rules))))
        return runs[1:]

    def rule(self, position: int) -> Run:
        return Run(self.arms[position], position, position + 1)

    def given(self, arms: int, first_rule: int = 0) -> NDArray[np.bool_]:
        """Whether each patient gets each arm (a row), if the list is read from `first_rule` on."""
        given = np.zeros((arms, self.held.shape[1]), dtype=bool)
        left = np.ones(self.held.shape[1], dtype=bool)
        for arm, held in zip(self.arms[first_rule:], self.held[first_rule:], strict=True):
            given[arm] |= held & left
            left &= ~held
        given[self.default] |= left
        return given

    def with_run(self, run: Run, boxes: Boxes) -> "BoxList":
        """With these boxes in place of the run's."""
        return replace(
            self,
            boxes=np.concatenate([self.boxes[: run.start], boxes, self.boxes[run.stop :]]),
            arms=self.arms[: run.start] + (run.arm,) * len(boxes) + self.arms[run.stop :],
            held=np.concatenate([self.held[: run.start], holds(self.layout, boxes), self.held[run.stop :]]),
        )

    def with_box(self, position: int, box: NDArray[np.bool_]) -> "BoxList":
        return self.with_run(self.rule(position), box[None])

    def without(self, position: int) -> "BoxList":
        return self.reordered([k for k in range(len(self)) if k != position])

    def reordered(self, order: list[int]) -> "BoxList":
        arms = tuple(self.arms[k] for k in order)
        return replace(self, boxes=self.boxes[order], arms=arms, held=self.held[order])

    def simplified(self) -> "BoxList":
        """A rule that holds everyone becomes the default, and last rules that repeat the default go."""
        rules = next((k for k, held in enumerate(self.held) if held.all()), len(self))
        default = self.arms[rules] if rules < len(self) else self.default
        while rules and self.arms[rules - 1] == default:
            rules -= 1
        return self if rules == len(self) else replace(self.reordered(list(range(rules))), default=default)
