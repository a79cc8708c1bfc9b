"""The paper's simulated trials, in which the best policy is known. Lower outcomes are better."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.float64]
NOISE = 0.1
PROPENSITY = 0.5


@dataclass(frozen=True)
class Scenario:
    """The mean outcome is `common(X) + T * contrast(X)`, where T is 1 on treatment and -1 on control."""

    key: str
    title: str
    dimensions: int
    patients: int
    """The size of a training sample in the paper."""
    common: Callable[[Numbers], Numbers]
    contrast: Callable[[Numbers], Numbers]

    @property
    def names(self) -> list[str]:
        return [f"x{j}" for j in range(self.dimensions)]

    def mean(self, X: ArrayLike, is_treated: ArrayLike) -> Numbers:
        points = np.asarray(X, dtype=float)
        return self.common(points) + np.where(is_treated, 1, -1) * self.contrast(points)

    def gain(self, X: ArrayLike) -> Numbers:
        """The true benefit of treatment over control. The best policy treats where it is positive."""
        return -2 * self.contrast(np.asarray(X, dtype=float))

    def covariates(self, patients: int, rng: np.random.Generator) -> pd.DataFrame:
        return pd.DataFrame(rng.uniform(-1, 1, (patients, self.dimensions)), columns=self.names)

    def sample(self, patients: int | None = None, seed: int = 0) -> pd.DataFrame:
        """A trial with the covariates, `treatment` (1 or 0) and `outcome`."""
        rng = np.random.default_rng(seed)
        X = self.covariates(patients or self.patients, rng)
        is_treated = rng.random(len(X)) < PROPENSITY
        outcome = rng.normal(self.mean(X, is_treated), NOISE)
        table = X.assign(treatment=is_treated.astype(int), outcome=outcome)
        table.attrs["simulated"] = True
        return table


def _slope(X: Numbers) -> Numbers:
    return 1 + 2 * X[:, 0] + X[:, 1]


def _hinge(X: Numbers) -> Numbers:
    return np.maximum(X[:, 2] + X[:, 3], 0)


def _parabola(X: Numbers) -> Numbers:
    return -2 * (X[:, 1] - X[:, 0] ** 2 / 2 + 0.25)


def _ring(X: Numbers) -> Numbers:
    squared_radius = X[:, 0] ** 2 + X[:, 1] ** 2
    return -2 * (0.4**2 - squared_radius) * (squared_radius - 0.9**2)


def _peaks(X: Numbers) -> Numbers:
    a, b = X[:, 0], X[:, 1]
    height = (
        3 * (1 - a) ** 2 * np.exp(-(a**2) - (b + 1) ** 2)
        - 10 * (a / 5 - a**3 - b**5) * np.exp(-(a**2) - b**2)
        - np.exp(-((a + 1) ** 2) - b**2) / 3
    )
    return 1 - height


def _parity(X: Numbers) -> Numbers:
    return np.sign(X.prod(axis=1)) / 2


def _xor(X: Numbers) -> Numbers:
    return _parity(X[:, :2])


SCENARIOS = {
    scenario.key: scenario
    for scenario in (
        Scenario("basic", "Basic: a parabola", 2, 1000, _slope, _parabola),
        Scenario("complex", "Complex: a ring", 2, 1000, _slope, _ring),
        Scenario("very_complex", "Very complex: two regions", 2, 1000, _slope, _peaks),
        Scenario("parity", "Parity of four signs", 4, 250, _hinge, _parity),
        Scenario("xor", "Two signs that differ", 4, 250, _hinge, _xor),
    )
}
