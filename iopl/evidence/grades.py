"""How the patients of each arm are spread over the grades of an ordered scale."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.outcome import Measurement
from iopl.policy import as_text

Grades = tuple[tuple[float, str], ...]

_MOST_GRADES = 11


def grades_in(cohort: Cohort) -> Grades:
    """Each grade's points and name. Earlier releases stored none, so a few whole values stand for them."""
    if cohort.grades or not isinstance(cohort.outcome, Measurement):
        return cohort.grades
    points = np.unique(cohort.y)
    if not 3 <= len(points) <= _MOST_GRADES or (points % 1).any() or np.ptp(points) > 2 * _MOST_GRADES:
        return ()
    return tuple((point, as_text(point)) for point in points.tolist())


def grade_shares(cohort: Cohort, grades: Grades, weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row for each arm, with the weighted share of its patients in each grade."""
    totals = np.column_stack(
        [np.bincount(cohort.arm, weights * (cohort.y == points), len(cohort.arms)) for points, _ in grades]
    )
    return np.asarray(totals / totals.sum(axis=1, keepdims=True))
