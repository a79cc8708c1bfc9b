"""One policy of an analysis, together with the evidence that belongs to that policy and no other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import HeldOutEvaluation
from iopl.evidence.group_effects import leading_contrast
from iopl.evidence.subgroups import Contrast
from iopl.policy import Policy
from iopl.policy.verdict import Finding
from iopl.report.empirical_value import EmpiricalValue, empirical_value
from iopl.report.trial_source import extent
from iopl.result import Result


@dataclass(frozen=True, eq=False)
class EvaluatedPolicy:
    """`check` is None for a policy that was edited by hand, or whose analysis has no held-out check."""

    result: Result
    policy: Policy
    """The fitted policy, another size from the trade-off chart, or an edited variant."""
    check: HeldOutEvaluation | None

    @staticmethod
    def fitted(result: Result) -> "EvaluatedPolicy":
        return EvaluatedPolicy(result, result.policy, result.check)

    @property
    def cohort(self) -> Cohort:
        return self.result.cohort

    @property
    def is_fitted(self) -> bool:
        return self.policy == self.result.policy

    @cached_property
    def assigned(self) -> NDArray[np.intp]:
        return self.policy.assign(self.cohort.covariates)

    @property
    def training(self) -> EmpiricalValue:
        return empirical_value(self.result, self.assigned)

    @property
    def training_cost(self) -> float:
        """The mean least worthwhile benefit of the arms that the policy gives these patients."""
        costs = np.array(self.result.settings.costs(self.cohort.arms))
        return float(np.average(costs[self.assigned], weights=self.cohort.weights))

    def asked(self, *, simulated: bool) -> str:
        """The question, to stand above the answer. It leaves out a population that the headline names."""
        question = self.result.question
        if question.population in self.policy.provenance.headline:
            question = replace(question, population="")
        return extent(self.cohort, question, simulated=simulated)

    @property
    def caveat(self) -> str:
        """What a reader must know of a policy that is not the analysis's own. Empty for that one."""
        if self.is_fitted:
            return ""
        if self.check is None:
            return "This policy was edited by hand. The analysis's held-out check does not apply to it."
        if self.policy.provenance.finding is Finding.TAILORING_HELPS or not self.policy.rules:
            return (
                "This is another size of policy, opened for exploring. A size that is picked by its result "
                "looks better than it is, so the analysis's own answer is the one to quote."
            )
        return (
            "These rules are not supported by the evidence. They are shown for exploring only, and are not "
            "the policy that the analysis arrived at."
        )


def main_contrast(result: Result) -> Contrast:
    """The best arm besides the control, and the control."""
    return leading_contrast(result.arms, result.heterogeneity, result.cohort.outcome.sign)
