"""Gurobi. The licence that comes with gurobipy covers small problems only."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import gurobipy
import numpy as np
from scipy.sparse import csc_array

from iopl.errors import InputError
from iopl.search.branch_and_price.solvers.model import Floats, ModelSolution
from iopl.search.stop_condition import StopCondition

FREE_SIZE = 2000
"""The most variables, or rows, without a full licence."""
TOO_LARGE = (
    f"This problem is too large for the Gurobi licence here, which allows {FREE_SIZE:,} variables. "
    "Choose the solver “highs”, which is free, or install a full Gurobi licence."
)
_OPTIONS = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0.0, "MIPGapAbs": 1e-9}


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise InputError(TOO_LARGE, "solver") from error
        raise InputError(
            f"Gurobi cannot run: {str(error).rstrip('.')}. Check its licence, or choose the solver “highs”.",
            "solver",
        ) from error


@cache
def has_full_licence() -> bool:
    """Gurobi has no query for this, so it is handed a model that is just too large."""
    try:
        with _plain_errors(), gurobipy.Env(params=_OPTIONS) as env, gurobipy.Model(env=env) as model:
            model.addVars(FREE_SIZE + 1)
            model.optimize()
    except InputError:
        return False
    return True


class Gurobi:
    def __init__(self) -> None:
        with _plain_errors():
            self._env = gurobipy.Env(params=_OPTIONS)

    def model(self, limits: Floats) -> "GurobiModel":
        return GurobiModel(self._env, limits)


class GurobiModel:
    def __init__(self, env: gurobipy.Env, limits: Floats) -> None:
        self._model = gurobipy.Model(env=env)
        self._model.ModelSense = gurobipy.GRB.MAXIMIZE
        self._rows = [self._model.addLConstr(gurobipy.LinExpr(), "<", limit) for limit in limits.tolist()]

    def add(self, profits: Floats, matrix: csc_array, upper: Floats, integer: bool = False) -> None:
        for k, (start, end) in enumerate(zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)):
            rows = [self._rows[i] for i in matrix.indices[start:end]]
            column = gurobipy.Column(matrix.data[start:end].tolist(), rows)
            self._model.addVar(0.0, upper[k], profits[k], "I" if integer else "C", column=column)

    def solve(self, stop: StopCondition, nodes: int = 0) -> ModelSolution:
        model = self._model
        model.update()
        model.Params.TimeLimit = stop.remaining
        model.Params.NodeLimit = nodes if model.IsMIP else math.inf
        with _plain_errors():
            model.optimize(lambda running, _: running.terminate() if stop.halted else None)
        finished = model.Status == gurobipy.GRB.OPTIMAL
        values = np.array(model.getAttr("X")) if model.SolCount else None
        if model.IsMIP:
            return ModelSolution(values, np.zeros(0), getattr(model, "ObjBound", math.inf), finished)
        if not finished:
            return ModelSolution(values, np.zeros(0), math.inf, False)
        return ModelSolution(values, np.array(model.getAttr("Pi")), model.ObjVal, True)
