"""What the evidence allows to be said, decided before any of it is worded."""

from dataclasses import dataclass

from scipy.special import ndtri

from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.evidence.intervals import good_side
from iopl.policy import Finding, Verdict
from iopl.question import Question


@dataclass(frozen=True)
class Rival:
    """A way of not tailoring, which a policy must beat."""

    words: str
    lead: Estimate
    """The policy minus this rival."""
    arm: int | None
    """None for the costly arm given at random."""


@dataclass(frozen=True)
class Ranking:
    """How the single arms stand against each other, net of any least worthwhile benefit."""

    arms: SingleArms
    runner_up: int
    """The arm that is hardest to tell from the best."""
    leads_alone: bool
    """Whether the best arm would be clearly ahead of the runner-up, had they been the only two."""
    behind: tuple[int, ...]
    """The remaining arms that are clearly behind the best, allowing for the number of pairs (Bonferroni)."""


@dataclass(frozen=True)
class Overspend:
    """In a second trial, fixed rules give the costly arm to more patients than the budget allows."""

    share: float
    clearly: bool
    """Whether by more than two samples of the same patients would differ."""


@dataclass(frozen=True)
class Conclusion:
    verdict: Verdict
    ranking: Ranking
    rival: Rival | None
    """The hardest to beat. None if there was no check."""
    overspend: Overspend | None = None
    control: Rival | None = None
    """Giving everyone the first arm, if a budget allows it."""
    outweighed: bool = False
    """Whether the rules would have helped, but for the competing event."""

    @property
    def better_arm(self) -> int | None:
        """The arm that was shown to be the best for everyone, if one was."""
        arms = self.ranking.arms
        return arms.best if arms.clearly and self.rival else None

    @property
    def finding(self) -> Finding:
        return Finding.of(self.verdict, self.better_arm is not None)


def conclude(
    question: Question,
    arms: SingleArms,
    check: HeldOutEvaluation | None,
    *,
    has_rules: bool,
    overspend: Overspend | None = None,
) -> Conclusion:
    ranking = rank_arms(question, arms)
    if check is None:
        return Conclusion(Verdict.NOT_CHECKED, ranking, None)
    verdict = Verdict(check.verdict)
    if verdict is Verdict.TAILORING_HELPS and (not has_rules or (overspend and overspend.clearly)):
        # Rules that break the budget do not answer the question that was asked.
        verdict = Verdict.NOT_SHOWN
    against = rivals(question, check)
    control = next((rival for rival in against if rival.arm == 0), None)
    return Conclusion(verdict, ranking, against[0], overspend, control, check.outweighed and has_rules)


def rank_arms(question: Question, arms: SingleArms) -> Ranking:
    best, costs = arms.best, question.costs
    # How far the best arm is ahead of each other, in half-widths of the 95% interval.
    leads = {}
    for arm, difference in enumerate(arms.net.differences[best]):
        if arm != best:
            net = question.outcome.sign * difference.estimate - costs[best] + costs[arm]
            leads[arm] = net / max((difference.high - difference.low) / 2, 1e-300)
    runner_up = min(leads, key=leads.__getitem__)
    pairs = len(costs) * len(leads) / 2
    needed = ndtri(1 - 0.025 / pairs) / ndtri(0.975)
    behind = tuple(arm for arm, lead in leads.items() if arm != runner_up and lead > needed)
    return Ranking(arms, runner_up, leads[runner_up] > 1, behind)


def rivals(question: Question, check: HeldOutEvaluation) -> list[Rival]:
    """The hardest to beat comes first: one that clearly won, or else one that was not clearly beaten."""
    at_random = check.vs_random if question.budget else None
    found = [
        Rival(f"giving everyone {arm.title}", check.vs_arms[k], k)
        for k, arm in enumerate(question.arms)
        if not (at_random and question.costly[k])
    ]
    if at_random:
        found.append(Rival(f"giving {question.costly_names} to as many patients at random", at_random, None))
    sign = question.outcome.sign
    return sorted(found, key=lambda rival: (good_side(rival.lead, sign), sign * rival.lead.estimate))
