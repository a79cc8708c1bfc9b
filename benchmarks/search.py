"""Quality and speed of the search, beside its peers."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.publish import publish, table
from benchmarks.search_lists import against_solve, final_fits
from benchmarks.search_peers import PEERS
from benchmarks.search_problems import Line, Timed, read_lines, timed
from benchmarks.shared import shared_folder
from iopl.search import solve, warm_up
from iopl.search.branch_and_price.column_generation import generate
from iopl.search.branch_and_price.solvers import open_solver
from iopl.search.heuristic.annealer import improve
from iopl.search.heuristic.chains import Chains
from iopl.search.stop_condition import StopCondition

ROOT = Path(__file__).parent.parent


def times(runs: list[Timed]) -> list[str]:
    return [f"{median(run.seconds for run in runs):.2f}", f"{median(run.cpu for run in runs):.2f}"]


def quality(lines: list[Line], seeds: int) -> str:
    rows = []
    for line in lines:
        row = [line.title]
        for effort in ("default", "quick"):
            runs = [timed(partial(line.solve, effort=effort, seed=seed)) for seed in range(seeds)]
            row.append(f"{median(line.share(run.result.objective) for run in runs):.1%}")
            if effort == "default":
                row += [f"{sum(run.result.status == 'optimal' for run in runs)} of {seeds}", *times(runs)]
            else:
                row.append(f"{1000 * median(run.cpu for run in runs):.0f}")
        rows.append(row)
    header = ["Problem, rules × conditions", "Default", "Proved", "Seconds", "CPU s", "Quick", "CPU ms"]
    return f"### Share of the margin, seeds: {seeds}\n\n{table(header, rows)}"


def against_peers(line: Line, patience: float) -> str:
    settings: dict[str, dict[str, object]] = {
        '`effort="quick"`': {"effort": "quick"},
        "default": {},
        f"`time_limit={patience / 3:g}`": {"time_limit": patience / 3},
    }
    runs = {f"IOPL, {name}": partial(_objective, line, options) for name, options in settings.items()}
    rows = []
    for name, run in (runs | {name: make(line, patience) for name, make in PEERS.items()}).items():
        done = timed(run)
        rows.append([name, f"{done.result:.2f}", *times([done])])
    title = f"### Value against time on {line.title}\n\nOne arm for all is worth {line.single_arm:.2f}."
    return f"{title}\n\n{table(['Method', 'Value', 'Seconds', 'CPU s'], rows)}"


def _objective(line: Line, options: dict[str, object]) -> float:
    return line.solve(**options).objective


def bounds(line: Line, patience: float) -> str:
    rows = []
    for rules, conditions in ((1, 2), (1, 3), (1, None), (3, 2), (5, 3)):
        row = [f"{rules} × {conditions or 'any'}"]
        for limit in (None, patience / 3):
            found = solve(line.X, line.gain, rules, max_conditions=conditions, time_limit=limit)
            proof = "optimal" if found.status == "optimal" else f"bound {found.bound:.2f}"
            row.append(f"{found.objective:.2f}, {proof}")
        rows.append(row)
    header = ["Rules × conditions", "Default", f"`time_limit={patience / 3:g}`"]
    return f"### Value and bound on {line.name}\n\n{table(header, rows)}"


def ablation(lines: list[Line], seeds: int) -> str:
    rows = []
    for line in lines:
        shares = np.median([list(_parts(line, seed)) for seed in range(seeds)], axis=0)
        rows.append([line.title, *(f"{share:.1%}" for share in shares)])
    header = ["Problem", "Column generation alone", "One epoch of annealing"]
    header += ["Then column generation", "Then annealing, as long"]
    return f"### What each part adds, seeds: {seeds}\n\n{table(header, rows)}"


def _parts(line: Line, seed: int) -> Iterator[float]:
    stop, solver = StopCondition(), open_solver("highs")
    chains = Chains(line.problem(), np.random.default_rng(seed), stop)
    problem = chains.problem

    def share(value: int) -> float:
        return line.share(value * problem.unit)

    yield share(problem.value(generate(problem, problem.no_boxes(), solver, seed, stop)))
    chains.update(stop.run(chains.tasks(1)))
    yield share(chains.best.value)
    both = timed(
        lambda: improve(problem, generate(problem, chains.boxes, solver, seed, stop), rounds=10, seed=seed)
    )
    yield share(max(chains.best.value, problem.value(both.result)))
    spent = 0.0
    while spent < both.cpu:
        spent += timed(lambda: chains.update(stop.run(chains.tasks(1)))).cpu
    yield share(chains.best.value)


def growth() -> str:
    rows = []
    for patients in (10_000, 100_000):
        output = _python("-m", "benchmarks.search_problems", str(patients))
        rows.append([f"{patients:,}", *output.split()])
    header = ["Patients", "Value", "Planted rules' value", "Seconds", "CPU s", "Peak MB"]
    return f"### Simulated cohorts of 30 covariates, 5 rules\n\n{table(header, rows)}"


def start_up() -> str:
    code = "import iopl.search, time; t = time.process_time(); iopl.search.warm_up(); "
    code += "print(time.process_time() - t)"
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = (float(_python("-c", code, NUMBA_CACHE_DIR=folder)) for _ in range(2))
    rows = [
        ["Compiling the kernels, once for each install", f"{cold:.1f} s"],
        ["Loading them in a new process", f"{warm:.1f} s"],
    ]
    return f"### Start-up\n\n{table(['Work', 'CPU time'], rows)}"


def _python(*arguments: str, **variables: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=ROOT, env=os.environ | variables, text=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--patience", type=float, default=6, help="seconds for the paper's pricing program")
    options = parser.parse_args()
    lines = read_lines(shared_folder() / "problems")
    named = {(line.name, line.rules, line.conditions): line for line in lines}
    trial = named["actg175", 5, 3]
    warm_up()
    sections: list[Callable[[], str]] = [
        partial(quality, lines, options.seeds),
        partial(against_peers, trial, options.patience),
        partial(bounds, trial, options.patience),
        partial(ablation, [trial, named["complex", 5, None], named["very_complex", 10, None]], options.seeds),
        growth,
        partial(against_solve, trial),
        final_fits,
        start_up,
    ]
    figures = []
    for section in sections:
        figures.append(section())
        print(figures[-1], file=sys.stderr, flush=True)
    publish("search", "\n\n".join(figures))


if __name__ == "__main__":
    main()
