"""The patients that a learner may learn from, with their scores."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.scores.scores import Scores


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
    """Rows with the same code, those of one cluster or one patient, are not independent. Codes may have gaps."""
