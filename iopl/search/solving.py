"""The search from end to end."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from iopl.policy import Column, Policy
from iopl.progress import SILENT, Monitor
from iopl.search.annealer import Heat, improve
from iopl.search.decoding import to_policy
from iopl.search.grid import Grid, holds
from iopl.search.problem import Problem


@dataclass(frozen=True)
class Solution:
    policy: Policy
    objective: float
    bound: float
    status: str
    seconds: float


def solve(
    X: Any,
    gain: Any,
    max_rules: int = 5,
    penalty: float = 0.0,
    max_conditions: int | None = None,
    min_patients: int = 1,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    columns: Sequence[Column] | None = None,
    effort: str = "default",
    node_limit: int | None = None,
    pricing: str = "kernel",
    monitor: Monitor = SILENT,
) -> Solution:
    began = time.perf_counter()
    grid, gain = Grid.of(X, columns, None), np.asarray(gain, dtype=float)
    problem = Problem.of(
        grid.layout, np.arange(len(grid)), gain, max_rules, max_conditions, min_patients, penalty
    )
    boxes = improve(problem, None, 40 * bool(problem.rules), 5, Heat(), seed)
    objective = float((gain * holds(grid.layout, boxes).any(axis=0)).mean()) - penalty * len(boxes)
    bound = max(objective, problem.ceiling * problem.unit)
    policy = to_policy(grid, boxes, problem.sizes)
    return Solution(policy, objective, bound, "work_limit", time.perf_counter() - began)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    solve([[0.0], [1.0]], [1.0, -1.0])
