"""HiGHS, which is free."""

import math
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from iopl.search.branch_and_price.solvers.model import Floats, ModelSolution
from iopl.search.constants import PIVOTS
from iopl.search.stop_condition import StopCondition

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-9,
    # On programs this small, these cost more than the nodes they save.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Highs:
    def model(self, limits: Floats) -> "HighsModel":
        return HighsModel(limits)


class HighsModel:
    def __init__(self, limits: Floats) -> None:
        self._highs: Any = highspy.Highs()
        self._integer = False
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        rows, nothing = len(limits), np.zeros(0, np.int32)
        self._highs.addRows(rows, np.full(rows, -math.inf), limits, 0, nothing, nothing, np.zeros(0))

    def add(self, profits: Floats, matrix: csc_array, upper: Floats, integer: bool = False) -> None:
        count, before = len(profits), self._highs.getNumCol()
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addCols(count, profits, np.zeros(count), upper, matrix.nnz, starts, rows, matrix.data)
        if integer:
            self._integer = True
            added = np.arange(before, before + count, dtype=np.int32)
            self._highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))

    def solve(self, stop: StopCondition, nodes: int = 0) -> ModelSolution:
        highs = self._highs
        # A linear program's clock runs on from one solve to the next.
        highs.setOptionValue("time_limit", stop.remaining + (0 if self._integer else highs.getRunTime()))
        if self._integer:
            highs.setOptionValue("mip_max_nodes", min(nodes, 2**31 - 1))
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.halted))
        else:
            highs.setOptionValue("presolve", "off")
            highs.setOptionValue("simplex_iteration_limit", PIVOTS)
        highs.run()
        while highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and not stop.halted:
            highs.run()
        highs.clearCallbacks()
        info, solution = highs.getInfo(), highs.getSolution()
        finished = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(solution.col_value) if feasible else None
        if self._integer:
            return ModelSolution(values, np.zeros(0), info.mip_dual_bound, finished)
        bound = info.objective_function_value if finished else math.inf
        return ModelSolution(values, np.array(solution.row_dual), bound, finished)
