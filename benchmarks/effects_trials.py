"""Simulated trials with real patients' covariates and a planted effect, whose true value is known."""

import importlib.util
import sys
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, ndtr, ndtri
from scipy.stats import rankdata, zscore

from benchmarks.shared import shared_folder

SOURCES = ("actg", "ist")
KINDS = ("number", "yes_no", "survival")
GIVEN_SHAPES = ("step", "box", "slope", "risk")
NO_TAILORING = ("none", "same")
OWN_SHAPES = {
    "curved": lambda a, b, flag, health, cut: 0.25 - 0.55 * np.exp(-((a - cut) ** 2)),
    "two groups": lambda a, b, flag, health, cut: np.where(
        ((a > 0.3) & (flag > 0)) | ((a < -0.3) & (b > 0)), 0.45, -0.2
    ),
    "three conditions": lambda a, b, flag, health, cut: np.where(
        (a > -0.5) & (b < 0.5) & (flag > 0), 0.55, -0.2
    ),
}
"""In standard deviations of the noise, from two numbers, a yes/no covariate and the prognosis."""


@cache
def planted() -> ModuleType:
    """The module trials/planted.py of the shared folder, whose `draw` then takes `OWN_SHAPES` too."""
    spec = importlib.util.spec_from_file_location("planted", shared_folder() / "trials" / "planted.py")
    assert spec and spec.loader
    module = sys.modules["planted"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.EFFECTS.update(OWN_SHAPES)
    return module


@dataclass(frozen=True)
class ManyArmTrial:
    table: pd.DataFrame
    options: dict[str, Any]
    population: pd.DataFrame
    means: NDArray[np.float64]
    """The true expected outcome of each patient of the population on each arm."""

    def gain(self, assigned: NDArray[np.intp]) -> float:
        """What a policy truly gains over the best single arm."""
        return float(self.means[np.arange(len(assigned)), assigned].mean() - self.means.mean(axis=0).max())

    @property
    def ceiling(self) -> float:
        return self.gain(self.means.argmax(axis=1))


ARM_SHAPES = ("own groups", "ranges", "own slopes", "one arm", "risk")
PATIENTS_AN_ARM = 500


def draw_arms(source: str, shape: str, kind: str, arms: int, seed: int) -> ManyArmTrial:
    """A trial of any number of arms. `shape` is one of `ARM_SHAPES` or `NO_TAILORING`. Higher is better."""
    rng = np.random.default_rng([seed, arms, *map(ord, shape + kind)])
    X = planted().covariates(source)

    def z(name: str) -> NDArray[np.float64]:
        return rng.choice([-1, 1]) * zscore(ndtri(rankdata(X[name]) / (len(X) + 1)))

    numbers = [name for name in X if X[name].nunique() > 10]
    a, b, c = (z(name) for name in rng.choice(numbers, 3, replace=False))
    health = zscore(sum(rng.uniform(0.4, 1) * z(name) for name in rng.choice(list(X), 5, replace=False)))
    order, angles = np.linspace(-1, 1, arms), 2 * np.pi * np.arange(arms) / arms
    groups = [a > 0.2, b > 0.2, (c > 0) & (a < 0), (c < 0) & (b < 0), (a < -0.5)]
    effects = {
        "none": lambda k: 0 * a,
        "same": lambda k: 0 * a + 0.2 * (k == 0),
        "own groups": lambda k: np.where(groups[k - 1], 0.35, -0.25) if k else 0 * a,
        "ranges": lambda k: 0.35 * (np.floor(ndtr(a) * arms).clip(max=arms - 1) == k),
        "own slopes": lambda k: 0.2 * (np.cos(angles[k]) * a + np.sin(angles[k]) * b),
        "one arm": lambda k: np.where((a > -0.3) & (b < 0.3), 0.45, -0.25) * (k == 0),
        "risk": lambda k: 0.18 * order[k] * health,
    }[shape]
    scale = {"number": 1.0, "yes_no": 2.2, "survival": 1.6}[kind]
    level = 0.7 * health[:, None] + scale * np.column_stack([effects(k) for k in rng.permutation(arms)])

    patients = PATIENTS_AN_ARM * arms
    rows, arm = rng.integers(len(X), size=patients), rng.integers(arms, size=patients)
    table, own = X.iloc[rows].reset_index(drop=True).assign(arm=arm), level[rows, arm]
    options = {"treatment": "arm", "arms": list(range(arms)), "outcome": "y", "better": "higher"}
    options["covariates"] = list(X)
    if kind == "number":
        return ManyArmTrial(table.assign(y=own + rng.normal(size=patients)), options, X, level)
    if kind == "yes_no":
        table["y"] = rng.binomial(1, expit(0.8 + own))
        return ManyArmTrial(table, options, X, expit(0.8 + level))
    death, leaves = rng.exponential(np.exp(own)), rng.uniform(0.3, 2, patients)
    table["y"], table["died"] = np.minimum(death, leaves), (death <= leaves).astype(int)
    options |= {"event": "died", "event_value": 1, "horizon": 1.0}
    return ManyArmTrial(table, options, X, -np.exp(level) * np.expm1(-np.exp(-level)))
