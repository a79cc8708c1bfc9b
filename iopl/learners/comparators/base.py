"""What the comparators share: reading covariates, scaling gains, and tuning on a validation split."""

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

VALIDATION_SHARE = 0.2


class Model(Protocol):
    def predict(self, X: pd.DataFrame) -> Flags: ...


M = TypeVar("M", bound=Model)
S = TypeVar("S")


class Comparator(Generic[M]):
    """A `Learner` that leaves what it learned in `model`. Without `columns`, the data implies them."""

    model: M

    def __init__(self, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        self.columns, self.seed = columns, seed

    def fit(self, X: pd.DataFrame, gain: Floats) -> Self:
        X, gain = as_frame(X), np.asarray(gain, dtype=float)
        if gain.shape != (len(X),) or not len(X) or not np.isfinite(gain).all():
            raise InputError(f"Give one finite gain for each of the {len(X)} patients in X.", "gain")
        columns = [describe(name, X[name]) for name in X.columns] if self.columns is None else self.columns
        self.model = self._learn(X, scaled(gain), tuple(columns))
        return self

    def predict(self, X: pd.DataFrame) -> Flags:
        return self.model.predict(as_frame(X))

    def _learn(self, X: pd.DataFrame, gain: Floats, columns: tuple[Column, ...]) -> M:
        raise NotImplementedError


def scaled(gain: Floats) -> Floats:
    """Gains of mean size 1, so that one grid suits any unit. A shift would change who benefits."""
    if not gain.any():
        return gain
    gain = gain / np.abs(gain).max()
    return gain / np.abs(gain).mean()


def validation_split(gain: Floats, seed: int) -> tuple[Rows, Rows]:
    """Training and validation rows. Both signs of gain reach the training rows if the data has both."""
    order = np.random.default_rng(seed).permutation(len(gain))
    held = np.zeros(len(gain), dtype=bool)
    for alike in (order[gain[order] > 0], order[gain[order] < 0], order[gain[order] == 0]):
        held[alike[: int(VALIDATION_SHARE * len(alike))]] = True
    return np.flatnonzero(~held), np.flatnonzero(held)


def best_setting(trials: Iterable[tuple[S, Flags]], gain: Floats) -> S:
    """The setting whose recommendations gain most. Among equals the first wins, so list simple ones first."""
    return max(trials, key=lambda trial: round(float(gain[trial[1]].sum()), 9))[0]
