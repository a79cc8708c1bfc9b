"""Column generation that looks for a better policy, priced by the annealer. It bounds nothing.

The master here charges a patient who loses in full to every box that holds them. That overstates the cost of
overlaps, but it steers far better than the valid relaxation does.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.branch_and_price.master import LPSolution, Master
from iopl.search.branch_and_price.solvers import Solver
from iopl.search.constants import COLUMNS_PER_ROUND, GENERATION_ROUNDS, INTEGER_NODES, MASTER_ROWS, SHORTLIST
from iopl.search.grid import Boxes
from iopl.search.heuristic.annealer import improve
from iopl.search.pool import Pool
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition


def generate(problem: Problem, seeds: Boxes, solver: Solver, seed: int, stop: StopCondition) -> Boxes:
    """Grow a pool from the boxes `seeds`, and return the restricted integer program's choice from it."""
    problem = _sampled(problem, seed)
    if problem.weights.max() <= 0:
        return problem.no_boxes()
    pool, master = Pool(problem), Master(solver, problem.weights, problem.rules, problem.penalty)
    new, turn = pool.add(seeds), 0
    while True:
        master.add(pool.held[new])
        if stop.halted or (solution := master.relax(stop)) is None:
            return problem.no_boxes()
        turn += 1
        if turn > GENERATION_ROUNDS:
            break
        used = pool.boxes[solution.primal > 1e-6]
        if len(new := pool.add(annealed_columns(problem, solution, used, seed + turn, stop))) == 0:
            break
    shortlist = np.lexsort((-(pool.held @ solution.duals), -solution.primal.round(6)))[:SHORTLIST]
    return np.asarray(pool.boxes[shortlist[_pick(problem, pool.held[shortlist], solver, stop)]])


def _sampled(problem: Problem, seed: int) -> Problem:
    """A sample of the patients steers nearly as well as all of them, and keeps the linear program small."""
    share = MASTER_ROWS / len(problem.weights)
    if share >= 1:
        return problem
    kept = np.random.default_rng(seed).random(len(problem.weights)) < share
    return replace(problem, weights=problem.weights * kept, penalty=int(problem.penalty * share))


def annealed_columns(
    problem: Problem, solution: LPSolution, used: Boxes, seed: int, stop: StopCondition
) -> Boxes:
    """Heuristic pricing: boxes that would improve the master. Most start from those that it uses."""
    rng = np.random.default_rng(seed)
    pricing = replace(problem, weights=solution.duals, rules=1, penalty=0)
    starts = [*(used[[k]] for k in rng.permutation(len(used))[: COLUMNS_PER_ROUND - 1]), None]
    found = [
        improve(pricing, start, rounds=COLUMNS_PER_ROUND if start is None else 1, seed=seed, halt=stop.halt)
        for start in starts
    ]
    better = [boxes for boxes in found if pricing.value(boxes) > solution.threshold + problem.tolerance]
    return np.concatenate([problem.no_boxes(), *better])


def _pick(problem: Problem, held: NDArray[np.bool_], solver: Solver, stop: StopCondition) -> NDArray[np.intp]:
    """The restricted integer program. Patients who lie in the same boxes share a row."""
    patterns, group = np.unique(held[:, problem.weights != 0], axis=1, return_inverse=True)
    weights = np.bincount(group.ravel(), problem.weights[problem.weights != 0]).astype(np.int64)
    if len(held) == 0 or weights.max() <= 0:
        return np.zeros(0, dtype=np.intp)
    master = Master(solver, weights, problem.rules, problem.penalty)
    master.add(patterns, integer=True)
    return master.pick(stop, INTEGER_NODES)
