"""The outcome to expect on each arm for patients of whom only some values are known.

Unknown features are regressed on the known ones. That gives the linear predictor a mean, and a spread over
which the link is averaged.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.policy.column import Column
from iopl.policy.outcome_model.model import Array, OutcomeModel
from iopl.policy.outcome_model.reading import Reading

Flags = NDArray[np.bool_]

Z = 1.959964
SHAPE_MISFIT = 0.06
"""The model's shape is never quite right. The ranges allow for this share of what it claims to know."""
THIN_VARIANCE = 0.25
"""Added to the linear predictor's variance for a value that few or none in the trial had."""
UNLIKE_ANYBODY = "Nobody in the trial had a combination of values anything like this."


class Ranges(NamedTuple):
    """Estimates with their 95% ranges. NaN for a patient who gets no number."""

    estimate: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays have a row for each patient, and then a column for each arm."""

    model: OutcomeModel
    mean: Array
    """Of the linear predictor, among patients with the known values."""
    spread: Array
    """Its standard deviation among them."""
    error: Array
    """The covariance between the arms of the error in `mean`."""
    refusals: dict[int, str]
    """By row, why there is no number."""
    notes: dict[int, list[str]]
    """By row, the values for which the ranges were widened."""

    def outcomes(self, link: int = 0) -> Ranges:
        """The mean outcome of patients with these values. `link` is a position in the model's links."""
        margin = Z * self._standard_error
        ends = self._averaged(link, self.mean - margin), self._averaged(link, self.mean + margin)
        return Ranges(self._averaged(link, self.mean), np.minimum(*ends), np.maximum(*ends))

    def difference(self, arm: int, reference: int, link: int = 0) -> Ranges:
        """The outcome on `arm` minus that on `reference`, by the delta method."""
        margin = Z * self._standard_error
        rise = self._averaged(link, self.mean + margin) - self._averaged(link, self.mean - margin)
        slope, estimates = rise / (2 * margin), self._averaged(link, self.mean)
        variance = (
            slope[:, arm] ** 2 * self.error[:, arm, arm]
            + slope[:, reference] ** 2 * self.error[:, reference, reference]
            - 2 * slope[:, arm] * slope[:, reference] * self.error[:, arm, reference]
        )
        estimate, reach = estimates[:, arm] - estimates[:, reference], Z * np.sqrt(np.maximum(variance, 0))
        return Ranges(estimate, estimate - reach, estimate + reach)

    def between_patients(self, link: int = 0) -> tuple[Array, Array]:
        """The lowest and highest expected outcome of the middle 80% of patients with the known values."""
        model = self.model
        below = np.cumsum(model.node_weights) - model.node_weights / 2
        ends = [
            self._linked(link, self.mean + z * self.spread) for z in np.interp([0.1, 0.9], below, model.nodes)
        ]
        return np.minimum(*ends), np.maximum(*ends)

    @property
    def _standard_error(self) -> Array:
        return np.sqrt(np.diagonal(self.error, axis1=1, axis2=2))

    def _linked(self, link: int, predictor: Array) -> Array:
        return np.column_stack([self.model.links[link](k, column) for k, column in enumerate(predictor.T)])

    def _averaged(self, link: int, mean: Array) -> Array:
        if not self.spread.any():
            return self._linked(link, mean)
        total = np.zeros_like(mean)
        for node, weight in zip(self.model.nodes, self.model.node_weights, strict=True):
            total += weight * self._linked(link, mean + node * self.spread)
        return total


def predict(model: OutcomeModel, patients: pd.DataFrame | Mapping[str, Any]) -> Prediction:
    """For a table, or for one patient as a mapping, in which None is a value that was not recorded."""
    reading = Reading(model, as_table(patients))
    rows, refusals = len(reading.features), dict(reading.refusals)
    mean, spread = np.empty((rows, model.arms)), np.empty((rows, model.arms))
    error = np.empty((rows, model.arms, model.arms))
    for alike in _by_pattern(~np.isnan(reading.features)):
        features = reading.features[alike]
        mean[alike], spread[alike], error[alike] = _given(model, features)
        for row in alike[_distance(model, features, model.slopes) > model.farthest].tolist():
            refusals.setdefault(row, UNLIKE_ANYBODY)
    error[reading.thin] += THIN_VARIANCE
    mean[list(refusals)] = np.nan
    return Prediction(model, mean, spread, error, refusals, reading.notes)


