"""Kaplan–Meier curves up to the horizon, with numbers at risk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from iopl.cohort.cohort import Cohort

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """A step curve that starts at time 0."""

    times: Array
    survival: Array
    """The share still free of the event just after each time."""
    followed: Array
    """The patients at risk at each time, without sampling weights."""
    horizon: float

    @property
    def at_horizon(self) -> float | None:
        """None if follow-up ended before the horizon while some were still free of the event."""
        return float(self.survival[-1]) if self.times[-1] >= self.horizon or not self.survival[-1] else None

    @property
    def restricted_mean(self) -> float:
        return float(np.diff(self.times, append=self.horizon) @ self.survival)

    def at_risk(self, times: ArrayLike) -> list[int]:
        followed = np.append(self.followed, 0)[np.searchsorted(self.times, np.asarray(times))]
        return [round(patients) for patients in followed.tolist()]


def survival_curve(cohort: Cohort, rows: NDArray[np.bool_], weights: Array | None = None) -> KaplanMeier:
    """The curve of some of a cohort's rows. `weights`, one for each row, default to the sampling weights."""
    assert cohort.event is not None
    horizon, patient = cohort.outcome.horizon or float(cohort.y.max()), cohort.design.patient
    time, weights = cohort.y[rows], (cohort.weights if weights is None else weights)[rows]
    times, position = np.unique(np.minimum(time, horizon), return_inverse=True)

    def remaining(counts: Array) -> Array:
        return np.bincount(position, counts)[::-1].cumsum()[::-1]

    events = np.bincount(position, weights * (cohort.event[rows] & (time <= horizon)))
    survival = np.cumprod(np.maximum(0, 1 - events / remaining(weights)))
    followed = remaining(np.ones(len(time)) if patient is None else 1 / np.bincount(patient)[patient[rows]])
    return KaplanMeier(
        np.insert(times, 0, 0.0), np.insert(survival, 0, 1.0), np.insert(followed, 0, followed[0]), horizon
    )
