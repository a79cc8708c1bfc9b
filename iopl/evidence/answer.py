"""The answer to the clinician's question, worded once for every page and export."""

from dataclasses import dataclass

from iopl.evidence import wording
from iopl.evidence.arm_comparison import ArmComparison
from iopl.evidence.conclusion import Conclusion, Rival
from iopl.phrases import counted, join_words
from iopl.policy import Finding, Policy, Provenance, Verdict
from iopl.question import Question

STOPPED = "The fit stopped before the check on held-out patients."
_NOT_RANDOMISED = "Arms were not randomised, so unrecorded differences between patients may explain this."
_HELPS = Finding.TAILORING_HELPS.words.headline
_NOT_SHOWN = Finding.UNSETTLED.words.headline


def answer(
    question: Question,
    policy: Policy,
    conclusion: Conclusion,
    *,
    unchecked: str = "",
    validation: bool = False,
    searched: bool = True,
) -> Provenance:
    """The conclusion on `policy`, with a headline that is true when read alone and the sentences behind it.

    `unchecked` says why there was no check. With `validation`, a fixed policy was judged on another trial.
    `searched` is false for a policy that has no rule because none was allowed.
    """
    if conclusion.rival is None:
        headline, parts = _no_verdict(policy, unchecked or STOPPED)
    else:
        headline, parts = _Answer(
            question, policy, conclusion, conclusion.rival, validation, searched
        ).words()
    return Provenance(
        question.text,
        conclusion.verdict,
        " ".join(filter(None, parts)),
        headline=headline,
        better_arm=conclusion.better_arm,
        outcome=question.record(),
    )


def _no_verdict(policy: Policy, reason: str) -> tuple[str, list[str]]:
    subject, has = ("these rules", "have") if policy.rules else ("tailoring", "has")
    headline = f"No verdict: {subject} {has} not been checked"
    if reason != STOPPED:
        headline = "No verdict: these data cannot show which arm is better, or for whom"
    return headline, [reason, f"So there is no evidence for or against {subject}."]


