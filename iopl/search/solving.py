"""The search from end to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Column, Policy
from iopl.progress import SILENT, Monitor, Update
from iopl.search.branch_and_price.pricing import KernelPricing
from iopl.search.branch_and_price.solvers import check_solver
from iopl.search.checks import checked_gain, require_amount, require_whole
from iopl.search.decoding import to_policy
from iopl.search.grid import Boxes, Grid, holds
from iopl.search.heuristic.annealer import improve
from iopl.search.pool import Incumbent
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition
from iopl.search.strategy import Options, Search
from iopl.settings import SOLVERS, require_one_of


@dataclass(frozen=True)
class Solution:
    policy: Policy
    objective: float
    """`mean(gain * policy.predict(X)) - penalty * len(policy.rules)`"""
    bound: float
    """No policy within the limits has a higher objective."""
    status: str
    """Either "optimal", or why the search ended: "work_limit", "time_limit", "node_limit" or "stopped"."""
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
    one_sided: bool = False,
    effort: str = "default",
    node_limit: int | None = None,
    pricing: str = "kernel",
    monitor: Monitor = SILENT,
) -> Solution:
    """Find the rules that maximise `mean(gain * inside) - penalty * rules`.

    X is an array or a DataFrame, and may hold categories and missing values. A condition is a range or a set
    of categories on one column. Every rule holds at least `min_patients`. With `one_sided`, a range
    has one cut-off at most.

    Without a `time_limit` the search does a fixed amount of work, and a seed repeats exactly. With one, it
    goes on until the policy is proved optimal, the seconds are up, or `node_limit` nodes are done.
    `effort="quick"` is one short run of the annealer. `pricing="milp"` prices by the paper's integer program.
    """
    for name, value, least in (
        ("max_rules", max_rules, 0),
        ("min_patients", min_patients, 0),
        ("seed", seed, 0),
    ):
        require_whole(name, value, least)
    require_whole("max_conditions", max_conditions, 1, optional=True)
    require_whole("node_limit", node_limit, 0, optional=True)
    require_amount("penalty", penalty)
    require_amount("time_limit", time_limit, optional=True)
    require_one_of("solver", solver, SOLVERS)
    require_one_of("effort", effort, ("default", "quick"))
    require_one_of("pricing", pricing, ("kernel", "milp"))
    warm_up()
    watch = StopCondition(time_limit, monitor)
    grid = Grid.of(X, columns, bins=None)
    gain = checked_gain(gain, len(grid))
    rows = np.arange(len(grid))
    problem = Problem.of(
        grid.layout, rows, gain, max_rules, max_conditions, min_patients, penalty, one_sided
    ).merged()
    check_solver(solver, len(problem.weights))
    presenter = _Presenter(grid, gain, float(penalty), monitor)
    search = Search(problem, Options(solver, pricing, node_limit, seed), watch, presenter.report)
    if effort == "quick":
        search.run_quickly()
    else:
        search.run()
    presenter.report(search.best, 1.0)
    policy, objective = presenter.present(search.best.boxes)
    bound = objective if search.proved else max(objective, (search.bound + problem.tolerance) * problem.unit)
    return Solution(policy, objective, bound, search.status, watch.seconds)


class _Presenter:
    """Puts boxes into words, once each."""

    def __init__(self, grid: Grid, gain: NDArray[np.float64], penalty: float, monitor: Monitor) -> None:
        self._grid, self._gain, self._penalty, self._monitor = grid, gain, penalty, monitor
        self._last: tuple[Boxes, Policy, float] | None = None

    def present(self, boxes: Boxes) -> tuple[Policy, float]:
        if self._last is None or self._last[0] is not boxes:
            policy = to_policy(self._grid, boxes, np.ones(len(self._grid), np.int64))
            inside = holds(self._grid.layout, boxes).any(axis=0)
            self._last = (
                boxes,
                policy,
                float(np.mean(self._gain * inside)) - self._penalty * len(policy.rules) + 0.0,
            )
        return self._last[1:]

    def report(self, best: Incumbent, fraction: float) -> None:
        if self._monitor is not SILENT:
            is_new = self._last is None or self._last[0] is not best.boxes
            policy, objective = self.present(best.boxes)
            self._monitor.report(
                Update("Searching for rules", fraction, objective, policy if is_new else None)
            )


@cache
def warm_up() -> None:
    """Compile both kernels, or load them from the cache."""
    grid = Grid.of([[0.0], [1.0]])
    problem = Problem.of(grid.layout, np.arange(2), np.array([1.0, -1.0]), 1, 1, 1, 0.0)
    improve(problem, None, 1, 1, 0)
    KernelPricing(problem, problem.weights, np.zeros((0, 2), dtype=bool), 0).advance(1000, StopCondition())
