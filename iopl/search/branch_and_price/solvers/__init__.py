"""HiGHS and Gurobi behind one interface. Each is imported only when it is used, and Gurobi is optional."""

import warnings
from importlib import import_module
from types import ModuleType

from iopl.errors import InputError
from iopl.search.branch_and_price.solvers.gurobi_licence import read_licence
from iopl.search.branch_and_price.solvers.model import Model, ModelSolution, Solver

__all__ = ["Model", "ModelSolution", "Solver", "check_solver", "open_solver", "solver_notice"]


def solver_notice(name: str) -> str:
    """A sentence on where the solver would send data, or "" if it stays here. It makes no connection."""
    if name != "gurobi" or not (destination := read_licence().destination):
        return ""
    return (
        f"Gurobi is set up here to solve on {destination}, so each patient's estimated benefit is sent "
        "there. Choose the solver “auto” or “highs” to keep it on this computer."
    )


def check_solver(name: str, rows: int) -> None:
    """Refuse at once what would otherwise be refused, or not, depending on how the search goes."""
    if name != "gurobi":
        return
    if (gurobi := _gurobi()) is None:
        raise InputError(
            "Gurobi is not installed here. Choose the solver “highs”, which is free, or install gurobipy.",
            "solver",
        )
    if notice := solver_notice(name):
        warnings.warn(notice, stacklevel=2)
    gurobi.Gurobi()
    if rows >= gurobi.FREE_SIZE and not gurobi.has_full_licence():
        raise InputError(gurobi.TOO_LARGE, "solver")


def open_solver(name: str) -> Solver:
    """With "auto", Gurobi if it has a full licence that needs no network, else HiGHS."""
    wanted = name == "gurobi" or (name == "auto" and read_licence().offline)
    if wanted and (gurobi := _gurobi()) and (name == "gurobi" or gurobi.has_full_licence()):
        solver: Solver = gurobi.Gurobi()
        return solver
    from iopl.search.branch_and_price.solvers.highs import Highs

    return Highs()


def _gurobi() -> ModuleType | None:
    try:
        return import_module("iopl.search.branch_and_price.solvers.gurobi")
    except ImportError:
        return None
