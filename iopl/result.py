"""Everything that one analysis found."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.evidence.findings import (
    HeldOutEvaluation,
    Heterogeneity,
    Overlap,
    PatientEstimates,
    SingleArms,
    SizePoint,
    Stability,
)
from iopl.learners.protocol import SearchSummary
from iopl.policy import Policy
from iopl.scores.scores import Scores
from iopl.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Result:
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
    """None if the fit was stopped before the check had finished."""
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

    @property
    def verdict(self) -> str:
        return self.policy.provenance.verdict

    @property
    def sentence(self) -> str:
        return self.policy.provenance.sentence

    def __repr__(self) -> str:
        return f"{self.sentence}\n\n{self.policy}"

    def to_dict(self) -> dict[str, Any]:
        """What `iopl fit --json` prints. docs/interface.md describes it."""
        cohort, treated = self.cohort, int(self.cohort.is_treated.sum())
        return {
            "verdict": self.verdict,
            "sentence": self.sentence,
            "patients": {
                "read": cohort.rows_read,
                "analyzed": len(cohort),
                "treated": treated,
                "control": len(cohort) - treated,
                "excluded": [{"reason": each.reason, "rows": each.total} for each in cohort.exclusions],
            },
            "outcome": {
                key: getattr(cohort.outcome, key) for key in ("kind", "label", "better", "unit", "horizon")
            },
            "policy": self.policy.to_dict(),
            "values": {
                "training": {"estimate": self.training},
                "held_out": self.check and asdict(self.check.value),
                "all_treated": asdict(self.arms.treated),
                "all_control": asdict(self.arms.control),
            },
            "differences": {
                "policy_vs_treated": self.check and asdict(self.check.vs_treated),
                "policy_vs_control": self.check and asdict(self.check.vs_control),
                "treated_vs_control": asdict(self.arms.difference),
            },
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
            "search": asdict(self.search),
            "warnings": list(self.warnings),
        }
