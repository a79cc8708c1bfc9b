"""What an outcome model consists of.

A patient's values become features, through a table for each covariate. Each arm has a linear predictor in
those features, and a link turns it into the outcome. Every feature averages zero over the trial.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.outcome import Outcome
from iopl.policy.column import Column

Array = NDArray[np.float64]

LEAST_PATIENTS = 10
"""No feature, knot or reported group rests on fewer patients than this."""


@dataclass(frozen=True, eq=False)
class Term:
    """The features of one covariate. One that the model has no use for has none."""

    column: Column
    knots: Array
    """For a number, the ascending values between which the features are straight. The ends span the trial."""
    table: Array
    """A row for each knot or level, and a column for each feature."""
    if_missing: Array | None = None
    """The features of a value that was not recorded. None if that was too rare to learn from."""
    rare: tuple[int, ...] = ()
    """The positions of the levels that have no estimate of their own."""
    quantiles: tuple[float, ...] = ()
    """For a number, values that each stand for an equal share of the patients."""

    @property
    def size(self) -> int:
        return int(self.table.shape[1])

    def features(self, values: Array) -> Array:
        """Of numbers, or of positions among the levels. None of them may be NaN."""
        if self.column.kind != "number":
            return self.table[values.astype(np.intp)]
        features = np.empty((len(values), self.size))
        for j in range(self.size):
            features[:, j] = np.interp(values, self.knots, self.table[:, j])
        return features


@dataclass(frozen=True, eq=False)
class Link:
    """An outcome as a function of the linear predictor: straight between equally spaced points, then flat."""

    outcome: Outcome
    first: float
    last: float
    values: Array
    """A row for each arm, and a column for each point from `first` to `last`."""

    def __call__(self, arm: int, predictor: Array) -> Array:
        points = np.linspace(self.first, self.last, self.values.shape[1])
        return np.asarray(np.interp(predictor, points, self.values[arm]))


@dataclass(frozen=True)
class CalibrationGroup:
    """Patients with similar predictions, from models that were fitted without them."""

    patients: int
    predicted: float
    observed: float
    low: float
    high: float
    """With `low`, the 95% interval of what was observed."""


@dataclass(frozen=True)
class Calibration:
    """How well the model predicted held-out patients."""

    outcome: tuple[CalibrationGroup, ...]
    """From the lowest predicted outcome to the highest."""
    benefit: tuple[tuple[CalibrationGroup, ...], ...]
    """For each arm after the first, its outcome minus the first's, from the lowest prediction up."""
    c_statistic: float | None
    """For an event: how often, of two patients, the one who had it (first) was given the higher risk."""
    r_squared: float | None
    """For a measurement: the share of its variance within the arms that was predicted."""
    miscalibrated: bool
    """Whether predictions and outcomes differed by more than chance, and by enough to matter."""

    @property
    def weak(self) -> bool:
        """Whether it barely tells patients apart."""
        if self.c_statistic is not None:
            return self.c_statistic < 0.6
        return self.r_squared is None or self.r_squared < 0.05


@dataclass(frozen=True, eq=False)
class OutcomeModel:
    terms: tuple[Term, ...]
    """Their features come first, in order, and then the products."""
    products: tuple[tuple[int, int], ...]
    """Pairs of features whose product, less its entry in `product_means`, is a feature too."""
    product_means: Array
    covariance: Array
    """Of the features over the trial's patients. It says what unknown features tend to be, given the rest."""
    coefficients: Array
    """A row for each arm: its intercept, then a coefficient for each feature."""
    uncertainty: Array
    """The posterior covariance of `coefficients`, flattened by row."""
    nodes: Array
    node_weights: Array
    """With `nodes`, the shape of the linear predictor's distribution, at mean 0 and variance 1."""
    links: tuple[Link, ...]
    """The trial's outcome first. A time to an event has a second: the share free of it at the horizon."""
    patients: int
    arm_misfit: float
    """The variance allowed in each arm's predictor for effects of shapes that the model lacks."""
    farthest: float
    """The squared Mahalanobis distance beyond which a patient's numbers are unlike anybody's in the trial."""
    calibration: Calibration | None = None
    """None if the trial was too small to hold patients out."""
    further: tuple["OutcomeModel", ...] = ()
    """A model for each further outcome, in the order of the question's."""

    @property
    def arms(self) -> int:
        return len(self.coefficients)

    @property
    def columns(self) -> tuple[Column, ...]:
        return tuple(term.column for term in self.terms)

    @cached_property
    def positions(self) -> tuple[range, ...]:
        """For each term, where its features stand."""
        ends = np.cumsum([0, *(term.size for term in self.terms)]).tolist()
        return tuple(range(ends[k], ends[k + 1]) for k in range(len(self.terms)))

    @cached_property
    def slopes(self) -> tuple[int, ...]:
        """The position of each number's first feature, which follows its value."""
        return tuple(
            where[0]
            for term, where in zip(self.terms, self.positions, strict=True)
            if term.column.kind == "number" and where
        )
