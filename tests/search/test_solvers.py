"""Which solver is used, and that "auto" keeps the data on this computer."""

import socket
import subprocess
import sys

import numpy as np
import pytest

from iopl import InputError
from iopl.search import solve
from iopl.search.branch_and_price import solvers
from iopl.search.branch_and_price.solvers import gurobi_licence, open_solver, solver_notice
from iopl.search.branch_and_price.solvers.highs import Highs

FIT = """
import numpy as np
from iopl import solve
rng = np.random.default_rng(0)
assert solve(rng.normal(size=(40, 2)), rng.normal(size=40), 2).columns > 0
"""


@pytest.fixture
def gurobi():
    pytest.importorskip("gurobipy")
    return solvers._gurobi()


@pytest.fixture
def configure(tmp_path, monkeypatch):
    """Puts a setting in one of the places where Gurobi looks."""
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GRB_LICENSE_FILE", raising=False)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))

    def put(place, name, value):
        if place == "variable":
            monkeypatch.setenv(f"GRB_{name.upper()}", value)
        elif place == "parameters":
            (tmp_path / "gurobi.env").write_text(f"Threads 1\n{name}  {value}\n")
        else:
            path = tmp_path / {"named": "site.lic", "home": "home/gurobi.lic", "here": "gurobi.lic"}[place]
            path.write_text(f"# A licence\r\n{name.upper()}={value}\r\n", encoding="utf-8-sig")
            if place == "named":
                monkeypatch.setenv("GRB_LICENSE_FILE", str(path))

    return put


@pytest.mark.parametrize("place", ["named", "home", "here", "parameters", "variable"])
@pytest.mark.parametrize(
    ("name", "destination"),
    [
        ("ComputeServer", "solver.example"),
        ("CSManager", "solver.example"),
        ("CloudAccessID", "Instant Cloud"),
        ("TokenServer", None),
        ("WLSAccessID", None),
    ],
)
def test_auto_never_starts_a_gurobi_that_would_connect(configure, monkeypatch, place, name, destination):
    monkeypatch.setattr(solvers, "_gurobi", lambda: pytest.fail("Gurobi was started"))
    configure(place, name, "solver.example")
    assert isinstance(open_solver("auto"), Highs)
    assert solver_notice("auto") == solver_notice("highs") == ""
    assert destination in solver_notice("gurobi") if destination else solver_notice("gurobi") == ""


def test_a_local_licence_or_a_comment_is_no_server(configure, tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=NODE\n# COMPUTESERVER=old.example\nTOKENSERVER=\nKEY=1\n")
    assert gurobi_licence.read_licence() == ("", True)


def test_a_compute_server_hears_nothing_from_auto(configure, gurobi):
    with socket.create_server(("127.0.0.1", 0)) as server:
        configure("named", "ComputeServer", f"127.0.0.1:{server.getsockname()[1]}")
        subprocess.run([sys.executable, "-c", FIT], check=True, timeout=300)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_remote_gurobi_asked_for_by_name_warns_before_it_starts(configure, gurobi, monkeypatch):
    configure("named", "ComputeServer", "solver.example")
    monkeypatch.setattr(gurobi, "Gurobi", lambda: sys.exit("started"))
    with pytest.warns(UserWarning, match="solver.example.*is sent there"), pytest.raises(SystemExit):
        solve([[1.0], [2.0]], [1.0, -1.0], solver="gurobi")


def test_gurobi_is_used_only_as_far_as_its_licence_goes(configure, gurobi, monkeypatch):
    monkeypatch.setattr(gurobi, "has_full_licence", lambda: False)
    assert isinstance(open_solver("auto"), Highs)
    with pytest.raises(InputError, match="too large for the Gurobi licence"):
        solve(np.arange(2500.0)[:, None], np.ones(2500), solver="gurobi")
    monkeypatch.setattr(gurobi, "has_full_licence", lambda: True)
    assert isinstance(open_solver("auto"), gurobi.Gurobi)


def test_everything_works_without_gurobipy(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "iopl.search.branch_and_price.solvers.gurobi", raising=False)
    rng = np.random.default_rng(0)
    assert solve(rng.normal(size=(15, 2)), rng.normal(size=15), 2).status == "optimal"
    with pytest.raises(InputError, match="Gurobi is not installed"):
        solve([[1.0]], [1.0], solver="gurobi")
