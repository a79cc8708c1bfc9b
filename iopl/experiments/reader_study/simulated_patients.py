"""Simulates a study's patients, who resemble the trial's but identify none of them."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from iopl.experiments.reader_study.design import ARM_KEYS, PatientTask
from iopl.policy import Column, as_text

CROWD = 5
"""A description that fits this many real patients singles out none of them."""
FEW_VALUES = 12
"""A number with no more distinct values than this is a scale, whose steps are kept."""
HIDDEN_EXTREMES = 2


class PatientPool:
    """Many simulated patients, from which each system takes a few that no other has taken."""

    def __init__(self, real: pd.DataFrame, columns: Sequence[Column], seed: int, size: int = 20_000) -> None:
        self._columns = columns
        self._random = np.random.default_rng(seed)
        real = real[[column.name for column in columns]]
        drawn = _rounded(_draw(real, size, self._random), like=real)
        twins = _twins(drawn, _rounded(real, like=real))
        safe = (twins == 0) | (twins >= CROWD)
        self.patients = drawn[safe].reset_index(drop=True)
        self._common = twins[safe] > 0
        self._kind = _kinds(self.patients)
        self._uses = np.zeros(size, dtype=int)

    def take(
        self, assigned: NDArray[np.intp], close_calls: NDArray[np.intp], count: int
    ) -> tuple[PatientTask, ...]:
        """Patients spread evenly over the arms that are `assigned`, so that always giving one does not pay.

        Within an arm, the fewest close calls come first: none, unless a rule such as "at most 0" leaves no
        choice. Then come patients not yet used, those like no real one, and those with every value recorded.
        """
        arms = self._random.permutation(np.resize(self._random.permutation(np.unique(assigned)), count))
        incomplete = self.patients.isna().any(axis=1).to_numpy()
        tasks = []
        for arm in arms:
            flaws = (incomplete, self._common, self._uses[self._kind], close_calls, assigned != arm)
            row = int(np.lexsort(flaws)[0])
            self._uses[self._kind[row]] += 1
            tasks.append(PatientTask(self._facts(row), ARM_KEYS[arm]))
        return tuple(tasks)

    def _facts(self, row: int) -> tuple[tuple[str, str], ...]:
        return tuple((c.title, _in_words(self.patients[c.name].iloc[row], c)) for c in self._columns)


def _draw(real: pd.DataFrame, size: int, random: np.random.Generator) -> pd.DataFrame:
    """A Gaussian copula: covariates go together as in the trial, yet no patient starts from a real one."""
    codes = real.apply(_numbers)
    normal = ndtri(codes.rank() / (codes.count() + 1)).fillna(0).to_numpy()
    covariance = normal.T @ normal + 1e-6 * np.eye(real.shape[1])
    spread = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spread, spread)
    ranks = ndtr(random.multivariate_normal(np.zeros(len(spread)), correlation, size))
    drawn = {}
    for j, (name, values) in enumerate(real.items()):
        numbers = _quantiles(codes[name].dropna().to_numpy(), ranks[:, j], _is_stepped(values))
        numbers[random.random(size) < values.isna().mean()] = np.nan
        drawn[name] = numbers
        if isinstance(values.dtype, pd.CategoricalDtype):
            drawn[name] = pd.Categorical.from_codes(
                np.nan_to_num(numbers, nan=-1).astype(int), dtype=values.dtype
            )
    return pd.DataFrame(drawn)


def _numbers(values: pd.Series) -> "pd.Series[float]":
    is_category = isinstance(values.dtype, pd.CategoricalDtype)
    return (values.cat.codes.where(values.notna()) if is_category else values).astype(float)


def _is_stepped(values: pd.Series) -> bool:
    return isinstance(values.dtype, pd.CategoricalDtype) or values.nunique() <= FEW_VALUES


def _quantiles(values: NDArray[np.float64], ranks: NDArray[np.float64], stepped: bool) -> NDArray[np.float64]:
    if stepped:
        return np.quantile(values, ranks, method="inverted_cdf")
    # The oldest or the heaviest patient could be recognised by that one value.
    return np.quantile(np.sort(values)[HIDDEN_EXTREMES:-HIDDEN_EXTREMES], ranks)


def _rounded(frame: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """To the precision of the trial's records, but no finer than a reader can use."""
    return frame.round({name: _decimals(values) for name, values in like.items() if not _is_stepped(values)})


def _decimals(values: "pd.Series[float]") -> int:
    present = values.dropna()
    spread = float(present.quantile(0.75) - present.quantile(0.25)) or float(present.std())
    finest = max(0, 2 - math.floor(math.log10(spread)))
    return next((d for d in range(finest) if (present.round(d) == present).all()), finest)


def _kinds(frame: pd.DataFrame) -> NDArray[np.intp]:
    """The same number for rows that read the same."""
    return np.asarray(frame.groupby(list(frame.columns), dropna=False, observed=True).ngroup())


def _twins(drawn: pd.DataFrame, real: pd.DataFrame) -> NDArray[np.intp]:
    """How many real patients each simulated one describes."""
    kinds = _kinds(pd.concat([drawn, real], ignore_index=True))
    return np.bincount(kinds[len(drawn) :], minlength=len(kinds))[kinds[: len(drawn)]]


def _in_words(value: float | str, column: Column) -> str:
    if pd.isna(value):
        return "not recorded"
    if isinstance(value, str):
        return column.level_title(value)
    return f"{as_text(value).replace('-', '−')} {column.unit}".strip()
