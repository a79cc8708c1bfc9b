"""Runs the annealing kernel on a problem."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.search.grid import Boxes
from iopl.search.kernels.annealing import Found, Task, anneal
from iopl.search.kernels.state import State
from iopl.search.problem import Problem

COLD, HOT = 0.2, 3.0
"""Temperatures, in typical gains for a cohort of 1,000."""
NEVER = np.zeros(1, dtype=np.uint8)


class Stage(NamedTuple):
    rules: int
    conditions: int
    rounds: int
    sweeps: int
    """How many times a round visits each rule as it cools."""
    one_sided: bool


def run_stages(
    problem: Problem,
    stages: Sequence[Stage],
    seed: int,
    start: Boxes | None = None,
    halt: NDArray[np.uint8] = NEVER,
) -> Found:
    rules = stages[-1].rules
    state = State.blank(problem.layout, problem.sizes, rules, seed)
    found = Found(
        boxes=np.ones((len(stages), *state.boxes.shape), dtype=bool),
        on=np.zeros((len(stages), rules), dtype=bool),
        lengths=np.zeros((len(stages), rules), dtype=np.int64),
        inside=np.zeros((len(stages), len(state.bits)), dtype=np.int64),
    )
    if start is not None:
        found.boxes[0, : len(start)] = start
        found.on[0, : len(start)] = True
    # Chance differences between boxes grow with the root of the number of patients.
    rows = max(1, int(np.count_nonzero(problem.weights)))
    degree = max(1.0, float(np.abs(problem.weights).sum())) / rows * math.sqrt(max(rows, 250) / 1000)
    task = Task(
        problem.weights, problem.sizes, problem.penalty, problem.least, COLD * degree, HOT * degree, halt
    )
    anneal(problem.layout, task, state, np.array(stages, dtype=np.int64), found)
    return found


def improve(
    problem: Problem,
    start: Boxes | None,
    rounds: int,
    sweeps: int,
    seed: int,
    halt: NDArray[np.uint8] = NEVER,
) -> Boxes:
    """A policy at least as good as `start`."""
    found = run_stages(
        problem,
        [Stage(problem.rules, problem.conditions, rounds, sweeps, problem.one_sided)],
        seed,
        start,
        halt,
    )
    return np.asarray(found.boxes[0, found.on[0]])
