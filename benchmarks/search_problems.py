"""The search benchmark's problems. Run with a number of patients, it measures one simulated cohort."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.search import Solution, solve, warm_up
from iopl.search.grid import RankGrid
from iopl.search.problem import Problem


class Timed(NamedTuple):
    result: Any
    seconds: float
    cpu: float


def timed(work: Callable[[], Any]) -> Timed:
    began, cpu = time.perf_counter(), time.process_time()
    result = work()
    return Timed(result, time.perf_counter() - began, time.process_time() - cpu)


@dataclass(frozen=True, eq=False)
class Line:
    """A line of best_known.csv."""

    name: str
    X: pd.DataFrame
    gain: NDArray[np.float64]
    rules: int
    conditions: int | None
    single_arm: float
    best_known: float

    @property
    def title(self) -> str:
        return f"{self.name}, {self.rules} × {self.conditions or 'any'}"

    def solve(self, **options: Any) -> Solution:
        return solve(self.X, self.gain, self.rules, max_conditions=self.conditions, **options)

    def problem(self) -> Problem:
        return Problem.of(RankGrid.of(self.X).layout, self.gain, rules=self.rules, conditions=self.conditions)

    def share(self, value: float) -> float:
        return (value - self.single_arm) / (self.best_known - self.single_arm)


def read_lines(folder: Path) -> list[Line]:
    lines = []
    for name, rules, conditions, *values in pd.read_csv(folder / "best_known.csv").itertuples(index=False):
        X = pd.read_csv(folder / f"{name}.csv")
        gain = X.pop("gain").to_numpy()
        lines.append(Line(name, X, gain, rules, None if pd.isna(conditions) else int(conditions), *values))
    return lines


def measure_cohort(patients: int) -> None:
    """In a process of its own, so that the peak memory is this search's."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(patients, 30))
    planted = ((X[:, 0] > 0.5) & (X[:, 1] < 0)) | ((X[:, 2] > 1) & (X[:, 3] > -1))
    gain = 2 * planted - 0.7 + 3 * rng.normal(size=patients)
    warm_up()
    run = timed(lambda: solve(X, gain, max_rules=5))
    # Linux only. The portable `ru_maxrss` would start from the peak of the parent process.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    print(
        f"{run.result.objective:.3f} {np.mean(gain * planted):.3f} {run.seconds:.1f} {run.cpu:.1f} {peak:.0f}"
    )


if __name__ == "__main__":
    measure_cohort(int(sys.argv[1]))
