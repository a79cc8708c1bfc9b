"""What a validation found."""

from dataclasses import asdict, dataclass, field
from typing import Any

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.policy import Policy
from iopl.question import Question
from iopl.result import answer_of, evidence_as_dict
from iopl.settings import Settings


@dataclass(frozen=True)
class RuleEffect:
    """The patients whom one rule takes, or whom none takes."""

    rule: int | None
    """Its number, from 1. None is the default."""
    arm: int
    patients: int
    versus: dict[int, Estimate]
    """Their outcome on `arm` minus that on each other arm. An arm that too few of them had is left out."""
    further: tuple[dict[int, Estimate], ...] = ()
    """The same for each further outcome."""
    net: dict[int, Estimate] = field(default_factory=dict)
    """The same with the further outcomes counted by their weights."""


@dataclass(frozen=True)
class PopulationShift:
    """One characteristic in the policy's training patients and in the new trial, as text."""

    characteristic: str
    training: str
    validation: str
    standardized_difference: float | None
    """New minus old, in standard deviations. None where the policy file keeps too little to tell."""


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """What `iopl.validate` found.

    Its public members are `verdict`, `answer`, `sentence`, `warnings` and `to_dict()`.
    """

    cohort: Cohort
    question: Question
    policy: Policy
    """The rules as they were given, with this trial's patient counts and verdict."""
    arms: SingleArms
    check: HeldOutEvaluation | None
    rules: tuple[RuleEffect, ...]
    populations: tuple[PopulationShift, ...]
    confirming_patients: int | None
    """What the held-out benefit of the policy's own analysis called for."""
    warnings: tuple[str, ...]

    @property
    def settings(self) -> Settings:
        return self.question.settings

    @property
    def verdict(self) -> str:
        return self.policy.provenance.verdict.value

    @property
    def sentence(self) -> str:
        return self.policy.provenance.sentence

    @property
    def answer(self) -> str:
        return answer_of(self.policy)

    def __repr__(self) -> str:
        return f"{self.answer}\n\n{self.policy}" if self.policy.rules else self.answer

    def to_dict(self) -> dict[str, Any]:
        """What `iopl validate --json` prints."""
        names = [arm.name for arm in self.cohort.arms]
        return {
            **evidence_as_dict(self.cohort, self.policy, self.arms, self.check),
            "rules": [
                {
                    "rule": each.rule,
                    "arm": names[each.arm],
                    "patients": each.patients,
                    "versus": {names[arm]: asdict(effect) for arm, effect in each.versus.items()},
                }
                for each in self.rules
            ],
            "populations": [asdict(each) for each in self.populations],
            "confirming_patients": self.confirming_patients,
            "warnings": list(self.warnings),
        }
