"""The answer to the clinician's question, written once for every page and export."""

from dataclasses import dataclass

from scipy.special import ndtri

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.evidence.intervals import good_side
from iopl.phrases import counted, join_words
from iopl.policy import Policy, Provenance

STOPPED = "The fit stopped before the check on held-out patients."


def answer(
    cohort: Cohort,
    policy: Policy,
    check: HeldOutEvaluation | None,
    arms: SingleArms,
    *,
    costs: tuple[float, ...],
    costly: tuple[bool, ...],
    max_share: float | None,
    unchecked: str = "",
    validation: bool = False,
    searched: bool = True,
) -> Provenance:
    """The verdict on `policy`, with a headline that is true when read alone and the sentences behind it.

    `costs` is each arm's least worthwhile benefit, and `max_share` the budget for the `costly` arms.
    `unchecked` says why there is no `check`. With `validation`, a fixed policy was judged on another trial.
    `searched` is false for a policy that has no rule because none was allowed.
    """
    question = wording.question(cohort)
    if check is None:
        return _no_verdict(question, policy, unchecked or STOPPED)
    verdict: str = check.verdict
    if verdict == "tailoring_helps" and not policy.rules:
        verdict = "not_shown"
    overall = ArmComparison(cohort, arms, costs)
    rules = _RuleComparison(cohort, policy, check, costs, costly, max_share, validation)
    if not policy.rules:
        headline, parts = overall.headline(), [overall.sentences(), rules.why_no_rule(arms, searched)]
    elif verdict == "tailoring_helps":
        headline, parts = rules.helped()
    elif verdict == "single_arm_better":
        headline, parts = rules.did_worse(overall)
    else:
        headline, parts = overall.headline(), [overall.sentences(), rules.not_shown()]
        if validation:
            headline, parts = "This trial does not confirm the rules", [parts[1], f"{headline}.", parts[0]]
    rationed = max_share is not None and arms.clearly and costly[arms.best]
    if rationed and verdict == "not_shown" and searched and not validation:
        headline += ", but it is not clear who should have it first"
    if cohort.observational:
        headline += " (observational data)"
        parts.append("Arms were not randomised, so unrecorded differences between patients may explain this.")
    sentence = " ".join(filter(None, parts))
    return Provenance(
        question, verdict, sentence, headline=headline, better_arm=arms.best if arms.clearly else None
    )


def _no_verdict(question: str, policy: Policy, reason: str) -> Provenance:
    subject = "these rules have" if policy.rules else "tailoring has"
    headline = f"No verdict: {subject} not been checked"
    if reason != STOPPED:
        headline = "No verdict: these data cannot show which arm is better, or for whom"
    sentence = (
        f"{reason} So there is no evidence for or against {'these rules' if policy.rules else 'tailoring'}."
    )
    return Provenance(question, "not_checked", sentence, headline=headline)


