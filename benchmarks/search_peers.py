"""Other ways to find a policy. Each prepares its input, and returns the work to time, which gives a value."""

from collections.abc import Callable
from functools import partial

import numpy as np
from econml.policy import PolicyTree
from pystreed import STreeDInstanceCostSensitiveClassifier

from benchmarks.search_problems import Line
from iopl.search.branch_and_price.milp_pricing import MilpPricing
from iopl.search.branch_and_price.solvers import open_solver
from iopl.search.stop_condition import StopCondition

Work = Callable[[], float]
CUTS = 31


def streed(depth: int, line: Line, patience: float) -> Work:
    questions = []
    for values in line.X.to_numpy().T:
        cuts = np.unique(np.quantile(values, np.arange(1, CUTS + 1) / (CUTS + 1), method="lower"))
        questions += [values <= cut for cut in cuts if cut < values.max()]
    answers = np.column_stack(questions).astype(np.int32)
    costs = np.column_stack([line.gain.clip(min=0), (-line.gain).clip(min=0)])
    tree = STreeDInstanceCostSensitiveClassifier(max_depth=depth)

    def work() -> float:
        tree.fit(answers, costs)
        return float(np.mean(line.gain * tree.predict(answers)))

    return work


def econml(depth: int, line: Line, patience: float) -> Work:
    tree = PolicyTree(
        max_depth=depth, honest=False, min_samples_leaf=1, min_balancedness_tol=0.5, random_state=0
    )
    X, rewards = line.X.to_numpy(), np.column_stack([np.zeros(len(line.gain)), line.gain])
    return lambda: float(np.mean(line.gain * tree.fit(X, rewards).predict(X)))


def pricing_program(line: Line, patience: float) -> Work:
    """The paper's method solves one of these for every column. This is the first, valued as a single rule."""
    problem = line.problem()

    def work() -> float:
        nothing = np.zeros((0, len(line.gain)), dtype=bool)
        pricing = MilpPricing(open_solver("highs"), problem, problem.weights, nothing, 0)
        pricing.advance(10**18, StopCondition(patience))
        return pricing.floor * problem.unit

    return work


PEERS: dict[str, Callable[[Line, float], Work]] = {
    **{f"STreeD, depth {depth}": partial(streed, depth) for depth in (2, 3)},
    **{f"EconML policy tree, depth {depth}": partial(econml, depth) for depth in (2, 3, 4)},
    "The paper's pricing program on HiGHS: one rule, stopped at the time shown": pricing_program,
}
