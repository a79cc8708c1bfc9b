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
    """The share who have not had the event just after each time: one less its cumulative incidence."""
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

    followed = remaining(np.ones(len(time)) if patient is None else 1 / np.bincount(patient)[patient[rows]])
    events = np.bincount(position, weights * (cohort.event[rows] & (time <= horizon)))
    hazard = events.astype(float) / remaining(weights)
    survival: Array = np.cumprod(np.maximum(0.0, 1 - hazard))
    if cohort.competing is not None:
        # Aalen and Johansen's estimate: the event can befall only those who are still free of both.
        other = np.bincount(position, weights * (cohort.competing[rows] & (time <= horizon))) / remaining(
            weights
        )
        free = np.cumprod(np.maximum(0, 1 - hazard - other))
        survival = 1 - np.cumsum(np.insert(free[:-1], 0, 1.0) * hazard)
        if free[-1] < 1e-12 and times[-1] < horizon:
            # Nobody is left to have it, so the curve is known up to the horizon.
            return _curve(
                np.append(times, horizon), np.append(survival, survival[-1]), np.append(followed, 0), horizon
            )
    return _curve(times, survival, followed, horizon)


def _curve(times: Array, survival: Array, followed: Array, horizon: float) -> KaplanMeier:
    return KaplanMeier(
        np.insert(times, 0, 0.0), np.insert(survival, 0, 1.0), np.insert(followed, 0, followed[0]), horizon
    )
