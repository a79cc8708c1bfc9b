"""Column generation that looks for a better policy, priced by the annealer. It bounds nothing.

The master here charges a patient who loses in full to every box that holds them. That overstates the cost of
overlaps, but it steers far better than the valid relaxation does.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.branch_and_price.master import LPSolution, Master
from iopl.search.branch_and_price.solvers import Solver
from iopl.search.grid import Boxes
from iopl.search.heuristic.annealer import improve
from iopl.search.pool import Pool
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition

MOST_PATIENTS = 1500
ROUNDS = 12
BOXES_PER_ROUND = 6
SHORTLIST = 30
INTEGER_NODES = 20


def generate(problem: Problem, seeds: Boxes, solver: Solver, seed: int, watch: StopCondition) -> Boxes:
    """Grow a pool from the boxes `seeds`, and return the restricted integer program's choice from it."""
    problem = _sampled(problem, seed)
    if problem.weights.max() <= 0:
        return problem.no_boxes()
    pool, master = Pool(problem), Master(solver, problem.weights, problem.rules, problem.penalty)
    new, turn = pool.add(seeds), 0
    while True:
        master.add(pool.held[new])
        if watch.halted or (relaxed := master.relax(watch)) is None:
            return problem.no_boxes()
        turn += 1
        if turn > ROUNDS or len(new := pool.add(_price(problem, pool, relaxed, seed + turn, watch))) == 0:
            break
    shortlist = np.lexsort((-(pool.held @ relaxed.prices), -relaxed.shares.round(6)))[:SHORTLIST]
    return np.asarray(pool.boxes[shortlist[_pick(problem, pool.held[shortlist], solver, watch)]])


def _sampled(problem: Problem, seed: int) -> Problem:
    """A sample of the patients steers nearly as well as all of them, and keeps the linear program small."""
    share = MOST_PATIENTS / len(problem.weights)
    if share >= 1:
        return problem
    kept = np.random.default_rng(seed).random(len(problem.weights)) < share
    return replace(problem, weights=problem.weights * kept, penalty=int(problem.penalty * share))


def _price(problem: Problem, pool: Pool, relaxed: LPSolution, seed: int, watch: StopCondition) -> Boxes:
    """Boxes that would improve the linear program: most from those it uses, as small changes often pay."""
    rng = np.random.default_rng(seed)
    pricing = replace(problem, weights=relaxed.prices, rules=1, penalty=0)
    used = rng.permutation(np.flatnonzero(relaxed.shares > 1e-6))[: BOXES_PER_ROUND - 1]
    starts = [*(pool.boxes[[k]] for k in used), None]
    found = [improve(pricing, start, 6 if start is None else 1, 3, seed, watch.halt) for start in starts]
    better = [boxes for boxes in found if pricing.value(boxes) > relaxed.threshold + problem.tolerance]
    return np.concatenate([problem.no_boxes(), *better])


def _pick(
    problem: Problem, held: NDArray[np.bool_], solver: Solver, watch: StopCondition
) -> NDArray[np.intp]:
    """The restricted integer program. Patients who lie in the same boxes share a row."""
    patterns, group = np.unique(held[:, problem.weights != 0], axis=1, return_inverse=True)
    weights = np.bincount(group.ravel(), problem.weights[problem.weights != 0]).astype(np.int64)
    if len(held) == 0 or weights.max() <= 0:
        return np.zeros(0, dtype=np.intp)
    master = Master(solver, weights, problem.rules, problem.penalty)
    master.add(patterns, integer=True)
    return master.pick(watch, INTEGER_NODES)
