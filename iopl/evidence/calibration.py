"""How well an outcome model predicts patients whom it has not seen."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from iopl.cohort.cohort import Cohort
from iopl.effects.outcome_model.fitting import OutcomeModeller
from iopl.evidence.intervals import mean_of
from iopl.evidence.wording import possible
from iopl.policy.outcome_model.model import Calibration, CalibrationGroup
from iopl.policy.outcome_model.prediction import Z
from iopl.scores.cross_fitting import assign_folds
from iopl.scores.scores import Scores

Array = NDArray[np.float64]
Codes = NDArray[np.intp]

_FOLDS, _FOLDS_IF_LARGE, _LARGE = 4, 2, 15_000
_LEAST_IN_GROUP, _LEAST_ON_ARM = 25, 25
_OUTCOME_GROUPS, _BENEFIT_GROUPS = 10, 5
_LARGE_FOR_TAILS = 5000
_RANKS = 400
_MATTERS = 0.25
"""Predictions are miscalibrated if they err, beyond chance, by this share of their own spread."""


def check_calibration(
    cohort: Cohort, scores: Scores, modeller: OutcomeModeller, seed: int
) -> Calibration | None:
    """None if the trial is too small to be split."""
    units, rows = cohort.design.units(len(cohort)), np.arange(len(cohort))
    folds = _FOLDS if cohort.patients < _LARGE else _FOLDS_IF_LARGE
    fold = assign_folds(cohort.arm, units, folds, np.random.default_rng(seed))
    arms_seen = [len(np.unique(cohort.arm[fold != k])) for k in range(folds)]
    if cohort.patients < 2 * _LEAST_IN_GROUP or min(arms_seen) < len(cohort.arms):
        return None
    predicted = np.empty((len(cohort), len(cohort.arms)))
    for k in np.unique(fold):
        predicted[fold == k] = modeller.held_out(rows[fold != k], rows[fold == k])

    own = predicted[rows, cohort.arm]
    expected, observed = own, cohort.y
    if cohort.outcome.needs_scores:
        # The scores allow for censoring and for time at risk, on all arms at once.
        shares = np.bincount(cohort.arm, cohort.weights) / cohort.weights.sum()
        expected, observed = predicted @ shares, scores.by_arm @ shares
    count = min(_OUTCOME_GROUPS, cohort.patients // _LEAST_IN_GROUP)
    band = _bands(expected, fold, count)
    if cohort.patients >= _LARGE_FOR_TAILS:
        # A tenth hides the sickest, so the hundredth at either end is a group of its own.
        hundredth = _bands(expected, fold, 100)
        band[hundredth == 0], band[hundredth == 99] = -1, count
    by_outcome = _groups(cohort, expected, observed, band, is_difference=False)

    by_benefit = []
    for arm in range(1, len(cohort.arms)):
        count = min(_BENEFIT_GROUPS, min(cohort.arm_sizes[0], cohort.arm_sizes[arm]) // _LEAST_ON_ARM)
        benefit = predicted[:, arm] - predicted[:, 0]
        band = _bands(benefit, fold, max(count, 1))
        by_benefit.append(_groups(cohort, benefit, scores.difference(arm, 0), band, is_difference=True))

    is_event = cohort.outcome.most is not None
    return Calibration(
        outcome=by_outcome,
        benefit=tuple(by_benefit),
        c_statistic=_concordance(cohort, own, fold) if is_event else None,
        r_squared=None if is_event else _r_squared(cohort, own),
        miscalibrated=_miscalibrated(by_outcome),
    )


def _bands(values: Array, fold: Codes, count: int) -> Codes:
    """Equal groups within each fold. Across folds, a model's level runs against its held-out outcomes."""
    band = np.empty(len(values), dtype=np.intp)
    for k in np.unique(fold):
        inside = np.flatnonzero(fold == k)
        band[inside[np.argsort(values[inside], kind="stable")]] = (
            np.arange(len(inside)) * count // len(inside)
        )
    return band


