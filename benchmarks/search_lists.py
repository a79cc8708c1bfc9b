"""The search as an analysis uses it: quick fits of every size, and a final fit with clinical cut-offs."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.publish import table
from benchmarks.search_problems import Line, timed
from iopl.learners.automatic_size import candidate_sizes
from iopl.learners.rules import RuleSearch, Size
from iopl.policy import Arm

CASES = [
    (1000, 16, 2, None),
    (1000, 16, 2, 0.3),
    (1000, 16, 3, None),
    (1000, 16, 6, None),
    (2000, 200, 2, None),
    (10_000, 16, 2, None),
    (100_000, 16, 2, None),
]
"""Patients, covariates, arms and budget."""


def final_fits() -> str:
    rows = []
    for patients, covariates, arms, max_share in CASES:
        X, rewards = _smooth_rewards(patients, covariates, arms)
        search = RuleSearch(X, None, _arms(arms), min_patients=patients // 50, max_share=max_share)
        [start] = search.fit(slice(None), rewards, [Size(3, 3)], seed=0)
        quick = timed(partial(search.fit, slice(None), rewards, candidate_sizes(3), seed=0))
        final = timed(partial(search.fit_exact, rewards, Size(3, 3), start=start, seed=0, thorough=False))
        summary = final.result.search
        case = f"{patients:,} × {covariates}, {arms} arms" + (
            f", budget {max_share:.0%}" if max_share else ""
        )
        figures = f"{quick.cpu:.2f} {final.cpu:.2f} {summary.columns} {summary.nodes} {summary.certified:.2f}"
        rows.append([case, *figures.split()])
    header = ["Simulated patients", "Quick fit of all sizes, CPU s", "Final fit of 3 × 3, CPU s"]
    return f"### Smooth rewards\n\n{table([*header, 'Columns', 'Nodes', 'Certified'], rows)}"


def against_solve(line: Line) -> str:
    """What clinical cut-offs cost on raw gains, where exact ones can follow the noise."""
    rewards, rows = np.column_stack([np.zeros(len(line.gain)), line.gain]), []
    for name, clinical in (("Exact", False), ("Clinical", True)):
        search = RuleSearch(line.X, None, _arms(2), clinical_cutoffs=clinical)
        run = timed(partial(search.fit_exact, rewards, Size(line.rules, line.conditions), seed=0))
        rows.append([name, f"{line.share(run.result.objective):.1%}", f"{run.cpu:.1f}"])
    header = ["Cut-offs", "Share of the margin", "CPU s"]
    return f"### A final fit to raw gains, with either default arm: {line.title}\n\n{table(header, rows)}"


def _arms(count: int) -> list[Arm]:
    return [Arm(k, f"arm {k}") for k in range(count)]


def _smooth_rewards(patients: int, covariates: int, arms: int) -> tuple[pd.DataFrame, NDArray[np.float64]]:
    """Half of the covariates are yes/no. Each arm's benefit is a slope in two numbers and one of those."""
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(patients, covariates))
    Z[:, covariates // 2 :] = np.sign(Z[:, covariates // 2 :])
    slopes = [0.2 + Z[:, k] + 0.7 * Z[:, k + 1] + 0.7 * Z[:, -k] for k in range(1, arms)]
    return pd.DataFrame(50 + 10 * Z), np.column_stack([np.zeros(patients), *slopes])
