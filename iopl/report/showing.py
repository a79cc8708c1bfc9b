"""One policy of an analysis, together with the evidence that belongs to that policy and no other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import HeldOutEvaluation
from iopl.plots.style import Theme, theme
from iopl.policy import Policy
from iopl.result import Result


@dataclass(frozen=True, eq=False)
class Showing:
    result: Result
    policy: Policy
    """The fitted policy, another size from the trade-off chart, or an edited variant."""
    check: HeldOutEvaluation | None
    dark: bool = False

    @staticmethod
    def fitted(result: Result) -> "Showing":
        return Showing(result, result.policy, result.check)

    @property
    def cohort(self) -> Cohort:
        return self.result.cohort

    @property
    def colors(self) -> Theme:
        return theme(self.dark)

    @property
    def is_fitted(self) -> bool:
        return self.policy == self.result.policy

    @cached_property
    def treats(self) -> NDArray[np.bool_]:
        return self.policy.treats(self.cohort.covariates)

    @property
    def training(self) -> float:
        return float(self.result.scores.under(self.treats).mean())

    @property
    def training_lead(self) -> float:
        """The training value less the better single arm's, net of any least worthwhile benefit."""
        sign = self.cohort.outcome.sign
        effect = sign * self.result.scores.gain(sign, self.result.settings.cost)
        return float(np.mean(effect * (self.treats - float(self.result.arms.better == "treated"))))

    @property
    def caveat(self) -> str:
        """What a reader must know of a policy that is not the analysis's own. Empty for that one."""
        if self.is_fitted:
            return ""
        if self.check is None:
            return "This policy was edited by hand. The analysis's held-out check does not apply to it."
        if self.check.verdict == "tailoring_helps" or not self.policy.rules:
            return (
                "This is another size of policy, opened for exploring. Picking a size by its result "
                "flatters that result, so the analysis's own verdict is the one to quote."
            )
        return (
            "These rules are not supported by the evidence. They are shown for exploring only, and are not "
            "the policy that the analysis arrived at."
        )
