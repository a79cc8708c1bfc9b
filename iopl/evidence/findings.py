"""What the evidence says, as values. Every number is in the outcome's own units and direction."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Policy

Verdict = Literal["tailoring_helps", "not_shown", "single_arm_better"]


@dataclass(frozen=True)
class Estimate:
    """With its 95% interval."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class HeldOutEvaluation:
    """How a way of finding rules did on patients it had not seen."""

    value: Estimate
    vs_treated: Estimate
    """The policy minus giving everyone the treated arm, net of any least worthwhile benefit."""
    vs_control: Estimate
    verdict: Verdict


@dataclass(frozen=True)
class SingleArms:
    treated: Estimate
    control: Estimate
    difference: Estimate
    """Treated minus control."""
    better: Literal["treated", "control"]
    """By the estimates, net of any least worthwhile benefit."""
    clearly: bool
    """Whether the interval supports that."""

    def versus_better(self, check: HeldOutEvaluation) -> Estimate:
        return check.vs_treated if self.better == "treated" else check.vs_control


@dataclass(frozen=True)
class SizePoint:
    """One size on the trade-off chart. Its policy carries its own verdict in `policy.provenance`."""

    rules: int
    conditions: int | None
    policy: Policy
    training: float
    check: HeldOutEvaluation
    chosen: bool


@dataclass(frozen=True)
class BranchEffect:
    """The patients that one rule takes, or that none takes. With too few, means and effect are None."""

    rule: int | None
    """The rule's number, from 1. None is the "else" branch."""
    treated: int
    control: int
    treated_mean: float | None
    control_mean: float | None
    effect: Estimate | None
    """Treated minus control, doubly robust."""
    flattered: bool
    """The branch was picked on these same patients, so its effect is likely overstated."""


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """A Kaplan–Meier step curve that starts at time 0."""

    inside: bool
    treated: bool
    patients: int
    times: NDArray[np.float64]
    survival: NDArray[np.float64]


@dataclass(frozen=True)
class GroupShare:
    group: str
    patients: int
    treated: float
    """The share recommended the treated arm."""


@dataclass(frozen=True, eq=False)
class Stability:
    policies: tuple[Policy, ...]
    """One for each resample."""
    usage: dict[str, float]
    """For each covariate, the share of resamples whose rules use it."""
    cut_offs: dict[str, tuple[float, ...]]
    treated_share: NDArray[np.float64]
    """For each patient, the share of resamples that recommend the treated arm."""

    def agreement(self, treats: NDArray[np.bool_]) -> NDArray[np.float64]:
        """How often each patient keeps the recommendation in `treats`."""
        return np.where(treats, self.treated_share, 1 - self.treated_share)


@dataclass(frozen=True)
class Balance:
    """Standardised mean differences between the arms, before and after weighting."""

    label: str
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Overlap:
    propensity: NDArray[np.float64]
    """Each patient's estimated chance of the treated arm, before clipping."""
    balance: tuple[Balance, ...]
    extreme_share: float
    """The share of patients whose chance of one arm is under 5%."""
    poor: bool
