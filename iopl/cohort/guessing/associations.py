"""Quick tests of whether a column is tied to the arm or to the outcome more closely than chance allows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.analysis_set import ranks
from iopl.cohort.variable import Variable

_FALSE_ALARMS = 1e-5
"""The level of each test. It is small because a trial can have hundreds of columns."""

Explained = tuple[float, int]
"""A share of variance, and its degrees of freedom."""


def reveals(column: Variable, is_number: bool, outcome: NDArray[np.float64]) -> bool:
    """Whether the column predicts the outcome (0 and 1, or ranks) too well for a baseline value."""
    is_binary = outcome.max() == 1
    for share, freedom in _explained(column, is_number, outcome):
        if share > (0.6 if is_binary else 0.92) and _is_significant(share, freedom, len(outcome)):
            return True
    if not is_binary:
        return False
    # A cause of death is recorded only for the dead, though it may explain few of the deaths.
    groups = column.recorded.astype(int) if is_number else column.codes + 1
    sizes, events = np.bincount(groups), np.bincount(groups, outcome)
    only_events = (events == sizes) & (outcome.mean() ** sizes < _FALSE_ALARMS**2)
    all_events = (events >= 0.97 * outcome.sum()) & (sizes < len(outcome) / 3) & (events >= 40)
    return bool(only_events.any() or all_events.any())


def predicts_event(column: Variable, is_number: bool, outcome: NDArray[np.float64]) -> bool:
    """Weaker than `reveals`: one baseline value seldom explains a third of a yes/no outcome's variance."""
    found = _explained(column, is_number, outcome) if outcome.max() == 1 else []
    return any(share > 1 / 3 and _is_significant(share, freedom, len(outcome)) for share, freedom in found)


def is_associated(column: Variable, is_number: bool, target: NDArray[Any]) -> bool:
    return any(_is_significant(*found, len(target)) for found in _explained(column, is_number, target))


def goes_with(first: NDArray[np.bool_], second: NDArray[np.bool_]) -> bool:
    """Whether `first` holds for most rows where `second` does, and for few others."""
    if not 5 <= second.sum() < len(second) or first[second].mean() < 0.8 or first[~second].mean() > 0.3:
        return False
    return _is_significant(*_between_groups(first.astype(int), second), len(first))


def rank_correlation(first: Variable, second: Variable) -> float:
    """Spearman's, over the rows that have both values. 0 if it is undefined."""
    both = first.recorded & second.recorded
    return _correlation(ranks(first.codes[both]), ranks(second.codes[both])) if both.any() else 0.0


def _explained(column: Variable, is_number: bool, target: NDArray[Any]) -> list[Explained]:
    """By a column's categories; or, for numbers, by whether one is recorded and by its rank."""
    if not is_number:
        return [_between_groups(column.codes + 1, target)]
    recorded = column.recorded
    correlation = _correlation(ranks(column.codes[recorded]), target[recorded].astype(float))
    # A column that few patients have cannot explain much of them all.
    by_rank = correlation**2 * min(1, 2 * recorded.mean())
    return [(by_rank, 1), *([] if recorded.all() else [_between_groups(recorded.astype(int), target)])]


def _correlation(x: NDArray[np.float64], y: NDArray[np.float64]) -> float:
    if len(x) < 3:
        return 0.0
    x, y = x - x.mean(), y - y.mean()
    spread = float(np.sqrt((x @ x) * (y @ y)))
    return float(x @ y) / spread if spread else 0.0


def _between_groups(groups: NDArray[Any], target: NDArray[Any]) -> Explained:
    centred = target - target.mean()
    sizes, sums = np.bincount(groups), np.bincount(groups, centred)
    total = float(centred @ centred)
    share = float((sums[sizes > 0] ** 2 / sizes[sizes > 0]).sum()) / total if total else 0.0
    return share, int((sizes > 0).sum()) - 1


def _is_significant(share: float, freedom: int, rows: int) -> bool:
    from scipy.special import chdtrc  # Slow to import, and not needed before the covariates are.

    return freedom > 0 and bool(chdtrc(freedom, share * (rows - 1)) < _FALSE_ALARMS)
