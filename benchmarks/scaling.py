"""The time and memory of a whole analysis of a large trial, beside a causal forest and an earlier commit.

Each measurement runs in a process of its own, after a small run that pays for imports and compiling.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
COVARIATES = [f"x{j}" for j in range(16)]
_ON_A_KILOBYTE_SCALE = sys.platform != "darwin"


def simulated_trial(patients: int) -> pd.DataFrame:
    """Ten measurements and six yes/no covariates. Benefit changes with three of them, so rules are kept."""
    rng = np.random.default_rng(patients)
    X = np.column_stack([rng.normal(size=(patients, 10)).round(2), rng.random((patients, 6)) < 0.4])
    arm, effect = rng.integers(2, size=patients), 0.05 + 0.25 * X[:, 0] + 0.15 * X[:, 1] - 0.3 * X[:, 10]
    y = 0.5 * X[:, 2] + 0.3 * X[:, 0] ** 2 + (arm - 0.5) * effect + rng.normal(size=patients)
    return pd.DataFrame(X, columns=COVARIATES).assign(arm=arm, y=y)


def analysis(trial: pd.DataFrame) -> None:
    import iopl

    iopl.analyze(
        trial, treatment="arm", treated=1, control=0, outcome="y", better="higher", covariates=COVARIATES
    )


def causal_forest(trial: pd.DataFrame) -> None:
    from econml.dml import CausalForestDML

    CausalForestDML(discrete_treatment=True, random_state=0).fit(
        trial["y"], trial["arm"], X=trial[COVARIATES]
    )


def measure_here(task: str, patients: int) -> None:
    run, trial = {"analysis": analysis, "forest": causal_forest}[task], simulated_trial(patients)
    run(simulated_trial(1000))
    started = perf_counter()
    run(trial)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1024 if _ON_A_KILOBYTE_SCALE else 1)
    print(perf_counter() - started, peak / 1e6)


def measure(task: str, patients: int, source: Path = ROOT) -> tuple[float, float]:
    """Seconds and megabytes, with the package `iopl` taken from `source`."""
    command = [sys.executable, "-P", __file__, "--here", task, str(patients)]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)}, text=True)
    seconds, megabytes = map(float, printed.split())
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="20dd5db", help="the earlier commit; by default release 0.1.0")
    parser.add_argument("--here", nargs=2, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.here:
        measure_here(asked.here[0], int(asked.here[1]))
        return
    from benchmarks.publish import publish, table

    rows = []
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", asked.against, "iopl"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for patients in (1000, 10_000, 100_000):
            seconds, megabytes = measure("analysis", patients)
            others = [measure("analysis", patients, Path(earlier))[0]]
            others += [measure("forest", patients)[0]] if patients <= 10_000 else []
            cells = [f"{other:.1f} s ({seconds / other:.2f})" for other in others]
            rows.append([f"{patients:,} × 16", f"{seconds:.1f} s", f"{megabytes:.0f} MB", *cells, "–"][:5])
    header = [
        "Patients × covariates",
        "Whole analysis",
        "Peak memory",
        f"Commit {asked.against} (our share of its time)",
    ]
    publish("scaling", table([*header, "One `CausalForestDML` fit (our share of its time)"], rows))


if __name__ == "__main__":
    main()
