"""Restricted survival times under censoring, by augmented inverse probability of censoring weighting."""

import numpy as np
from numpy.typing import NDArray

from iopl.scores.cox import CoxModel

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]

LEAST_CHANCE = 0.05
"""Censoring weights are capped at 20."""
_INTERVALS = 40


class RestrictedTime:
    """Turns one arm's follow-up into pseudo-outcomes whose conditional mean is the restricted mean survival.

    Let Q(t) be the expected restricted time of a patient who is free of the event at t, and G(t) the chance
    of still being followed. The pseudo-outcome is Q(0) plus each change in Q while the patient was followed,
    divided by G at that time; an event changes Q to the time of the event. It is unbiased if either model is
    right, and equals the observed time if nobody is censored.

    `time` is cut at the horizon, and `event` and `censored` mark what ended follow-up before it. After a
    `competing` event the event can never happen, so Q changes to the horizon. The mean is then the
    horizon less the time lost to the event.
    """

    def __init__(
        self,
        X: Array,
        time: Array,
        event: Flags,
        censored: Flags,
        weights: Array,
        horizon: float,
        competing: Flags | None = None,
    ) -> None:
        ended = np.unique(time[time < horizon])
        if len(ended) > _INTERVALS:
            levels = np.arange(1, _INTERVALS) / _INTERVALS
            ended = np.unique(np.quantile(time[time < horizon], levels, method="lower"))
        # Interval k runs from just after knot k to knot k + 1. The first takes in time zero.
        self._knots = np.concatenate([[-1e-9 * horizon], ended, [horizon]])
        self._survival = CoxModel(X, time, event, weights)
        self._competing = None
        if competing is not None and competing.any():
            self._competing = CoxModel(X, time, competing, weights)
        # At a tie the event comes first: a patient who has it can no longer be censored at that time.
        self.censoring = CoxModel(X, np.where(censored, time, np.nextafter(time, -np.inf)), censored, weights)
        interval, intervals = self._interval(time[event]), len(self._knots) - 1
        events = np.bincount(interval, minlength=intervals)
        total = np.bincount(interval, time[event], intervals)
        self._event_times = np.where(events > 0, total / np.maximum(events, 1), self._knots[1:])

    def pseudo_outcomes(
        self, X: Array, time: Array, event: Flags, competing: Flags | None = None
    ) -> tuple[Array, Array]:
        """Each patient's pseudo-outcome, and the censoring weight at the end of their follow-up."""
        knots, patient, last = self._knots, np.arange(len(time)), self._interval(time)
        expected, weights = self._expected_times(X), self._censoring_weights(X)
        changes = np.diff(expected, axis=0) * weights * (np.arange(len(weights))[:, None] < last)
        start, end = expected[last, patient], expected[last + 1, patient]
        so_far = (time - knots[last]) / (knots[last + 1] - knots[last])
        final = np.where(event, time - start, so_far * (end - start))
        if competing is not None:
            final = np.where(competing, knots[-1] - start, final)
        return expected[0] + changes.sum(axis=0) + final * weights[last, patient], weights[last, patient]

    def _interval(self, time: Array) -> NDArray[np.intp]:
        return np.searchsorted(self._knots, time) - 1

    def _expected_times(self, X: Array) -> Array:
        """Q, with a row for each knot and a column for each patient."""
        hazard, horizon = self._hazards(self._survival, X), self._knots[-1]
        # By interval, the expected restricted time of a patient whose follow-up ends in it.
        if_ended = np.broadcast_to(self._event_times[:, None], hazard.shape)
        if self._competing:
            other = self._hazards(self._competing, X)
            hazard = hazard + other
            if_ended = if_ended + other / np.maximum(hazard, 1e-300) * (horizon - if_ended)
        survives = np.exp(-hazard)
        expected = np.full((len(self._knots), len(X)), horizon)
        for k in reversed(range(len(hazard))):
            expected[k] = if_ended[k] + survives[k] * (expected[k + 1] - if_ended[k])
        return expected

    def _hazards(self, model: CoxModel, X: Array) -> Array:
        """The cumulative hazard within each interval, with a column for each patient."""
        return -np.outer(np.diff(model.log_baseline(self._knots)), model.relative_hazard(X))

    def _censoring_weights(self, X: Array) -> Array:
        """1 / G in the middle of each interval, with a column for each patient."""
        baseline = self.censoring.log_baseline
        middle = (baseline(self._knots[:-1]) + baseline(self._knots[1:], just_before=True)) / 2
        return np.exp(np.minimum(-np.outer(middle, self.censoring.relative_hazard(X)), -np.log(LEAST_CHANCE)))
