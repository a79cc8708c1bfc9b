"""What the evidence says, as values. Every number is in the outcome's own units and direction."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Policy, Verdict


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
    vs_arms: tuple[Estimate, ...]
    """The policy minus giving everyone each arm, net of any least worthwhile benefit and weights."""
    verdict: Verdict
    """Under a budget, the rivals are the arms that are not costly, and `vs_random`."""
    vs_random: Estimate | None = None
    """Under a budget: the policy minus giving the same share of patients the costly arm at random."""
    shares: tuple[float, ...] = ()
    """The share of held-out patients assigned each arm."""
    further: tuple[Estimate, ...] = ()
    """Like `value`, for each further outcome."""
    net_value: Estimate | None = None
    """`value` with the further outcomes counted by their weights. None if there are no weights."""
    outweighed: bool = False
    """Whether the rules would have helped, had they not brought more of a competing event such as death."""


@dataclass(frozen=True)
class ArmValues:
    """One outcome if everyone were given the same arm."""

    values: tuple[Estimate, ...]
    differences: tuple[tuple[Estimate, ...], ...]
    """`differences[a][b]` is arm a minus arm b."""


@dataclass(frozen=True)
class SingleArms:
    """Giving everyone the same arm."""

    values: tuple[Estimate, ...]
    differences: tuple[tuple[Estimate, ...], ...]
    """`differences[a][b]` is arm a minus arm b, with no least benefit taken off."""
    best: int
    """By the estimates, net of any least worthwhile benefit."""
    clearly: bool
    """Whether `best` beats every other arm, allowing for the number of comparisons."""
    further: tuple[ArmValues, ...] = ()
    """For each further outcome."""
    weighted: ArmValues | None = None
    """The main outcome with the further ones counted by their weights. None if there are no weights."""
    competing_shares: tuple[float, ...] = ()
    """For each arm, the share who had the competing event by the horizon."""
    outweighed: tuple[int, ...] = ()
    """The further outcomes without a weight on which `best` did worse, so that it is not called better."""

    @property
    def net(self) -> ArmValues:
        """What `best` was chosen by, before any least benefit is taken off."""
        return self.weighted or ArmValues(self.values, self.differences)

    def versus_best(self, check: HeldOutEvaluation) -> Estimate:
        return check.vs_arms[self.best]


@dataclass(frozen=True)
class Quarter:
    """A quarter of the patients, ranked by a model that was fitted without them."""

    patients: int
    effect: Estimate
    """The first arm of `Heterogeneity.contrast` minus the second, from doubly robust scores."""
    reference: float
    """Their mean outcome on the second arm of the contrast."""


@dataclass(frozen=True)
class Heterogeneity:
    """Whether benefit varies between patients. It can vary while one arm is best for all."""

    p_value: float
    """For the hypothesis that the arms differ by the same amount in every kind of patient."""
    modifiers: tuple[str, ...]
    """The columns that benefit seems to vary with, likeliest first. Empty unless it `varies`."""
    contrast: tuple[int, int]
    """The two arms whose difference the quarters show: the best besides the control, and the control."""
    by_risk: tuple[Quarter, ...]
    """From the best outlook to the worst."""
    by_benefit: tuple[Quarter, ...]
    """From the least predicted benefit to the most."""

    @property
    def varies(self) -> bool:
        return self.p_value < 0.05


@dataclass(frozen=True, eq=False)
class PatientEstimates:
    """Shrunken estimates for each row of the cohort, with a column for each arm."""

    expected: NDArray[np.float64]
    """The expected outcome, from smoothed effects fitted to all patients."""
    held_out: NDArray[np.float64]
    """The same, from smoothed effects fitted without the patient."""
    benefit_rank: NDArray[np.float64]
    """From 0 to 1, where the held-out benefit of each arm over the first stands within the patient's fold.

    Order patients by this. In `held_out`, a fold's level is negatively correlated with its own outcomes.
    """


@dataclass(frozen=True)
class SizePoint:
    """One size on the trade-off chart. Its policy carries its own verdict in `policy.provenance`."""

    rules: int
    conditions: int | None
    policy: Policy
    training: float
    check: HeldOutEvaluation
    chosen: bool


@dataclass(frozen=True, eq=False)
class Stability:
    policies: tuple[Policy, ...]
    """One for each resample."""
    usage: dict[str, float]
    """For each covariate, the share of resamples whose rules use it."""
    cut_offs: dict[str, tuple[float, ...]]
    arm_shares: NDArray[np.float64]
    """For each patient and arm, the share of resamples that assign it."""

    def agreement(self, assigned: NDArray[np.integer]) -> NDArray[np.float64]:
        """How often each patient keeps the arm in `assigned`."""
        return self.arm_shares[np.arange(len(assigned)), np.asarray(assigned, dtype=np.intp)]


@dataclass(frozen=True)
class Balance:
    """Standardised mean differences between the arms, before and after weighting."""

    label: str
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Overlap:
    propensity: NDArray[np.float64]
    """Each patient's estimated chance of each arm, before clipping."""
    balance: tuple[Balance, ...]
    extreme_share: float
    """The share of patients whose chance of one arm is under 5%."""
    poor: bool