@dataclass(frozen=True)
class ArmComparison:
    """Which arm is best if everyone gets the same one, in words."""

    cohort: Cohort
    arms: SingleArms
    costs: tuple[float, ...]

    def _title(self, arm: int) -> str:
        return self.cohort.arms[arm].title

    def _lead(self, arm: int) -> float:
        """How far the best arm is ahead of `arm`, net of costs, in half-widths of the 95% interval."""
        best = self.arms.best
        difference = self.arms.differences[best][arm]
        net = self.cohort.outcome.sign * difference.estimate - self.costs[best] + self.costs[arm]
        return net / max((difference.high - difference.low) / 2, 1e-300)

    @property
    def _others(self) -> list[int]:
        return [arm for arm in range(len(self.costs)) if arm != self.arms.best]

    @property
    def runner_up(self) -> int:
        """The arm that is hardest to tell from the best."""
        return min(self._others, key=self._lead)

    def headline(self) -> str:
        best, other = self._title(self.arms.best), self._title(self.runner_up)
        unsettled = f"The {'study' if self.cohort.observational else 'trial'} does not settle"
        if len(self.costs) > 2:
            counting = ", counting harms and costs" if any(self.costs) else ""
            if self.arms.clearly:
                return f"Overall, {best} did best of the {len(self.costs)} arms{counting}"
            return f"{unsettled} which of the {len(self.costs)} arms is best{counting}"
        if self.costs[0] == self.costs[1]:
            if self.arms.clearly:
                return f"Overall, {best} did better than {other}"
            return f"{unsettled} whether {self._title(1)} or {self._title(0)} is better"
        dear = int(self.costs[1] > self.costs[0])
        gains = f"enough over {self._title(1 - dear)} to be worth giving to everyone"
        if not self.arms.clearly:
            return f"{unsettled} whether {self._title(dear)} gains {gains}"
        return (
            f"Overall, {self._title(dear)} {'gained' if dear == self.arms.best else 'did not gain'} {gains}"
        )

    def sentences(self) -> str:
        best, other = self.arms.best, self.runner_up
        # The costly arm is the subject, since its gain is what the least worthwhile benefit is set against.
        first, second = (other, best) if self.costs[other] > self.costs[best] else (best, other)
        difference = self.arms.differences[first][second]
        parts = [
            wording.arm_difference(difference, self.cohort.outcome, self._title(first), self._title(second))
        ]
        if margin := self.costs[first] - self.costs[second]:
            least = wording.exact_amount(margin, self.cohort.outcome)
            parts.append(f"To be worth giving, {self._title(first)} must do better by at least {least}.")
        if len(self.costs) > 2:
            parts.append(self._other_arms())
        return " ".join(filter(None, parts))

    def _other_arms(self) -> str:
        """How the arms beyond the leading two did, allowing for the number of pairs (Bonferroni)."""
        if self.arms.clearly:
            return f"The other arms were clearly behind {self._title(self.arms.best)} too."
        pairs = len(self.costs) * len(self._others) / 2
        needed = ndtri(1 - 0.025 / pairs) / ndtri(0.975)
        behind = [self._title(k) for k in self._others if k != self.runner_up and self._lead(k) > needed]
        parts = []
        if self._lead(self.runner_up) > 1:
            parts.append(f"With {len(self.costs)} arms to compare, that could be chance.")
        if behind:
            counting = ", counting harms and costs" if any(self.costs) else ""
            best = self._title(self.arms.best)
            parts.append(f"Clearly behind {best}{counting}: {join_words(behind, 'and')}.")
        return " ".join(parts)


@dataclass(frozen=True)
class Rival:
    """A way of not tailoring, which a policy must beat."""

    words: str
    lead: Estimate
    """The policy minus this rival."""
    arm: int | None
    """None for the costly arm given at random."""


def rivals(
    cohort: Cohort, check: HeldOutEvaluation, costly: tuple[bool, ...], max_share: float | None
) -> list[Rival]:
    """The hardest to beat comes first: one that clearly won, or else one that was not clearly beaten."""
    random = check.vs_random if max_share is not None else None
    found = [
        Rival(f"giving everyone {arm.title}", check.vs_arms[k], k)
        for k, arm in enumerate(cohort.arms)
        if not (random and costly[k])
    ]
    if random:
        found.append(Rival(f"giving {_names(cohort, costly)} to as many patients at random", random, None))
    sign = cohort.outcome.sign
    return sorted(found, key=lambda rival: (good_side(rival.lead, sign), sign * rival.lead.estimate))


def _names(cohort: Cohort, chosen: tuple[bool, ...]) -> str:
    return join_words([arm.title for arm, named in zip(cohort.arms, chosen, strict=True) if named])


