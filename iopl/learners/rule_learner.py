"""The full search, for either arm inside the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.learners.default_arm import SIDES, merit
from iopl.learners.protocol import SearchSummary
from iopl.policy import Column, Policy
from iopl.policy.policy import Side
from iopl.progress import SILENT, Monitor, Update
from iopl.search import solve


@dataclass
class RuleLearner:
    max_rules: int = 3
    max_conditions: int | None = None
    penalty: float = 0.0
    min_patients: int = 1
    one_sided: bool = False
    columns: Sequence[Column] | None = None
    solver: str = "auto"
    time_limit: float | None = None
    effort: Any = "default"
    seed: int = 0
    monitor: Monitor = SILENT
    policy: Policy = field(init=False, repr=False, compare=False)
    search: SearchSummary = field(init=False, repr=False, compare=False)

    def fit(self, X: Any, gain: NDArray[np.float64], known: Sequence[Policy] = ()) -> Self:
        """`known` are policies within the limits, of which one is kept if the search does no better."""
        started = perf_counter()
        self._indexed = gain.ndim == 2  # TRANSITION: a gain in place of rewards, and flags in place of arms.
        gain = gain[:, 1] - gain[:, 0] if self._indexed else gain
        policies, ends = list(known), []
        for turn, (inner, factor) in enumerate(SIDES):
            offset = float(gain.mean()) if inner == "control" else 0.0
            left = self.time_limit and max(self.time_limit - (perf_counter() - started), 1e-3) / (2 - turn)
            solution = solve(
                X,
                factor * gain,
                max_rules=self.max_rules,
                penalty=self.penalty,
                max_conditions=self.max_conditions,
                min_patients=self.min_patients,
                solver=self.solver,
                time_limit=left,
                seed=self.seed,
                columns=self.columns,
                one_sided=self.one_sided,
                effort=self.effort,
                monitor=self._monitor_for(turn, inner, offset),
            )
            policies.append(solution.policy.with_inner(inner))
            ends.append((solution.status, solution.bound + offset))
        self.policy = max(policies, key=lambda policy: self._merit(policy, X, gain))
        objective = float(np.mean(gain * self.policy.treats(X))) - self.penalty * len(self.policy.rules)
        # A side is settled by its own proof, or by a bound that the other side's policy has reached.
        unsettled = [(status, bound) for status, bound in ends if status != "optimal" and bound > objective]
        status, bound = max(unsettled, key=lambda end: end[1], default=("optimal", objective))
        self.search = SearchSummary(status, objective, bound, perf_counter() - started)
        return self

    def predict(self, X: pd.DataFrame) -> NDArray[Any]:
        return self.policy.assign(X) if self._indexed else self.policy.treats(X)

    def _merit(self, policy: Policy, X: Any, gain: NDArray[np.float64]) -> tuple[Any, ...]:
        conditions = sum(len(rule.conditions) for rule in policy.rules)
        return merit(gain, policy.treats(X), self.penalty, len(policy.rules), conditions, policy.inner)

    def _monitor_for(self, turn: int, inner: Side, offset: float) -> Monitor:
        def report(update: Update) -> None:
            best = None if update.best is None else update.best + offset
            policy = update.policy and update.policy.with_inner(inner)
            self.monitor.part(turn / 2, (turn + 1) / 2).report(replace(update, best=best, policy=policy))

        return Monitor(report, self.monitor.stopped)
