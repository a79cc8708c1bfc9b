"""Policies of each size, fitted without the held-out patients, and the automatic choice among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.folds import Fold
from iopl.learners.default_arm import Draft, Size, draft
from iopl.parallel import checkpoint
from iopl.policy import Policy
from iopl.scores.estimate import Rows
from iopl.search import Grid
from iopl.settings import Settings

BINS = 32
CAREFUL = 8.0
"""The effort for the size that the user asked for, and for policies that are shown."""
_SECOND_CONDITION = 0.25
"""The standard errors by which a second condition must lead. Half of a true pair is often worthless alone,
while a needless second condition costs next to nothing."""


def ladder(limit: int | None) -> tuple[list[Size], list[Size]]:
    """The small sizes, from no rule up, and the large ones.

    A spare condition or cut-off only fits noise, so rules below the limit are tried too, with one cut-off
    to a condition.
    """
    short = [conditions for conditions in (1, 2) if limit is None or conditions < limit]
    small = [Size(0, None), *(Size(1, conditions, True) for conditions in short), Size(1, limit)]
    pairs = [*(Size(2, conditions, True) for conditions in short[1:]), Size(2, limit)]
    return [*small, pairs[0]], [*pairs[1:], *(Size(rules, limit) for rules in (3, 4, 5))]


def choose_size(
    sizes: Sequence[Size],
    gain: NDArray[np.float64],
    small: NDArray[np.float64],
    large: Callable[[], NDArray[np.float64]],
) -> int:
    """The first size within one standard error of the best. `small` and `large` are held-out earnings.

    No rule is credited with the arm that is better over all patients. Chosen fold by fold, it would do worse
    than chance when the arms are alike, and noise would beat it.

    The large sizes are tried only if the best of the small ones is among their last two. The error is that of
    the paired difference, since all sizes are judged on the same patients.
    """
    small = np.vstack([gain if gain.mean() > 0 else -gain, small[1:]])
    gains = np.vstack([small, large()]) if small.mean(axis=1).argmax() >= len(small) - 2 else small
    best = gains[gains.mean(axis=1).argmax()]
    chosen = next(k for k, each in enumerate(gains) if not _leads(best, each, 1))
    if chosen == 1 and sizes[2].rules == 1 and _leads(gains[2], gains[1], _SECOND_CONDITION):
        return 2
    return chosen


def _leads(one: NDArray[np.float64], other: NDArray[np.float64], errors: float) -> bool:
    lead = one - other
    return bool(lead.mean() > errors * lead.std(ddof=1) / np.sqrt(len(lead)))


def earned(treats: NDArray[np.bool_], gain: NDArray[np.float64]) -> NDArray[np.float64]:
    """What each recommendation earns over the other arm."""
    return np.where(treats, gain, -gain)


def for_rules(cohort: Cohort, settings: Settings) -> pd.DataFrame:
    """The covariates that rules may use, with the tails of each number merged into one value.

    No cut-off can then fall within a tail, where it would only single out a few extreme patients.
    """
    X = cohort.covariates[[column.name for column in cohort.columns]].copy()
    tail = min(settings.least_patients(len(cohort)), len(cohort) // 50)
    for column in cohort.columns:
        if column.kind == "number" and tail > 1:
            values = np.sort(X[column.name].dropna())
            if len(values) > 2 * tail:
                X[column.name] = X[column.name].clip(values[tail - 1], values[-tail])
    return X


def with_arms(policy: Policy, cohort: Cohort) -> Policy:
    """A policy from the search, which knows no arms, as one for this cohort."""
    return replace(policy, arms=cohort.arms)


@dataclass(frozen=True, eq=False)
class Recommendations:
    """For one fold's held-out patients."""

    by_size: NDArray[np.bool_]
    procedure: NDArray[np.bool_]
    """From the whole procedure: at the size that was asked for, or that the training patients chose."""


class Drafter:
    """Fits quick policies to any part of a cohort."""

    def __init__(self, cohort: Cohort, settings: Settings) -> None:
        self._grid = Grid.of(for_rules(cohort, settings), cohort.columns, bins=BINS)
        self._settings = settings
        self._least_share = settings.least_patients(len(cohort)) / len(cohort)
        self.small, self.large = ladder(settings.max_conditions)
        self.sizes = self.small + self.large
        self.asked = Size(settings.most_rules, settings.max_conditions)

    def drafts(
        self,
        rows: Rows,
        gain: NDArray[np.float64],
        sizes: list[Size],
        seed: int,
        effort: float,
        penalty: float = 0,
    ) -> list[Draft]:
        checkpoint()
        least = ceil(self._least_share * len(rows) - 1e-9)
        return draft(
            self._grid, rows, gain, sizes, penalty=penalty, min_patients=least, effort=effort, seed=seed
        )

    def recommend(self, fold: Fold) -> Recommendations:
        by_size = self._treats(self.sizes, fold.train, fold.gain, fold.test, fold.seed)
        if self._settings.automatic:
            return Recommendations(by_size, by_size[self._choose(fold)])
        [asked] = self.drafts(fold.train, fold.gain, [self.asked], fold.seed, CAREFUL, self._settings.penalty)
        return Recommendations(by_size, asked.treats[fold.test])

    def _choose(self, fold: Fold) -> int:
        def inner_gains(sizes: list[Size]) -> NDArray[np.float64]:
            treats = np.empty((len(sizes), len(fold.train)), dtype=bool)
            for label in np.unique(fold.inner):
                out = fold.inner == label
                treats[:, out] = self._treats(
                    sizes, fold.train[~out], fold.gain[~out], fold.train[out], fold.seed
                )
            return earned(treats, fold.robust_gain)

        return choose_size(
            self.sizes, fold.robust_gain, inner_gains(self.small), lambda: inner_gains(self.large)
        )

    def _treats(
        self, sizes: list[Size], train: Rows, gain: NDArray[np.float64], test: Rows, seed: int
    ) -> NDArray[np.bool_]:
        return np.array([each.treats[test] for each in self.drafts(train, gain, sizes, seed, effort=1.0)])