@dataclass(frozen=True)
class _RuleComparison:
    """How the rules did against not tailoring, in words."""

    cohort: Cohort
    policy: Policy
    check: HeldOutEvaluation
    costs: tuple[float, ...]
    costly: tuple[bool, ...]
    max_share: float | None
    validation: bool

    @property
    def _where(self) -> str:
        return "In this trial" if self.validation else "On held-out patients"

    @property
    def _rival(self) -> Rival:
        return rivals(self.cohort, self.check, self.costly, self.max_share)[0]

    @property
    def _net(self) -> str:
        if not any(self.costs):
            return ""
        least = wording.exact_amount(max(self.costs), self.cohort.outcome)
        return f", counting the harms and costs of {_names(self.cohort, self.costly)} as {least}"

    @property
    def _budget(self) -> str:
        if self.max_share is None:
            return ""
        return f"At most {100 * self.max_share:.4g}% of patients can have {_names(self.cohort, self.costly)}."

    def _result(self) -> str:
        rival, lead = self._rival.words, self._rival.lead
        return f"{self._where}, the rules {wording.comparison(lead, self.cohort.outcome, rival)}{self._net}."

    def helped(self) -> tuple[str, list[str]]:
        policy, arms = self.policy, self.cohort.arms
        named = {rule.arm for rule in policy.rules} - {policy.default}
        # Without these words, the arm for "the rest" would be read as the better one for them.
        terms = " within the budget" * (self.max_share is not None) + ", counting harms and costs" * any(
            self.costs
        )
        headline = f"Tailoring helps{terms}: choose each patient's treatment by the rules"
        if len(named) == 1 and all(rule.arm in named for rule in policy.rules):
            headline = (
                f"Tailoring helps{terms}: {arms[named.pop()].title} for those who meet "
                f"{'a' if len(policy.rules) > 1 else 'the'} rule, {arms[policy.default].title} for the rest"
            )
        if self.validation:
            headline = f"This trial confirms that tailoring by the rules helps{terms}"
        beaten = "They beat every other single arm too." if len(arms) > 2 and self.max_share is None else ""
        return headline, [self._result(), beaten, self._budget]

    def did_worse(self, overall: ArmComparison) -> tuple[str, list[str]]:
        headline = f"The rules did worse than {self._rival.words}"
        if not overall.arms.clearly:
            headline = "The rules did worse than not tailoring at all"
        if any(self.costs):
            headline += ", counting harms and costs"
        return headline, [self._result(), f"{overall.headline()}.", overall.sentences(), self._budget]

    def not_shown(self) -> str:
        rival, lead, outcome = self._rival.words, self._rival.lead, self.cohort.outcome
        if lead.low == lead.high:
            finding = f"made no difference from {rival}{self._net}."
        elif lead.low <= 0 <= lead.high:
            finding = f"did {wording.possible_range(lead, outcome)} than {rival}{self._net}."
        else:
            finding = (
                f"{wording.comparison(lead, outcome, rival)}{self._net}. "
                "With several policies tried, that could be chance."
            )
        return f"Tailoring was not shown to help. {self._where}, the rules {finding} {self._budget}".strip()

    def why_no_rule(self, arms: SingleArms, searched: bool) -> str:
        if self.validation or not searched:
            return f"This policy has no rule, so it says nothing about tailoring. {self._budget}".strip()
        tried = self.cohort.columns
        subject = f"none of {counted(len(tried), 'characteristic')} reliably picked"
        if len(tried) <= 2:
            names = join_words([column.title for column in tried], "and")
            subject = (
                f"only {names} {'was' if len(tried) == 1 else 'were'} tried, which did not reliably pick"
            )
        if self.max_share is not None:
            whom = f"who gains most from {_names(self.cohort, self.costly)}"
        elif any(self.costs) and len(self.costs) == 2:
            whom = f"who gains enough from {_names(self.cohort, self.costly)} and who does not"
        elif not arms.clearly:
            whom = "who does better on which arm"
        else:
            other = self.cohort.arms[1 - arms.best].title if len(self.costs) == 2 else "another arm"
            whom = f"anyone who does better on {other}"
        return f"Tailoring was not shown to help: {subject} out {whom}. {self._budget}".strip()
