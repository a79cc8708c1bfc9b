"""What the search asks of a linear and integer solver."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from iopl.search.stop_condition import StopCondition

Floats = NDArray[np.float64]


class ModelSolution(NamedTuple):
    values: Floats | None
    """None if the solver found no solution before it had to stop."""
    duals: Floats
    """One for each row of a linear program; none for an integer one."""
    bound: float
    finished: bool


class Model(Protocol):
    """Maximise `profits @ x` where `matrix @ x <= limits` and `0 <= x <= upper`. It keeps its basis."""

    def add(self, profits: Floats, matrix: csc_array, upper: Floats, integer: bool = False) -> None:
        """Add variables, with their columns of the matrix."""

    def solve(self, stop: StopCondition, nodes: int = 0) -> ModelSolution:
        """An integer program may explore `nodes` nodes."""


class Solver(Protocol):
    """Makes models, for one task at a time."""

    def model(self, limits: Floats) -> Model: ...
