"""The rows that are left out, each with its reason."""

import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Exclusion
from iopl.cohort.groups import Mask, crossed, first_rows
from iopl.cohort.rows.arms import Allocation
from iopl.cohort.trial_design import Codes
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy import Arm


class ExclusionLog:
    """Each row is excluded for the first reason that applies to it."""

    def __init__(self, allocation: Allocation, table_rows: NDArray[np.intp]) -> None:
        self.allocation = allocation
        self.kept = np.ones(len(table_rows), dtype=bool)
        self.exclusions: list[Exclusion] = []
        self._table_rows = table_rows

    def exclude(self, rows: Mask, reason: str, option: str) -> None:
        rows = rows & self.kept
        if not rows.any():
            return
        # Several imputations can share a row of the file, which is left out only once.
        by_arm = self.count(self._table_rows, rows)
        total = len(np.unique(self._table_rows[rows]))
        self.exclusions.append(Exclusion(reason, by_arm, total - sum(by_arm)))
        self.kept &= ~rows
        left = np.bincount(self.allocation.index[self.kept] + 1, minlength=len(self.allocation.arms) + 1)[1:]
        if not left.all():
            arm = self.allocation.arms[np.flatnonzero(left == 0)[-1]]
            raise InputError(
                f"No patient is left in the arm “{arm.name}” after leaving out these rows: {reason}. "
                "Every arm in the comparison needs patients.",
                option,
            )

    def count(self, groups: Codes, rows: Mask | None = None) -> tuple[int, ...]:
        """How many of the groups are in each arm, among these rows or else among those kept."""
        rows = self.kept if rows is None else rows
        index = self.allocation.index[rows]
        index = index[first_rows(crossed(groups[rows], index))]
        return tuple(np.bincount(index + 1, minlength=len(self.allocation.arms) + 1)[1:].tolist())

    def copy(self) -> "ExclusionLog":
        other = copy.copy(self)
        other.kept, other.exclusions = self.kept.copy(), list(self.exclusions)
        return other

    def drop_excluded(self) -> NDArray[np.intp]:
        """Carry on with the kept rows alone, numbered from 0. Returns their former positions."""
        rows = np.flatnonzero(self.kept)
        self.allocation = replace(self.allocation, index=self.allocation.index[rows])
        self.kept, self._table_rows = self.kept[rows], self._table_rows[rows]
        return rows


def missing_outcome_warnings(
    arms: tuple[Arm, ...], before: tuple[int, ...], after: tuple[int, ...]
) -> list[str]:
    """Warns if over a tenth are lost, or two arms' losses are five points and two standard errors apart."""
    sizes = np.array(before)
    lost = sizes - after
    share, extremes = lost.sum() / sizes.sum(), np.argsort(lost / sizes)[[0, -1]]
    error = np.sqrt(share * (1 - share) * (1 / sizes[extremes]).sum())
    lopsided = np.ptp(lost / sizes) > max(0.05, 2 * error)
    if share <= 0.1 and not lopsided:
        return []
    counts = [
        f"{missing:,} of {size:,} patients ({missing / size:.0%}) in the arm “{arm.name}”"
        for missing, size, arm in zip(lost, sizes, arms, strict=True)
    ]
    worry = "The loss is uneven between the arms" if lopsided else "That is many"
    return [
        f"The outcome is missing for {join_words([*counts[1:], counts[0]], 'and')}, and like patients "
        f"stand in for them. {worry}: if they differ in ways that the covariates do not show, the comparison "
        "is biased."
    ]
