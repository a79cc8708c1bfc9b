"""A policy's question and evidence, which are saved with it so that it can be judged without the trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from iopl.policy.verdict import Finding, Verdict


@dataclass(frozen=True)
class Provenance:
    question: str = ""
    verdict: Verdict = Verdict.NOT_CHECKED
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
    """The question's outcome, amounts and population, as `Question.record` writes them."""
    details: str = ""
    """What `sentence` leaves for those who want more."""

    @property
    def in_full(self) -> str:
        """All that follows the headline."""
        return f"{self.sentence} {self.details}".strip()

    def __post_init__(self) -> None:
        # Files and callers give the verdict as text.
        object.__setattr__(self, "verdict", Verdict.read(self.verdict))

    @property
    def finding(self) -> Finding:
        """How firmly one may speak of the rules."""
        return Finding.of(self.verdict, has_better_arm=self.better_arm is not None)

    @property
    def is_net(self) -> bool:
        """Whether the evidence counts a least benefit, or further outcomes by their weights."""
        further = self.outcome.get("further")
        weights = (
            [each.get("weight") for each in further if isinstance(each, dict)]
            if isinstance(further, list)
            else []
        )
        return bool(self.outcome.get("min_benefit")) or any(weights)

    @property
    def population(self) -> str:
        """Such as "patients whose sex is female". Empty if the evidence is of all the trial's patients."""
        return str(self.outcome.get("population") or "")
