"""A policy's question and evidence, which are saved with it so that it can be judged without the trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

EvidenceState = Literal["tailoring_helps", "one_arm_better", "unsettled", "rules_worse", "unchecked"]


@dataclass(frozen=True)
class Provenance:
    question: str = ""
    verdict: str = "not_checked"
    sentence: str = "These rules have not been checked on held-out patients."
    origin: str = ""
    """For an edited policy, what it was made from."""
    headline: str = ""
    """The answer in a few words that are true when read alone. Empty in files of the first release."""
    better_arm: int | None = None
    """The position of the arm that was shown to be the best for everyone, if one was."""
    training: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """What validation needs to know of the training patients, as plain JSON that identifies nobody."""
    outcome: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """What the rules aim at: kind, label, better, unit, horizon, min_benefit, costly_arm and max_share."""

    @property
    def state(self) -> EvidenceState:
        """How firmly one may speak of the rules. Only under "tailoring_helps" do they recommend."""
        if self.verdict == "not_shown":
            return "unsettled" if self.better_arm is None else "one_arm_better"
        if self.verdict == "single_arm_better":
            return "rules_worse"
        return "tailoring_helps" if self.verdict == "tailoring_helps" else "unchecked"
