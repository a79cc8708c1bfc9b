"""How each kind of outcome depends on a linear predictor."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from iopl.cohort.cohort import Cohort
from iopl.outcome import YesNo
from iopl.policy.outcome_model.model import Array, Link

Rows = NDArray[np.intp]

_REACH, _POINTS = 12.0, 241
_GRID, _STEP = np.linspace(-_REACH, _REACH, _POINTS, retstep=True)
_BEND = 0.05
"""The prior standard deviation of a link's quadratic term."""
_LEAST_SLOPE = 0.6
_MOST_INTERVALS = 12
_POOLED_EVENTS = 10
"""Each arm's hazard is drawn towards the shape that all arms share, as if by this many events."""


class Likelihood(Protocol):
    """Of some of a cohort's rows."""

    start: float
    """The linear predictor of a model without covariates."""
    unit: float
    """The change in the predictor that is as hard to detect as one standard deviation of a measurement."""
    is_linear: bool
    """Whether the variance is constant and unknown, and one step of Newton's method finds the maximum."""

    def working(self, predictor: Array) -> tuple[Array, Array]:
        """Each row's residual and variance: its log likelihood's slope, and minus its curvature."""

    def links(self) -> tuple[Link, ...]:
        """After the last call of `working`."""


def likelihood_of(cohort: Cohort, rows: Rows, weights: Array) -> Likelihood:
    if cohort.outcome.has_follow_up:
        return Bent(ProportionalHazards(cohort, rows, weights), weights)
    if cohort.exposure is not None:
        return Bent(Poisson(cohort, rows, weights), weights)
    if cohort.outcome.counts_patients:
        return Bent(Logistic(cohort, rows, weights), weights)
    return Normal(cohort, rows, weights)


class Normal:
    """The predictor is the outcome, in standard deviations from its mean."""

    start, unit, is_linear = 0.0, 1.0, True

    def __init__(self, cohort: Cohort, rows: Rows, weights: Array) -> None:
        self._cohort, y = cohort, cohort.y[rows]
        self._centre = float(np.average(y, weights=weights))
        self._spread = float(np.sqrt(np.average((y - self._centre) ** 2, weights=weights))) or 1.0
        self._y = (y - self._centre) / self._spread

    def working(self, predictor: Array) -> tuple[Array, Array]:
        return self._y - predictor, np.ones(len(predictor))

    def links(self) -> tuple[Link, ...]:
        first, last = -4 * _REACH, 4 * _REACH
        if self._cohort.y.min() >= 0:
            # A count or a length of stay is never expected to be negative.
            first = max(first, -self._centre / self._spread)
        ends = self._centre + self._spread * np.array([first, last])
        return (Link(self._cohort.outcome, first, last, np.tile(ends, (len(self._cohort.arms), 1))),)


class Logistic:
    unit, is_linear = 2.0, False

    def __init__(self, cohort: Cohort, rows: Rows, weights: Array) -> None:
        self._cohort, self._y = cohort, cohort.y[rows]
        self.start = float(logit((weights @ self._y + 0.5) / (weights.sum() + 1)))

    def working(self, predictor: Array) -> tuple[Array, Array]:
        risk = expit(predictor)
        return self._y - risk, risk * (1 - risk)

    def links(self) -> tuple[Link, ...]:
        values = np.tile(expit(_GRID), (len(self._cohort.arms), 1))
        return (Link(self._cohort.outcome, -_REACH, _REACH, values),)


class Poisson:
    """The predictor is the log of the rate, relative to the whole trial's."""

    start, unit, is_linear = 0.0, 1.0, False

    def __init__(self, cohort: Cohort, rows: Rows, weights: Array) -> None:
        assert cohort.exposure is not None
        self._cohort, self._y = cohort, cohort.y[rows]
        self._rate = float((weights @ self._y + 0.5) / (weights @ cohort.exposure[rows]))
        self._usual = self._rate * cohort.exposure[rows]

    def working(self, predictor: Array) -> tuple[Array, Array]:
        expected = self._usual * np.exp(np.minimum(predictor, _REACH))
        return self._y - expected, expected

    def links(self) -> tuple[Link, ...]:
        values = np.tile(self._rate * np.exp(_GRID), (len(self._cohort.arms), 1))
        return (Link(self._cohort.outcome, -_REACH, _REACH, values),)


