"""An eligibility score, as a value: points for each covariate, and a total that earns the treated arm."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Assigned, Floats
from iopl.policy import Column


@dataclass(frozen=True)
class Term:
    column: Column
    per_unit: float = 0.0
    """For a number: the points are the value times this."""
    by_level: tuple[float, ...] = ()
    """For categories: the points of each of `column.levels`."""
    missing: float = 0.0
    """The points for a value that was not recorded, or a category that the trial did not have."""

    def points(self, X: pd.DataFrame) -> Floats:
        values = self.column.read(X[self.column.name]).values
        known = np.nan_to_num(values)
        points = np.array(self.by_level)[known.astype(int)] if self.by_level else known * self.per_unit
        return np.where(np.isnan(values), self.missing, points)


@dataclass(frozen=True)
class ScoreCard:
    terms: tuple[Term, ...]
    """The most influential first."""
    threshold: float
    """A total of this or more gets the treated arm."""
    counts: tuple[int, int] = (0, 0)
    """The training patients who reach the threshold, and those who do not."""

    @property
    def used(self) -> dict[str, Column]:
        return {term.column.name: term.column for term in self.terms}

    def total(self, X: pd.DataFrame) -> Floats:
        # Rounded, so that floating-point error cannot put a total that equals the threshold below it.
        return sum((term.points(X) for term in self.terms), np.zeros(len(X))).round(9)

    def predict(self, X: pd.DataFrame) -> Assigned:
        return (self.total(X) >= self.threshold).astype(np.intp)
