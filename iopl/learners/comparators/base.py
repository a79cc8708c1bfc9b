"""What the comparators share: reading covariates, scaling rewards, and tuning on a validation split."""

from collections.abc import Iterable, Sequence
from typing import Generic, Protocol, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.policy.column import Column, as_frame, describe

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]
Assigned = NDArray[np.intp]
"""The position of each patient's arm."""

VALIDATION_SHARE = 0.2


class FittedModel(Protocol):
    def predict(self, X: pd.DataFrame) -> Assigned: ...


M = TypeVar("M", bound=FittedModel)
S = TypeVar("S")


class Comparator(Generic[M]):
    """A `Learner` that leaves what it learned in `model`. Without `columns`, the data implies them."""

    model: M
    units: Rows | None = None
    """Each row's cluster or patient, which tuning then keeps whole. `X` must be indexed by position in it."""

    def __init__(self, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        self.columns, self.seed = columns, seed

    def fit(self, X: pd.DataFrame, rewards: Floats) -> Self:
        X, rewards = as_frame(X), np.asarray(rewards, dtype=float)
        if rewards.ndim != 2 or len(rewards) != len(X) or not len(X) or not np.isfinite(rewards).all():
            raise InputError(
                f"Give a finite reward for each arm and each of the {len(X)} patients in X.", "rewards"
            )
        columns = [describe(name, X[name]) for name in X.columns] if self.columns is None else self.columns
        self.model = self._learn(X, standardized(rewards), tuple(columns))
        return self

    def predict(self, X: pd.DataFrame) -> Assigned:
        return self.model.predict(as_frame(X))

    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> M:
        raise NotImplementedError

    def _split(self, index: "pd.Index[int]", rewards: Floats) -> tuple[Rows, Rows]:
        return validation_split(rewards, self.seed, None if self.units is None else self.units[index])


def standardized(rewards: Floats) -> Floats:
    """Rewards above each patient's worst arm, whose largest averages 1, so that one grid suits any unit."""
    rewards = rewards - rewards.min(axis=1, keepdims=True)
    if not rewards.any():
        return rewards
    rewards = rewards / rewards.max()
    return np.asarray(rewards / rewards.max(axis=1).mean())


def regrets(rewards: Floats) -> Floats:
    """What each patient loses on each arm, against their own best one."""
    return np.asarray(rewards.max(axis=1, keepdims=True) - rewards)


def best_arm(rewards: Floats) -> int:
    """For these patients as a group. Among equals, the first."""
    return int(rewards.sum(axis=0).argmax())


def one_arm_suits_all(rewards: Floats) -> bool:
    return not regrets(rewards).any(axis=0).all()


def validation_split(rewards: Floats, seed: int, units: Rows | None = None) -> tuple[Rows, Rows]:
    """Training and validation rows, stratified by each patient's best arm. A unit's rows stay together."""
    if units is not None:
        _, first, unit = np.unique(units, return_index=True, return_inverse=True)
        held_units = np.isin(unit, validation_split(rewards[first], seed)[1])
        return np.flatnonzero(~held_units), np.flatnonzero(held_units)
    order = np.random.default_rng(seed).permutation(len(rewards))
    strata = np.where(np.ptp(rewards, axis=1) > 0, rewards.argmax(axis=1), -1)[order]
    held = np.zeros(len(rewards), dtype=bool)
    for alike in (order[strata == stratum] for stratum in np.unique(strata)):
        held[alike[: int(VALIDATION_SHARE * len(alike))]] = True
    return np.flatnonzero(~held), np.flatnonzero(held)


def best_setting(trials: Iterable[tuple[S, Assigned]], rewards: Floats) -> S:
    """The setting whose assignments earn most. Among equals the first wins, so list simple ones first."""
    patients = np.arange(len(rewards))
    return max(trials, key=lambda trial: round(float(rewards[patients, trial[1]].sum()), 9))[0]