class ProportionalHazards:
    """The predictor is the log of the cumulative hazard at the horizon.

    The hazard is constant within a few intervals, and each arm has its own shape over time. So the arms'
    hazards need not be proportional. Those who have a competing event stay at risk for as long as they would
    probably have been followed, which makes this a model of the cumulative incidence (Fine and Gray).
    """

    unit, is_linear = 1.5, False

    def __init__(self, cohort: Cohort, rows: Rows, weights: Array) -> None:
        assert cohort.event is not None and cohort.outcome.horizon
        self._cohort, self._arm, self._weights = cohort, cohort.arm[rows], weights
        horizon, time = cohort.outcome.horizon, cohort.y[rows]
        self._event, time = (cohort.event[rows] & (time <= horizon)).astype(float), np.minimum(time, horizon)

        ended = time[self._event > 0]
        intervals = int(np.clip(weights @ self._event // _POOLED_EVENTS, 1, _MOST_INTERVALS))
        cuts = np.quantile(ended, np.arange(1, intervals) / intervals) if len(ended) else np.zeros(0)
        edges = np.unique([0.0, *cuts, horizon])
        self._widths = np.diff(edges)
        self._interval = np.searchsorted(edges, time).clip(1) - 1
        self._partial = time - edges[self._interval]
        competed = np.zeros(len(rows), dtype=bool) if cohort.competing is None else cohort.competing[rows]
        self._competed = np.flatnonzero(competed)
        censored = ~competed & (self._event == 0) & (time < horizon)
        self._afterwards = _time_after_competing(time, censored, self._competed, edges)
        self._events = self._by_interval(weights * self._event)
        self._hazard = np.full(self._events.shape, 1 / horizon)
        self.start = float(np.log((weights @ self._event + 0.5) * horizon / (weights @ time)))

    def working(self, predictor: Array) -> tuple[Array, Array]:
        relative = np.exp(np.minimum(predictor, _REACH))
        self._fit_shape(self._weights * relative)
        whole = self._hazard * self._widths
        before = np.cumsum(whole, axis=1) - whole
        where = self._arm, self._interval
        cumulative = before[where] + self._hazard[where] * self._partial
        cumulative[self._competed] += np.sum(
            self._hazard[self._arm[self._competed]] * self._afterwards, axis=1
        )
        expected = relative * cumulative
        return self._event - expected, expected

    def links(self) -> tuple[Link, ...]:
        # By arm, point of the grid and interval.
        within = (self._hazard * self._widths)[:, None, :] * np.exp(_GRID)[:, None]
        at_start = np.exp(within - np.cumsum(within, axis=2))
        restricted_mean = np.sum(at_start * self._widths * -np.expm1(-within) / within, axis=2)
        outcome = self._cohort.outcome
        # Some of those who have not had the event may have died of the competing one.
        state = "Has not had the event" if outcome.competing else "Free of the event"
        event_free = YesNo(f"{state} at {outcome.exact_amount(outcome.most or 0)}", outcome.better)
        return (
            Link(outcome, -_REACH, _REACH, restricted_mean),
            Link(event_free, -_REACH, _REACH, np.exp(-within.sum(axis=2))),
        )

    def _by_interval(self, values: Array) -> Array:
        shape = len(self._cohort.arms), len(self._widths)
        sums = np.bincount(self._arm * shape[1] + self._interval, values, shape[0] * shape[1])
        return sums.astype(float).reshape(shape)

    def _fit_shape(self, risk: Array) -> None:
        ending = self._by_interval(risk)
        staying = ending.sum(axis=1, keepdims=True) - np.cumsum(ending, axis=1)
        exposure = np.maximum(staying, 0) * self._widths + self._by_interval(risk * self._partial)
        np.add.at(exposure, self._arm[self._competed], risk[self._competed, None] * self._afterwards)
        pooled = _POOLED_EVENTS / max(self._events.sum(), 1.0)
        events = self._events + pooled * self._events.sum(axis=0) + 1e-6
        hazard = events / (exposure + pooled * exposure.sum(axis=0) + 1e-6 * self._widths.sum())
        self._hazard = hazard / (hazard @ self._widths)[:, None]


def _time_after_competing(time: Array, censored: NDArray[np.bool_], competed: Rows, edges: Array) -> Array:
    """For each of the `competed` rows and each interval, the follow-up that censoring would have left."""
    times, position = np.unique(time, return_inverse=True)
    at_risk = np.bincount(position)[::-1].cumsum()[::-1]
    followed = np.maximum(np.cumprod(1 - np.bincount(position, censored) / at_risk), 1e-3)
    area = np.concatenate([[0.0], np.cumsum(np.diff(np.append(times, edges[-1] + 1)) * followed)])
    ends = np.interp(np.maximum(edges, time[competed, None]), np.append(times, edges[-1] + 1), area)
    return np.asarray(np.diff(ends, axis=1) / followed[position[competed], None])


class Bent:
    """Another likelihood, whose link is corrected by a quadratic in the predictor (a single-index model).

    Signs of severe illness overlap, so their risks seldom multiply all the way up to the sickest patient.
    """

    is_linear = False

    def __init__(self, plain: Likelihood, weights: Array) -> None:
        self._plain, self._weights, self.start, self.unit = plain, weights, plain.start, plain.unit
        self._size, self._bent = 0.0, _GRID

    def working(self, predictor: Array) -> tuple[Array, Array]:
        """Also takes one step towards the best bend."""
        # The grid is evenly spaced, so each row's place on it needs no search.
        place = ((predictor - _GRID[0]) / _STEP).clip(0, _POINTS - 1 - 1e-9)
        below = place.astype(np.intp)

        def at_rows(values: Array) -> Array:
            return np.asarray(values[below] + (place - below) * np.diff(values)[below])

        residual, variance = self._plain.working(at_rows(self._bent))
        if np.ptp(predictor) > 1e-6:
            self._fit_bend(predictor, self._weights * residual, self._weights * variance)
            residual, variance = self._plain.working(at_rows(self._bent))
        slope = at_rows(np.gradient(self._bent, _STEP))
        return slope * residual, slope**2 * variance

    def links(self) -> tuple[Link, ...]:
        return tuple(
            replace(link, values=np.array([link(arm, self._bent) for arm in range(len(link.values))]))
            for link in self._plain.links()
        )

    def _fit_bend(self, predictor: Array, score: Array, precision: Array) -> None:
        middle = float(np.average(predictor, weights=precision))
        centred = predictor - middle
        # The coefficients settle the level and the slope, so the bend is made to change neither.
        spread = float(np.average(centred**2, weights=precision))
        tilt = float(np.average(centred**2 * centred, weights=precision)) / (spread or 1.0)
        own = centred**2 - spread - tilt * centred
        self._size += float((score @ own - self._size / _BEND**2) / (precision @ own**2 + 1 / _BEND**2))

        # However large the bend, a higher predictor must still mean a higher risk.
        between = ((_GRID[1:] + _GRID[:-1]) / 2 - middle).clip(centred.min(), centred.max())
        slopes = np.clip(1 + self._size * (2 * between - tilt), _LEAST_SLOPE, 1 / _LEAST_SLOPE)
        bent = np.append(0.0, np.cumsum(slopes * np.diff(_GRID)))
        self._bent = bent - np.interp(middle, _GRID, bent) + middle - self._size * spread
