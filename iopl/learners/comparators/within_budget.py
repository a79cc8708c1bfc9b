"""Keeps a comparator to a budget, by putting a price on the costly arms (a Lagrange multiplier)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Assigned, Comparator, Floats

_BISECTIONS = 4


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

        def fits(price: float) -> bool:
            """Keeps the model if it is within the budget."""
            model = self.make().fit(X, rewards - price * np.outer(weights, costly)).model
            if np.average(costly[model.predict(X)], weights=weights) > self.max_share:
                return False
            self.model = model
            return True

        if fits(0.0):
            return self
        # Past the largest gain, no patient is better off on a costly arm, so the doubling ends.
        low, high = 0.0, float(np.ptp(rewards, axis=1).mean()) / 4 or 1.0
        while not fits(high):
            low, high = high, 2 * high
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if fits(middle) else (middle, high)
        return self

    def predict(self, X: pd.DataFrame) -> Assigned:
        return np.asarray(self.model.predict(X))