def _groups(
    cohort: Cohort, predicted: Array, observed: Array, band: Codes, *, is_difference: bool
) -> tuple[CalibrationGroup, ...]:
    groups = []
    for k in np.unique(band):
        inside = band == k
        mean, patients = mean_of(observed, cohort.design, inside), int(inside[cohort.first_rows].sum())
        if not np.isfinite(mean.low) or not patients:
            continue
        mean = possible(mean, cohort.outcome, is_difference)
        low, high = mean.low, mean.high
        if cohort.outcome.counts_patients and not is_difference:
            wilson = wilson_interval(mean.estimate, patients)
            low, high = min(low, wilson[0]), max(high, wilson[1])
        claimed = float(np.average(predicted[inside], weights=cohort.weights[inside]))
        groups.append(CalibrationGroup(patients, claimed, mean.estimate, low, high))
    return tuple(groups)


def wilson_interval(share: float, patients: int) -> tuple[float, float]:
    """Wilson's 95% interval, which keeps its width when there are few events or none."""
    prior = Z**2 / patients
    middle = (share + prior / 2) / (1 + prior)
    reach = float(np.sqrt(prior * share * (1 - share) + prior**2 / 4)) / (1 + prior)
    return max(0.0, middle - reach), min(1.0, middle + reach)


def _miscalibrated(groups: tuple[CalibrationGroup, ...]) -> bool:
    if len(groups) < 2:
        return False
    predicted = np.array([group.predicted for group in groups])
    errors = np.array([group.observed for group in groups]) - predicted
    noise = np.array([(group.high - group.low) / (2 * Z) for group in groups]) ** 2 + 1e-300
    is_real = chdtrc(len(groups), np.sum(errors**2 / noise)) < 0.01
    return bool(is_real and np.mean(errors**2 - noise) > _MATTERS**2 * predicted.var())


def _r_squared(cohort: Cohort, predicted: Array) -> float:
    time = np.ones(len(cohort)) if cohort.exposure is None else cohort.exposure
    arm_means = np.bincount(cohort.arm, cohort.weights * cohort.y) / np.bincount(
        cohort.arm, cohort.weights * time
    )
    total = cohort.weights @ (cohort.y - time * arm_means[cohort.arm]) ** 2
    return float(1 - cohort.weights @ (cohort.y - time * predicted) ** 2 / total) if total else 0.0


def _concordance(cohort: Cohort, predicted: Array, fold: Codes) -> float:
    """Harrell's C, over pairs within a fold. For a yes/no outcome it is the area under the ROC curve."""
    if cohort.event is None:
        time, event, risk = 1 - cohort.y, cohort.y == 1, predicted
    else:
        horizon = cohort.outcome.most or np.inf
        event, risk = cohort.event & (cohort.y <= horizon), -predicted
        time = np.minimum(cohort.y, horizon)
        if cohort.competing is not None:
            time = np.where(cohort.competing, horizon, time)
    concordant = pairs = 0.0
    for k in np.unique(fold):
        inside = fold == k
        when, rank, weights = _ranks(time[inside]), _ranks(risk[inside]), cohort.weights[inside]
        shape = when.max() + 1, rank.max() + 1
        events, others = np.zeros(shape), np.zeros(shape)
        np.add.at(events, (when, rank), weights * event[inside])
        np.add.at(others, (when, rank), weights * ~event[inside])
        # Those known to have outlasted an event at each time, by their rank of risk.
        everyone = events + others
        outlasting = everyone.sum(axis=0) - np.cumsum(everyone, axis=0) + others
        concordant += np.sum(events * (np.cumsum(outlasting, axis=1) - outlasting / 2))
        pairs += events.sum(axis=1) @ outlasting.sum(axis=1)
    return float(concordant / pairs) if pairs > 0 else 0.5


def _ranks(values: Array) -> Codes:
    """Ranks from 0, coarsened to a few hundred so that pairs can be counted in a small table."""
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks * min(_RANKS, len(distinct)) // len(distinct)
