"""The paper's learner behind the protocol that the comparators follow."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from iopl.learners.protocol import SearchSummary
from iopl.learners.rules import RuleSearch, Size
from iopl.policy import Arm, Policy


@dataclass
class RuleLearner:
    """At most `max_rules` rules, fitted to the rewards as they are, with no rounding of cut-offs."""

    max_rules: int = 3
    max_conditions: int | None = None
    penalty: float = 0.0
    min_patients: int = 1
    solver: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    policy: Policy = field(init=False, repr=False, compare=False)
    search: SearchSummary = field(init=False, repr=False, compare=False)

    def fit(self, X: Any, rewards: NDArray[np.float64]) -> Self:
        names = ["treatment"] if rewards.shape[1] == 2 else [f"arm {k}" for k in range(1, rewards.shape[1])]
        arms = [Arm(k, name) for k, name in enumerate(["control", *names])]
        search = RuleSearch(
            X, None, arms, min_patients=self.min_patients, penalty=self.penalty, clinical_cutoffs=False
        )
        size = Size(self.max_rules, self.max_conditions)
        found = search.fit_exact(
            rewards, size, seed=self.seed, solver=self.solver, time_limit=self.time_limit
        )
        assert found.search is not None
        self.policy, self.search = found.policy(), found.search
        return self

    def predict(self, X: Any) -> NDArray[np.intp]:
        return self.policy.assign(X)
