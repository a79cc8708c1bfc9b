"""Everything that one analysis found."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.codec import to_plain
from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.display import ShownInNotebook
from iopl.evidence.findings import (
    Estimate,
    HeldOutEvaluation,
    Heterogeneity,
    Overlap,
    PatientEstimates,
    SingleArms,
    SizePoint,
    Stability,
)
from iopl.evidence.further import FurtherEstimates, net_scores
from iopl.learners.protocol import SearchSummary
from iopl.policy import Policy
from iopl.question import Question
from iopl.scores.scores import Scores
from iopl.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Result(ShownInNotebook):
    """What `iopl.analyze` found. In a notebook it shows its answer and flowchart.

    Its public members are `policy`, `verdict`, `answer`, `sentence`, `warnings` and `to_dict()`.
    """

    setup: Setup
    settings: Settings
    cohort: Cohort
    scores: Scores
    """Doubly robust and cross-fitted, whatever the rules were fitted with."""
    rewards: NDArray[np.float64]
    """What the search was given, for each patient and arm."""
    policy: Policy
    """Its `provenance` holds the question, the verdict and the verdict's sentence."""
    training: float
    """The policy's value on the patients it was fitted to. It flatters, and is no evidence."""
    empirical_risk: float
    """The paper's J_n, from the scores that the rules were fitted with. Lower is better."""
    arms: SingleArms
    check: HeldOutEvaluation | None
    """None if the fit was stopped first, or the design leaves too little to judge by."""
    sizes: tuple[SizePoint, ...]
    search: SearchSummary
    warnings: tuple[str, ...]
    versions: dict[str, str]
    overlap: Overlap | None = None
    stability: Stability | None = None
    heterogeneity: Heterogeneity | None = None
    """None, like `estimates`, without a held-out check and in analyses stored by the first release."""
    estimates: PatientEstimates | None = None
    unchecked: str = ""
    """Why there is no `check`, as a sentence."""
    own_models: dict[str, str] = field(default_factory=dict)
    """By argument, the estimators and exact values that a Python caller gave in place of ours."""
    method_scores: Scores | None = None
    """The net scores of the chosen method, if it is not the doubly robust one."""
    further: tuple[FurtherEstimates, ...] = ()
    """For each of the cohort's further outcomes."""

    @cached_property
    def net_scores(self) -> Scores:
        """`scores`, with the further outcomes counted by their weights. Rules are judged by these."""
        return net_scores(self.scores, self.cohort, self.further)

    @property
    def question(self) -> Question:
        return Question.of(self.cohort, self.setup, self.settings)

    @property
    def verdict(self) -> str:
        """One of "tailoring_helps", "not_shown", "single_arm_better" and "not_checked"."""
        return self.policy.provenance.verdict.value

    @property
    def sentence(self) -> str:
        return self.policy.provenance.sentence

    @property
    def answer(self) -> str:
        """The sentences that lead the Results page."""
        return answer_of(self.policy)

    @property
    def confirming_patients(self) -> int | None:
        """The size of a trial that could confirm the rules. None without rules or a held-out benefit."""
        return self.policy.provenance.training.get("confirming_patients")

    def __repr__(self) -> str:
        return f"{self.answer}\n\n{self.policy}" if self.policy.rules else self.answer

    def to_dict(self) -> dict[str, Any]:
        """What `iopl fit --json` prints. docs/interface.md describes it."""
        shared = evidence_as_dict(self.cohort, self.policy, self.arms, self.check)
        shared["values"] = {"training": {"estimate": self.training}, **shared["values"]}
        return {
            **shared,
            "heterogeneity": self.heterogeneity and to_plain(self.heterogeneity),
            "confirming_patients": self.confirming_patients,
            "sizes": [
                {
                    "rules": point.rules,
                    "conditions": point.conditions,
                    "training": point.training,
                    "held_out": asdict(point.check.value),
                    "chosen": point.chosen,
                }
                for point in self.sizes
            ],
            "stability": self.stability and {"usage": self.stability.usage},
            "models": {"outcome_model": self.settings.outcome_model, **self.own_models},
            "search": asdict(self.search),
            "warnings": list(self.warnings),
        }


def answer_of(policy: Policy) -> str:
    return ". ".join(filter(None, [policy.provenance.headline, policy.provenance.sentence]))


def evidence_as_dict(
    cohort: Cohort, policy: Policy, arms: SingleArms, check: HeldOutEvaluation | None
) -> dict[str, Any]:
    """The keys that a fit and a validation share. Beyond two arms, those of treated and control are null."""
    names, design = [arm.name for arm in cohort.arms], cohort.design

    def by_name(estimates: Sequence[Estimate]) -> dict[str, Any]:
        return dict(zip(names, map(asdict, estimates), strict=True))

    def two_arm(estimates: Sequence[Estimate] | None, arm: int) -> dict[str, float] | None:
        return asdict(estimates[arm]) if estimates and len(names) == 2 else None

    vs_arms = check.vs_arms if check else None
    return {
        "verdict": policy.provenance.verdict.value,
        "answer": answer_of(policy),
        "sentence": policy.provenance.sentence,
        "details": policy.provenance.details,
        "patients": {
            "read": cohort.rows_read,
            "analyzed": cohort.patients,
            "treated": cohort.arm_sizes[1] if len(names) == 2 else None,
            "control": cohort.arm_sizes[0] if len(names) == 2 else None,
            "arms": dict(zip(names, cohort.arm_sizes, strict=True)),
            "excluded": [{"reason": each.reason, "rows": each.total} for each in cohort.exclusions],
        },
        "design": {
            "rows": len(cohort),
            "clusters": design.clusters,
            "imputations": design.imputations,
            "columns": design.sources,
        },
        "outcome": cohort.outcome.record(),
        "outcomes": {
            each.name: {
                **each.outcome.record(),
                "weight": each.weight,
                "arms": by_name(arms.further[k].values),
                "vs_first_arm": by_name([row[0] for row in arms.further[k].differences]),
                "held_out": asdict(check.further[k]) if check else None,
            }
            for k, each in enumerate(cohort.further)
        },
        "policy": policy.to_dict(),
        "values": {
            "held_out": check and asdict(check.value),
            "all_treated": two_arm(arms.values, 1),
            "all_control": two_arm(arms.values, 0),
            "arms": by_name(arms.values),
            "weighted_arms": arms.weighted and by_name(arms.weighted.values),
        },
        "differences": {
            "policy_vs_treated": two_arm(vs_arms, 1),
            "policy_vs_control": two_arm(vs_arms, 0),
            "treated_vs_control": two_arm(arms.differences[1], 0),
            "weighted_vs_first_arm": arms.weighted and by_name([row[0] for row in arms.weighted.differences]),
            "policy_vs_arms": vs_arms and by_name(vs_arms),
            "policy_vs_random": check and check.vs_random and asdict(check.vs_random),
        },
    }
