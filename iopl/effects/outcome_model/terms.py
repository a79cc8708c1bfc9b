"""The features of each covariate. No outcome is used, so one coding serves every fold."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from iopl.cohort.cohort import Cohort
from iopl.policy import Column
from iopl.policy.outcome_model.model import LEAST_PATIENTS, Array, Term

_KNOT_QUANTILES = (0.002, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99, 0.998)
_MOST_QUANTILES = 20
_MOST_LEVELS = 30
_LARGE = 4000


@dataclass(frozen=True, eq=False)
class Coded:
    """One covariate's term, and its features for every row of the cohort."""

    term: Term
    features: NDArray[np.float32]
    is_curve: NDArray[np.bool_]
    """For each feature, whether it only bends a number's slope."""

    def keeping(self, kept: NDArray[np.bool_]) -> Term:
        if_missing = None if self.term.if_missing is None else self.term.if_missing[kept]
        return replace(self.term, table=self.term.table[:, kept], if_missing=if_missing)


def code_covariates(cohort: Cohort) -> list[Coded]:
    coded = []
    for column in (*cohort.columns, *cohort.adjust_columns):
        # The cohort's values have been recoded already.
        values = replace(column, recode={}).read(cohort.covariates[column.name]).values
        if np.isnan(values).all():
            continue
        coded.append(_code(column, values, values[cohort.first_rows], cohort.weights))
    return coded


def _code(column: Column, values: Array, by_patient: Array, weights: Array) -> Coded:
    recorded, known = by_patient[~np.isnan(by_patient)], ~np.isnan(values)
    if not len(recorded):
        recorded = values[known]
    if column.kind == "number":
        term = _number_term(column, recorded)
        is_curve = np.arange(term.size) > 0
    else:
        term = _category_term(column, recorded)
        is_curve = np.zeros(term.size, dtype=bool)

    features = np.zeros((len(values), term.size))
    features[known] = term.features(values[known])
    means = np.average(features[known], axis=0, weights=weights[known])
    features[known] -= means
    term = replace(term, table=term.table - means)

    if min(len(recorded), len(by_patient) - len(recorded)) >= LEAST_PATIENTS:
        share = float(np.average(~known, weights=weights))
        table = np.column_stack([term.table, np.full(len(term.table), -share)])
        term = replace(term, table=table, if_missing=np.append(np.zeros(term.size), 1 - share))
        features, is_curve = np.column_stack([features, ~known - share]), np.append(is_curve, False)
    return Coded(term, features.astype(np.float32), is_curve)


def _category_term(column: Column, positions: Array) -> Term:
    counts = np.bincount(positions.astype(np.intp), minlength=len(column.levels))
    levels = np.arange(len(counts))
    rare = counts < LEAST_PATIENTS
    if column.kind == "ordered":
        # A step between grades, so that a thin grade borrows from its neighbours and not from the average.
        features, since = [], 0
        for level in levels[1:]:
            since += counts[level - 1]
            if min(since, counts[level:].sum()) >= LEAST_PATIENTS and counts[level]:
                features.append(levels >= level)
                since = 0
        features = features[:: math.ceil(len(features) / _MOST_LEVELS) or 1]
    else:
        commonest = np.argsort(-counts, kind="stable")
        rare[commonest[_MOST_LEVELS:]] = True
        own = [level for level in levels if not rare[level]]
        if 0 < counts[rare].sum() < LEAST_PATIENTS or (len(own) <= 2 and not counts[rare].any()):
            # The commonest level goes without, since the indicators would add up to one for the handful left.
            own = [level for level in own if level != commonest[0]]
        features = [levels == level for level in own]
        if len(own) == 1 and counts.sum() - counts[own[0]] < LEAST_PATIENTS:
            features = []
    table = np.array(features, dtype=float).reshape(len(features), len(levels)).T
    return Term(column, np.zeros(0), table, rare=tuple(np.flatnonzero(rare).tolist()))


