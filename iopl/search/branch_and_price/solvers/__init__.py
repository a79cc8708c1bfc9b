"""HiGHS and Gurobi behind one interface. Each is imported only when it is used."""

from iopl.errors import InputError
from iopl.search.branch_and_price.solvers.model import Answer, Model, Solver

__all__ = ["Answer", "Model", "Solver", "check_solver", "open_solver"]


def check_solver(name: str, rows: int) -> None:
    """Refuse at once what would otherwise be refused, or not, depending on how the search goes."""
    if name == "gurobi":
        from iopl.search.branch_and_price.solvers import gurobi

        gurobi.Gurobi()
        if rows >= gurobi.FREE_SIZE and not gurobi.has_full_licence():
            raise InputError(gurobi.TOO_LARGE, "solver")


def open_solver(name: str) -> Solver:
    """With "auto", Gurobi if it has a full licence, else HiGHS."""
    if name != "highs":
        from iopl.search.branch_and_price.solvers import gurobi

        if name == "gurobi" or gurobi.has_full_licence():
            return gurobi.Gurobi()
    from iopl.search.branch_and_price.solvers.highs import Highs

    return Highs()
