"""The pool of columns, which are the hyperboxes met so far, and the incumbent."""

import numpy as np
from numpy.typing import NDArray

from iopl.search.grid import Boxes, holds
from iopl.search.problem import Problem


class Pool:
    """Boxes that hold different sets of patients."""

    def __init__(self, problem: Problem) -> None:
        self._layout = problem.layout
        self._seen: set[bytes] = set()
        self.boxes = problem.no_boxes()
        self.held = holds(self._layout, self.boxes)

    def __len__(self) -> int:
        return len(self.boxes)

    def add(self, boxes: Boxes) -> NDArray[np.intp]:
        """Returns the places of those that are new."""
        held, before, new = holds(self._layout, boxes), len(self), []
        for k, bits in enumerate(np.packbits(held, axis=1)):
            if bits.tobytes() not in self._seen:
                self._seen.add(bits.tobytes())
                new.append(k)
        self.boxes = np.concatenate([self.boxes, boxes[new]])
        self.held = np.concatenate([self.held, held[new]])
        return np.arange(before, len(self))


class Incumbent:
    """The best union of boxes so far, and among equals the shorter. It ignores any below `cutoff`."""

    def __init__(self, problem: Problem, cutoff: int = 0) -> None:
        self._problem = problem
        self.boxes = problem.no_boxes()
        self.value = self._merit = cutoff

    def offer(self, boxes: Boxes) -> int:
        """Returns the value of the offer."""
        value = self._problem.value(boxes)
        merit = value - self._problem.length(boxes)
        if merit > self._merit:
            self.boxes, self.value, self._merit = boxes, value, merit
        return value
