"""The patients that a learner may learn from, with their scores."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.outcome import Outcome
from iopl.scores.scores import Scores, scores_by


@dataclass(frozen=True, eq=False)
class TrainingSample:
    """Nothing here depends on the outcome of a row outside `rows`, which every other array follows."""

    rows: NDArray[np.intp]
    """Positions in the cohort."""
    scores: Scores
    """By the method that the user chose: DM, IPS or DR."""
    method: str
    arm: NDArray[np.intp]
    y: NDArray[np.float64]
    """The outcome. For time to event, an estimate of the restricted time that is unbiased under censoring."""
    expected: NDArray[np.float64]
    """The outcome model's prediction for each arm, made without the row's own outcome."""
    propensity: NDArray[np.float64]
    """The chance of each arm."""
    weights: NDArray[np.float64]
    """What each row counts for. They average about 1."""
    units: NDArray[np.intp]
    """Rows with the same code belong to one cluster or patient. The codes may have gaps."""
    weighted: tuple[tuple[float, "TrainingSample"], ...] = ()
    """The same rows for each further outcome that steers, with its weight."""

    @property
    def net_scores(self) -> Scores:
        return self.scores.plus([(weight, other.scores) for weight, other in self.weighted])

    @property
    def outcome(self) -> Outcome:
        return self.scores.outcome

    def doubly_robust(self) -> "TrainingSample":
        if self.method == "dr":
            return self
        scores = scores_by("dr", self.arm, self.y, self.expected, self.propensity, self.outcome)
        weighted = tuple((weight, other.doubly_robust()) for weight, other in self.weighted)
        return replace(self, method="dr", scores=scores, weighted=weighted)

    def resampled(self, draws: NDArray[np.intp]) -> "TrainingSample":
        """The rows that were drawn at least once, each weighted by its number of `draws`."""
        kept = draws > 0
        weights = (self.weights * draws)[kept]
        return TrainingSample(
            rows=self.rows[kept],
            scores=Scores(self.scores.by_arm[kept], self.outcome),
            method=self.method,
            arm=self.arm[kept],
            y=self.y[kept],
            expected=self.expected[kept],
            propensity=self.propensity[kept],
            weights=weights / weights.mean(),
            units=self.units[kept],
            weighted=tuple((weight, other.resampled(draws)) for weight, other in self.weighted),
        )