def _number_term(column: Column, values: Array) -> Term:
    ordered = np.sort(values)
    step = _rounding_step(ordered)
    knots = _knots(ordered, step)
    column = replace(column, low=float(knots[0]), high=float(knots[-1]))
    groups = np.array_split(ordered, int(np.clip(len(ordered) // LEAST_PATIENTS, 1, _MOST_QUANTILES)))
    quantiles = tuple(_rounded(float(group.mean()), step) for group in groups)
    commonest = np.unique(ordered, return_counts=True)[1].max()
    if len(ordered) - commonest < LEAST_PATIENTS:
        return Term(column, knots, np.zeros((len(knots), 0)), quantiles=quantiles)
    return Term(column, knots, _spline_table(knots, ordered), quantiles=quantiles)


def _rounding_step(ordered: Array) -> float:
    """A power of ten that is a few hundredths of the usual range. Finer knots could give a value away."""
    low, high = np.quantile(ordered, [0.02, 0.98])
    return float(10.0 ** math.floor(math.log10((high - low or np.ptp(ordered) or 1.0) / 10)))


def _rounded(value: float, step: float) -> float:
    return round(round(value / step) * step, max(0, -round(math.log10(step))))


def _knots(ordered: Array, step: float) -> Array:
    """At quantiles, with enough patients between any two. The ends are the range, rounded outwards."""
    first = _rounded(math.floor(ordered[0] / step + 1e-9) * step, step)
    last = _rounded(math.ceil(ordered[-1] / step - 1e-9) * step, step)
    knots = [first]
    for value in np.quantile(ordered, _KNOT_QUANTILES, method="nearest"):
        knot = _rounded(float(value), step)
        below, above = np.searchsorted(ordered, knot, "left"), np.searchsorted(ordered, knot, "right")
        since = below - np.searchsorted(ordered, knots[-1], "left")
        if knots[-1] < knot < last and min(since, len(ordered) - above) >= LEAST_PATIENTS:
            knots.append(knot)
    return np.array([*knots, last] if last > first else knots)


def _spline_table(knots: Array, ordered: Array) -> Array:
    """At each knot, a slope and the few smoothest curves: the leading terms of a random walk in the slope."""
    patients = len(ordered)
    ranks = (np.searchsorted(ordered, knots, "left") + np.searchsorted(ordered, knots, "right")) / 2
    shares = np.diff([0, *(ranks[:-1] + ranks[1:]) / 2, patients]).clip(min=0.5) / patients
    # Halfway between the value and its normal score, which straightens a skewed one as a logarithm would.
    score = ndtri(ranks.clip(0.5, patients - 0.5) / patients)
    standard = _standardised(knots.clip(*_without_wild(ordered)), shares)
    scale = _standardised(score + standard.clip(score - 2, score + 2), shares)

    straight = np.column_stack([np.ones(len(knots)), scale])
    gaps = (scale[2:] - scale[:-2]) / 2
    hinges = np.maximum(scale[:, None] - scale[1:-1], 0) * np.sqrt(gaps)
    root = np.sqrt(shares)[:, None]
    hinges -= straight @ np.linalg.lstsq(root * straight, root * hinges)[0]
    curves = min(len(knots) - 2, 3 if patients < _LARGE else 5)
    if curves <= 0:
        return scale[:, None]
    # The tails count for more than their share of patients, since that is where risk bends.
    _, _, axes = np.linalg.svd(np.sqrt(root) * hinges, full_matrices=False)
    bends = hinges @ axes[:curves].T
    bends *= np.where(bends[-1] < 0, -1, 1)  # The signs of singular vectors vary between machines.
    return np.column_stack([scale, bends / (np.sqrt(shares @ bends[:, 0] ** 2) or 1.0)])


def _without_wild(ordered: Array) -> tuple[float, float]:
    """Limits that keep one typing error from flattening a covariate."""
    low, high = np.quantile(ordered, [0.02, 0.98])
    if high == low:
        return -np.inf, np.inf
    return low - 2 * (high - low), high + 2 * (high - low)


def _standardised(values: Array, shares: Array) -> Array:
    centred = values - np.average(values, weights=shares)
    return np.asarray(centred / (np.sqrt(np.average(centred**2, weights=shares)) or 1.0))