@dataclass(frozen=True)
class _Answer:
    """The words for a policy that was checked."""

    question: Question
    policy: Policy
    conclusion: Conclusion
    rival: Rival
    validation: bool
    searched: bool

    def words(self) -> tuple[str, list[str]]:
        """The headline, and the sentences that follow it."""
        overspend, verdict = self.conclusion.overspend, self.conclusion.verdict
        if not self.policy.rules:
            headline, parts = self._overall_headline(), [self._overall.sentences(), self._why_no_rule()]
        elif verdict is Verdict.RULES_WORSE:
            headline, parts = self._did_worse()
        elif overspend and overspend.clearly:
            headline, parts = self._over_budget(overspend.share)
        elif verdict is Verdict.TAILORING_HELPS:
            headline, parts = self._helped()
        elif self.validation:
            headline = "This trial does not confirm the rules"
            parts = [self._not_shown(), f"{self._overall.headline()}.", self._overall.sentences()]
        else:
            headline, parts = self._overall_headline(), [self._overall.sentences(), self._not_shown()]
        headline = self.question.among(headline)
        if self.question.observational:
            headline += " (observational data)"
            parts.append(
                "Arms were not randomised, so unrecorded differences between patients may explain this."
            )
        return headline, parts

    @property
    def _overall(self) -> ArmComparison:
        return ArmComparison(self.question, self.conclusion.ranking)

    def _overall_headline(self) -> str:
        headline, better = self._overall.headline(), self.conclusion.better_arm
        is_rationed = self.question.budget and better is not None and self.question.costly[better]
        if is_rationed and self.searched and not self.validation:
            return f"{headline}, but it is not clear who should have it first"
        return headline

    @property
    def _where(self) -> str:
        return "In this trial" if self.validation else "On held-out patients"

    @property
    def _net(self) -> str:
        question = self.question
        if not question.min_benefit:
            return ""
        least = question.outcome.exact_amount(question.min_benefit)
        return f", counting the harms and costs of {question.costly_names} as {least}"

    @property
    def _budget(self) -> str:
        question, overspend = self.question, self.conclusion.overspend
        if not question.budget:
            return ""
        limit = f"At most {100 * question.budget:.4g}% of patients can have {question.costly_names}"
        if overspend:
            return f"{limit}, and here the rules give it to {overspend.share:.0%}."
        return f"{limit}."

    def _result(self) -> str:
        comparison = wording.comparison(self.rival.lead, self.question.outcome, self.rival.words)
        return f"{self._where}, the rules {comparison}{self._net}."

    def _helped(self) -> tuple[str, list[str]]:
        question, policy = self.question, self.policy
        # Without these words, the arm for "the rest" would be read as the better one for them.
        terms = ""
        if self.conclusion.overspend:
            terms += ", though they slightly exceed the budget"
        elif question.budget:
            terms += " within the budget"
        if question.min_benefit:
            terms += ", counting harms and costs"

        named = {rule.arm for rule in policy.rules}
        if self.validation:
            headline = f"This trial confirms that tailoring by the rules helps{terms}"
        elif len(named) == 1 and policy.default not in named:
            inside, outside = question.arms[named.pop()].title, question.arms[policy.default].title
            rule = "a rule" if len(policy.rules) > 1 else "the rule"
            headline = f"{_HELPS}{terms}: {inside} for those who meet {rule}, {outside} for the rest"
        else:
            headline = f"{_HELPS}{terms}: choose each patient's treatment by the rules"

        parts = [self._result(), self._budget]
        if len(question.arms) > 2 and not question.budget:
            parts.append("They beat every other single arm too.")
        return headline, parts

    def _over_budget(self, share: float) -> tuple[str, list[str]]:
        question = self.question
        assert question.budget
        headline = (
            f"The rules exceed the budget in this trial: they give {question.costly_names} to {share:.0%} of "
            f"patients, where at most {100 * question.budget:.4g}% can have it"
        )
        unconfirmed = "So they cannot be followed as they stand, and this trial does not confirm them."
        return headline, [unconfirmed, self._result(), f"{self._overall.headline()}."]

    def _did_worse(self) -> tuple[str, list[str]]:
        headline = f"{Finding.RULES_WORSE.words.headline} at all"
        # To name a rival is to call it better, which is safe only for the arm that is.
        if self.rival.arm is not None and self.rival.arm == self.conclusion.better_arm:
            headline = f"The rules did worse than {self.rival.words}"
        if self.question.min_benefit:
            headline += ", counting harms and costs"
        if self.conclusion.overspend:
            headline += ", and they exceed the budget"
        overall = self._overall
        return headline, [self._result(), f"{overall.headline()}.", overall.sentences(), self._budget]

    def _not_shown(self) -> str:
        rival, lead, outcome = self.rival.words, self.rival.lead, self.question.outcome
        if lead.low == lead.high:
            finding = f"made no difference from {rival}{self._net}."
        elif lead.low <= 0 <= lead.high:
            finding = f"did {wording.possible_range(lead, outcome)} than {rival}{self._net}."
        else:
            finding = (
                f"{wording.comparison(lead, outcome, rival)}{self._net}. "
                "With several policies tried, that could be chance."
            )
        return f"{_NOT_SHOWN}. {self._where}, the rules {finding} {self._budget}".strip()

    def _why_no_rule(self) -> str:
        if self.validation or not self.searched:
            return f"This policy has no rule, so it says nothing about tailoring. {self._budget}".strip()
        return f"{_NOT_SHOWN}: {self._what_was_tried()} out {self._who_was_sought()}. {self._budget}".strip()

    def _what_was_tried(self) -> str:
        tried = self.policy.columns
        if len(tried) > 2:
            return f"none of {counted(len(tried), 'characteristic')} reliably picked"
        names = join_words([column.title for column in tried], "and")
        return f"only {names} {'was' if len(tried) == 1 else 'were'} tried, which did not reliably pick"

    def _who_was_sought(self) -> str:
        question, better = self.question, self.conclusion.better_arm
        if question.budget:
            return f"who gains most from {question.costly_names}"
        if question.min_benefit and len(question.arms) == 2:
            return f"who gains enough from {question.costly_names} and who does not"
        if better is None:
            return "who does better on which arm"
        if len(question.arms) == 2:
            return f"anyone who does better on {question.arms[1 - better].title}"
        return "anyone who does better on another arm"
