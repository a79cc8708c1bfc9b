"""The Kaplan–Meier estimator."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def kaplan_meier(time: Array, event: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Each distinct time, and the share still free of the event just after it."""
    times, position, leaving = np.unique(time, return_inverse=True, return_counts=True)
    at_risk = leaving[::-1].cumsum()[::-1]
    return times, np.cumprod(1 - np.bincount(position, weights=event) / at_risk)
