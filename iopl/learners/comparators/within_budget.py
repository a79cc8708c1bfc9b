"""Keeps a comparator to a budget, by putting a price on the costly arms (a Lagrange multiplier)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Assigned, Comparator, Floats

_BISECTIONS = 5


@dataclass
class WithinBudget:
    """A `Learner` whose `model` gives the `costly` arms to at most `max_share` of its training patients.

    `weights` are those of the whole cohort, and `X` must keep the cohort's index.
    """

    make: Callable[[], Comparator[Any]]
    costly: tuple[bool, ...]
    max_share: float
    weights: Floats
    model: Any = field(init=False, repr=False)

    def fit(self, X: pd.DataFrame, rewards: Floats) -> Self:
        weights, costly = self.weights[X.index], np.array(self.costly)
        affordable: list[tuple[float, Any]] = []

        def fits(price: float) -> bool:
            model = self.make().fit(X, rewards - price * np.outer(weights, costly)).model
            assigned = model.predict(X)
            if within := bool(np.average(costly[assigned], weights=weights) <= self.max_share):
                affordable.append((rewards[np.arange(len(X)), assigned].sum(), model))
            return within

        if not fits(0.0):
            # Prices are sought among the quantiles of the gains, since smoothed gains can lie very close.
            gains = (rewards[:, costly].max(axis=1) - rewards[:, ~costly].max(axis=1))[weights > 0]
            gains = gains / weights[weights > 0]
            low, high = float(np.mean(gains <= 0)), 1.0
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if fits(float(np.quantile(gains, middle))) else (middle, high)
            if not affordable:
                fits(2 * abs(gains.max()) + 1)  # No patient is then better off on a costly arm.
        self.model = max(affordable, key=lambda found: found[0])[1]
        return self

    def predict(self, X: pd.DataFrame) -> Assigned:
        return np.asarray(self.model.predict(X))
