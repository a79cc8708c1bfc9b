"""Everything that one analysis found."""

from dataclasses import dataclass

from iopl.data.cohort import Cohort
from iopl.data.setup import Setup
from iopl.evidence.findings import Check, Overlap, SingleArms, SizePoint, Stability
from iopl.policy import Policy
from iopl.scores.scores import Scores
from iopl.settings import Settings


@dataclass(frozen=True)
class SearchSummary:
    status: str
    objective: float
    bound: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Result:
    setup: Setup
    settings: Settings
    cohort: Cohort
    scores: Scores
    policy: Policy
    """Its `provenance` holds the question, the verdict and the verdict's sentence."""
    training: float
    """The policy's value on the patients it was fitted to. It flatters, and is no evidence."""
    empirical_risk: float
    """The paper's J_n, from the scores that the rules were fitted with. Lower is better."""
    arms: SingleArms
    check: Check | None
    """None if the fit was stopped before the check had finished."""
    sizes: tuple[SizePoint, ...]
    search: SearchSummary
    warnings: tuple[str, ...]
    versions: dict[str, str]
    overlap: Overlap | None = None
    stability: Stability | None = None

    @property
    def verdict(self) -> str:
        return self.policy.provenance.verdict

    @property
    def sentence(self) -> str:
        return self.policy.provenance.sentence
