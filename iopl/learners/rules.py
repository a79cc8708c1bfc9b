"""The one route from rewards to rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import permutations
from math import ceil
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.learners.protocol import SearchSummary
from iopl.policy import Arm, Column, Policy
from iopl.progress import SILENT, Monitor, Update
from iopl.search import Grid, sketch


class Size(NamedTuple):
    rules: int
    conditions: int | None
    one_sided: bool = False
    """Whether a condition may have only one cut-off."""


@dataclass(frozen=True, eq=False)
class FittedRules:
    assigned: NDArray[np.intp]
    """The arm of every row of the table, fitted on or not."""
    objective: float
    """The weighted mean reward over the fitted rows, less that of the first arm and the penalties."""
    rules: int
    conditions: int
    policy: Callable[[], Policy] = field(repr=False)
    search: SearchSummary | None = None


class RuleSearch:
    """Fits rules to any rows of one table."""

    def __init__(
        self,
        covariates: pd.DataFrame,
        columns: Sequence[Column],
        arms: Sequence[Arm],
        *,
        min_patients: int = 1,
        penalty: float = 0.0,
        weights: Any = None,
        costly: tuple[bool, ...] | None = None,
        max_share: float | None = None,
        clinical_cutoffs: bool = True,
    ) -> None:
        X = covariates[[column.name for column in columns]].copy()
        tail = min(min_patients, len(X) // 50)
        for column in columns:
            if column.kind == "number" and tail > 1:
                values = np.sort(X[column.name].dropna())
                if len(values) > 2 * tail:
                    X[column.name] = X[column.name].clip(values[tail - 1], values[-tail])
        self._X, self._grid, self._arms = X, Grid.of(X, columns), tuple(arms)
        self._min_patients, self._penalty = min_patients, penalty
        self._weights = np.ones(len(X)) if weights is None else np.asarray(weights, dtype=float)
        self._costly = np.array(costly or [k > 0 for k in range(len(arms))])
        self._max_share = 1.0 if max_share is None else max_share

    def fit(
        self,
        rows: Any,
        rewards: NDArray[np.float64],
        sizes: Sequence[Size],
        *,
        seed: int,
        effort: float = 1.0,
        penalty: float | None = None,
    ) -> list[FittedRules]:
        """The best rules that annealing finds at each size."""
        rows = np.arange(len(self._X))[rows]
        penalty = self._penalty if penalty is None else penalty
        weights = self._weights[rows] / self._weights[rows].mean()
        least = ceil(self._min_patients * len(rows) / len(self._X) - 1e-9)
        order = sorted({Size(0, None), *sizes}, key=lambda s: (s.rules > 0 and not s.one_sided, s.rules))
        found: dict[Size, list[FittedRules]] = {size: [] for size in order}
        spread = np.abs(rewards - rewards[:, :1]).mean()
        for price in [0] if self._max_share == 1 else spread * np.array([0, 0.25, 0.5, 1, 1.5, 2]):
            priced = rewards - price * self._costly
            for default, arm in permutations(range(len(self._arms)), 2):
                gain = weights * (priced[:, arm] - priced[:, default])
                options: Any = {"penalty": penalty, "min_patients": least, "effort": effort, "seed": seed}
                for size, each in zip(order, sketch(self._grid, rows, gain, order, **options), strict=True):
                    assigned = np.where(each.inside, arm, default)
                    if np.mean(weights * self._costly[assigned[rows]]) <= self._max_share + 1e-12:
                        earned = rewards[np.arange(len(rows)), assigned[rows]] - rewards[:, 0]
                        objective = float(np.mean(weights * earned)) - penalty * each.rules
                        words = partial(_with_arms, each.policy, self._arms, arm, default)
                        found[size].append(
                            FittedRules(assigned, objective, each.rules, each.conditions, words)
                        )
        return [
            max(found[size] + found[Size(0, None)], key=lambda f: (round(f.objective, 12), -f.rules))
            for size in sizes
        ]

    def fit_exact(
        self,
        rewards: NDArray[np.float64],
        size: Size,
        *,
        start: FittedRules | None = None,
        seed: int,
        solver: str = "auto",
        time_limit: float | None = None,
        monitor: Monitor = SILENT,
    ) -> FittedRules:
        """The best rules for all rows, with a bound."""
        began, rows = perf_counter(), np.arange(len(self._X))
        fits = self.fit(rows, rewards, [size], seed=seed, effort=8)
        best = max([*fits, start] if start else fits, key=lambda f: f.objective)
        earned = (rewards - rewards[:, :1]) * (self._weights / self._weights.mean())[:, None]
        bound = max(best.objective, float(earned.max(axis=1).mean()))
        single = self.fit(rows, rewards, [Size(0, None)], seed=seed)[0].objective
        certified = (best.objective - single) / (bound - single) if bound > single else 1.0
        monitor.report(Update("Searching for rules", 1.0, best.objective, best.policy(), bound))
        summary = SearchSummary("work_limit", best.objective, bound, perf_counter() - began, 0, 0, certified)
        return replace(best, search=summary)


def _with_arms(words: Callable[[], Policy], arms: tuple[Arm, ...], arm: int, default: int) -> Policy:
    policy = words()
    rules = tuple(replace(rule, arm=arm) for rule in policy.rules)
    return replace(policy, rules=rules, arms=arms, default=default)
