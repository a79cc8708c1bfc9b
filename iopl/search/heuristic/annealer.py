"""Runs the annealing kernel on a problem."""

import math

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import COLD, HOT, SWEEPS
from iopl.search.grid import Boxes
from iopl.search.kernels.annealing import Found, Task, anneal
from iopl.search.kernels.state import State
from iopl.search.problem import Problem

NEVER = np.zeros(1, dtype=np.uint8)
"""A halt flag that nobody raises."""


def improve(
    problem: Problem,
    start: Boxes | None,
    *,
    rounds: int,
    seed: int,
    sweeps: int = SWEEPS,
    halt: NDArray[np.uint8] = NEVER,
) -> Boxes:
    """Boxes at least as good as `start`. The first round only descends to a local optimum."""
    if problem.rules == 0:
        return problem.no_boxes()
    state = State.blank(problem.layout, problem.sizes, problem.rules, seed)
    found = Found(boxes=np.ones_like(state.boxes), on=np.zeros(problem.rules, dtype=bool))
    if start is not None:
        start = start[: problem.rules]
        found.boxes[: len(start)], found.on[: len(start)] = start, True
    # Chance differences between boxes grow with the root of the number of patients.
    rows = max(1, int(np.count_nonzero(problem.weights)))
    degree = max(1.0, float(np.abs(problem.weights).sum())) / rows * math.sqrt(max(rows, 250) / 1000)
    task = Task(
        weights=problem.weights,
        sizes=problem.sizes,
        penalty=problem.penalty,
        conditions=problem.conditions,
        min_patients=problem.min_patients,
        one_sided=problem.one_sided,
        cold=COLD * degree,
        hot=HOT * degree,
        halt=halt,
    )
    anneal(problem.layout, task, state, found, rounds, sweeps)
    return np.asarray(found.boxes[found.on])