def worth_entering(model: OutcomeModel, patient: Mapping[str, Any]) -> list[tuple[Column, float]]:
    """The unknown values, each with the share of the remaining variance that it would explain, most first."""
    known = ~np.isnan(Reading(model, as_table(patient)).features[0])
    remaining = _regression(model, known)[1]
    slopes = model.coefficients[:, 1:]
    total, shares = np.sum(slopes @ remaining * slopes), []
    for term, where in zip(model.terms, model.positions, strict=True):
        if where and not known[where[0]] and total > 0:
            across = slopes @ remaining[:, where]
            explained = np.sum(across.T * np.linalg.solve(remaining[np.ix_(where, where)], across.T))
            shares.append((term.column, float(explained / total)))
    return sorted(shares, key=lambda pair: -pair[1])


def as_table(patients: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
    if isinstance(patients, pd.DataFrame):
        return patients
    return pd.DataFrame({str(name): [value] for name, value in patients.items()}, index=[0], dtype=object)


def _by_pattern(known: Flags) -> list[NDArray[np.intp]]:
    """The rows in groups that have the same features known."""
    groups: dict[bytes, list[int]] = {}
    for row, pattern in enumerate(np.packbits(known, axis=1)):
        groups.setdefault(pattern.tobytes(), []).append(row)
    return [np.array(rows) for rows in groups.values()]


def _regression(model: OutcomeModel, known: Flags) -> tuple[Array, Array]:
    """The coefficients of every feature on the known ones, and the covariance that they leave."""
    covariance = model.covariance
    coefficients = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known])
    remaining = covariance - covariance[:, known] @ coefficients
    return np.asarray(coefficients), remaining * np.outer(~known, ~known)


def _distance(model: OutcomeModel, features: Array, among: tuple[int, ...] | range) -> Array:
    """The squared Mahalanobis distance from the trial's average, in the known features `among` these."""
    used = [j for j in among if not np.isnan(features[0, j])]
    values = features[:, used]
    return np.sum(values * np.linalg.solve(model.covariance[np.ix_(used, used)], values.T).T, axis=1)


def _given(model: OutcomeModel, features: Array) -> tuple[Array, Array, Array]:
    """The linear predictor's mean, spread and error, for rows that have the same features known."""
    known, slopes = ~np.isnan(features[0]), model.coefficients[:, 1:]
    regression, remaining = _regression(model, known)
    design = np.column_stack([np.ones(len(features)), features[:, known] @ regression])
    mean = design @ model.coefficients.T
    between_arms = slopes @ remaining @ slopes.T

    size, error = design.shape[1], np.empty((len(design), model.arms, model.arms))
    blocks = model.uncertainty.reshape(model.arms, size, model.arms, size)
    for a in range(model.arms):
        for b in range(a + 1):
            error[:, a, b] = error[:, b, a] = np.sum(design @ blocks[a, :, b] * design, axis=1)

    # What the unknown values tend to be was itself estimated from the trial, least well at its edges.
    leverage = (1 + _distance(model, features, range(len(known)))) / model.patients
    error += leverage[:, None, None] * between_arms

    total = np.mean(slopes @ model.covariance @ slopes.T)
    explained = max(total - between_arms.mean(), 0.0)
    departure = np.mean(mean - model.coefficients[:, 0], axis=1)
    error += SHAPE_MISFIT**2 * (explained + departure**2)[:, None, None]
    if known.any():
        error += model.arm_misfit * known.mean() * np.eye(model.arms)
    return mean, np.sqrt(np.maximum(np.diag(between_arms), 0)), error
