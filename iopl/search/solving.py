"""`solve`: the search on its own, with one gain for each patient."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Column, Policy
from iopl.progress import SILENT, Monitor, Update
from iopl.search.branch_and_price.pricing import KernelPricing
from iopl.search.checks import check_limits, checked_gain, require_whole
from iopl.search.decoding import to_policy
from iopl.search.grid import Boxes, RankGrid, holds
from iopl.search.heuristic.annealer import improve
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition
from iopl.search.strategy import Options, Search
from iopl.settings import require_one_of

STAGE = "Searching for rules"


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
    columns: int = 0
    """The hyperboxes in the master problem of branch-and-price."""
    nodes: int = 0
    """The nodes of its tree that were taken up."""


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
    """Find the rules that maximise `mean(gain * inside) - penalty * rules`: the search alone.

    It takes the gains as given, and says nothing about whether the rules would help new patients. Its
    defaults are the paper's and differ from those of `analyze`: five rules in place of an automatic number,
    any number of conditions in place of three, and one patient in a rule in place of 2%. It never smooths
    the gains, and its cut-offs move no patient, whereas `analyze` rounds them for the clinic.

    Parameters
    ----------
    X : DataFrame or array
        A row for each patient. It may hold categories and missing values.
    gain : array
        For each patient, what is gained if a rule holds them.
    max_rules : int
        The most rules, or hyperboxes: the paper's M.
    penalty : float
        What each rule must earn: the paper's ω.
    max_conditions : int, optional
        The most conditions in a rule. A condition is a range, or a set of categories, on one column.
    min_patients : int
        The fewest patients that a rule may hold.
    solver : {"auto", "highs", "gurobi"}
        For the master problem. "auto" takes Gurobi if it is fully licensed to run on this computer.
    time_limit : float, optional
        Go on until the rules are proved optimal or these seconds are up. By default the work is fixed.
    seed : int
        Without a time limit, the same seed gives the same rules.
    columns : sequence of Column, optional
        The covariates' kinds, labels and units. By default their kinds follow from their types.
    one_sided : bool
        Allow a range only one cut-off.
    effort : {"default", "quick"}
        "quick" is one short run of annealing, with no attempt at a proof.
    node_limit : int, optional
        The most nodes of the branch-and-price tree.
    pricing : {"kernel", "milp"}
        Exact pricing is a compiled branch-and-bound, or the paper's integer program, which is far slower.
    monitor : Monitor
        Receives the best rules and the bound as the search goes, and can stop it.

    Returns
    -------
    Solution
        With `policy`, `objective`, `bound`, `status`, `seconds`, `columns` and `nodes`.

    Examples
    --------
    >>> import pandas as pd
    >>> X = pd.DataFrame({"age": [35, 48, 57, 63, 71, 80]})
    >>> solution = solve(X, gain=[-1, -2, -1, 3, 2, 1], max_rules=2)
    >>> print(solution.policy)
    IF age is above 60
        THEN treatment
    ELSE control
    >>> solution.objective, solution.status
    (1.0, 'optimal')
    """
    check_limits(
        max_rules=max_rules,
        penalty=penalty,
        max_conditions=max_conditions,
        min_patients=min_patients,
        solver=solver,
        time_limit=time_limit,
        seed=seed,
    )
    require_whole("node_limit", node_limit, 0, optional=True)
    require_one_of("effort", effort, ("default", "quick"))
    require_one_of("pricing", pricing, ("kernel", "milp"))
    warm_up()
    stop = StopCondition(time_limit, monitor)
    grid = RankGrid.of(X, columns)
    gain = checked_gain(gain, len(grid))
    problem = Problem.of(
        grid.layout,
        gain,
        rules=max_rules,
        conditions=max_conditions,
        min_patients=min_patients,
        penalty=penalty,
        one_sided=one_sided,
    )
    presenter = _Presenter(grid, gain, float(penalty), monitor)
    options = Options(solver=solver, pricing=pricing, node_limit=node_limit, seed=seed)
    search = Search(problem, options, stop, presenter.report)
    if effort == "quick":
        search.run_quickly()
    else:
        search.run()
    presenter.report(search, 1.0)
    policy, objective = presenter.present(search.best.boxes)
    bound = objective if search.proved else max(objective, search.bound)
    prover = search.prover
    return Solution(policy, objective, bound, search.status, stop.seconds, prover.columns, prover.nodes)


class _Presenter:
    """Puts boxes into words, once each."""

    def __init__(self, grid: RankGrid, gain: NDArray[np.float64], penalty: float, monitor: Monitor) -> None:
        self._grid, self._gain, self._penalty, self._monitor = grid, gain, penalty, monitor
        self._last: tuple[Boxes, Policy, float] | None = None

    def present(self, boxes: Boxes) -> tuple[Policy, float]:
        if self._last is None or self._last[0] is not boxes:
            policy = to_policy(self._grid, boxes)
            inside = holds(self._grid.layout, boxes).any(axis=0)
            self._last = (
                boxes,
                policy,
                float(np.mean(self._gain * inside)) - self._penalty * len(policy.rules) + 0.0,
            )
        return self._last[1:]

    def report(self, search: Search, fraction: float) -> None:
        if self._monitor is not SILENT:
            is_new = self._last is None or self._last[0] is not search.best.boxes
            policy, objective = self.present(search.best.boxes)
            bound = max(objective, search.bound)
            self._monitor.report(Update(STAGE, fraction, objective, policy if is_new else None, bound))


@cache
def warm_up() -> None:
    """Compile the kernels of annealing and of exact pricing, or load them from the cache."""
    problem = Problem.of(RankGrid.of([[0.0], [1.0]]).layout, np.array([1.0, -1.0]), rules=1)
    improve(problem, None, rounds=1, seed=0)
    pricing = KernelPricing(problem, problem.weights, required=np.zeros((0, 2), dtype=bool), floor=0)
    pricing.advance(budget=1000, stop=StopCondition())
