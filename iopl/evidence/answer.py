"""The answer to the clinician's question, worded once for every page and export."""

from dataclasses import dataclass
from typing import NamedTuple

from iopl.evidence import further_wording, wording
from iopl.evidence.arm_comparison import ArmComparison
from iopl.evidence.conclusion import Conclusion, Rival
from iopl.phrases import counted, join_words
from iopl.policy import Finding, Policy, Provenance, Verdict
from iopl.question import Question

STOPPED = "The fit stopped before the check on held-out patients."
_NOT_RANDOMISED = "Arms were not randomised, so unrecorded differences between patients may explain this."
_HELPS = Finding.TAILORING_HELPS.words.headline
_NOT_SHOWN = Finding.UNSETTLED.words.headline


class _Words(NamedTuple):
    headline: str
    lead: list[str]
    """At most two sentences, which name the control."""
    details: list[str]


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
        words = _no_verdict(policy, unchecked or STOPPED)
    else:
        words = _Answer(question, policy, conclusion, conclusion.rival, validation, searched).words()
    return Provenance(
        question.text,
        conclusion.verdict,
        " ".join(filter(None, words.lead)),
        headline=words.headline,
        details=" ".join(filter(None, words.details)),
        better_arm=conclusion.better_arm,
        outcome=question.record(),
    )


def _no_verdict(policy: Policy, reason: str) -> _Words:
    subject, has = ("these rules", "have") if policy.rules else ("tailoring", "has")
    headline = f"No verdict: {subject} {has} not been checked"
    if reason != STOPPED:
        headline = "No verdict: these data cannot show which arm is better, or for whom"
    cause, _, more = reason.partition(". ")
    return _Words(
        headline,
        [f"{cause.removesuffix('.')}.", f"So there is no evidence for or against {subject}."],
        [more],
    )


@dataclass(frozen=True)
class _Answer:
    """The words for a policy that was checked."""

    question: Question
    policy: Policy
    conclusion: Conclusion
    rival: Rival
    validation: bool
    searched: bool

    def words(self) -> _Words:
        words = self._by_verdict()
        headline, details = self.question.among(words.headline), words.details
        if self.question.observational:
            headline, details = f"{headline} (observational data)", [*details, _NOT_RANDOMISED]
        # A competing event is never folded away, and follows the comparison of arms that it qualifies.
        lead, arms = list(words.lead), self._overall.lead()
        place = lead.index(arms) + 1 if arms in lead else len(lead)
        lead.insert(place, further_wording.competing_sentence(self.question, self.conclusion.ranking.arms))
        return _Words(headline, lead, details)

    def _by_verdict(self) -> _Words:
        overspend, verdict, overall = self.conclusion.overspend, self.conclusion.verdict, self._overall
        if not self.policy.rules:
            return _Words(
                self._overall_headline(),
                [overall.lead(), self._why_no_rule()],
                [overall.details(), self._budget],
            )
        if verdict is Verdict.RULES_WORSE:
            return self._did_worse()
        if overspend and overspend.clearly:
            return self._over_budget(overspend.share)
        if verdict is Verdict.TAILORING_HELPS:
            return self._helped()
        finding, chance = self._not_shown()
        if self.validation:
            details = [chance, f"{overall.headline()}.", overall.details(), self._budget]
            return _Words("This trial does not confirm the rules", [finding, overall.lead()], details)
        lead = [overall.lead(), f"{_NOT_SHOWN}, so the rules are unconfirmed."]
        return _Words(self._overall_headline(), lead, [finding, chance, overall.details(), self._budget])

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
        if question.has_weights:
            return ", counting harms and costs by the weights given"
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
        comparison = wording.comparison(self.rival.lead, self.question.net_outcome, self.rival.words)
        return f"{self._where}, the rules {comparison}{self._net}."

    def _helped(self) -> _Words:
        question, policy = self.question, self.policy
        # Without these words, the arm for "the rest" would be read as the better one for them.
        terms = ""
        if self.conclusion.overspend:
            terms += ", though they slightly exceed the budget"
        elif question.budget:
            terms += " within the budget"
        if question.is_net:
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

        lead, details, control = [self._result()], [self._budget], self.conclusion.control
        if control and control != self.rival:
            lead.append(f"They {wording.comparison(control.lead, question.net_outcome, control.words)}.")
        unweighed = [f.outcome.label for f in question.further if f.weight is None and not f.is_competing]
        if unweighed:
            lead[0] = f"{lead[0][:-1]}, not counting {join_words(unweighed)}."
        if question.further:
            details.insert(0, self._overall.lead())
        if len(question.arms) > 2 and not question.budget:
            details.append("They beat every other single arm too.")
        return _Words(headline, lead, details)

    def _over_budget(self, share: float) -> _Words:
        question = self.question
        assert question.budget
        headline = (
            f"The rules exceed the budget in this trial: they give {question.costly_names} to {share:.0%} of "
            f"patients, where at most {100 * question.budget:.4g}% can have it"
        )
        unconfirmed = "So they cannot be followed as they stand, and this trial does not confirm them."
        return _Words(
            headline, [unconfirmed, self._overall.lead()], [self._result(), f"{self._overall.headline()}."]
        )

    def _did_worse(self) -> _Words:
        headline = f"{Finding.RULES_WORSE.words.headline} at all"
        # To name a rival is to call it better, which is safe only for the arm that is.
        if self.rival.arm is not None and self.rival.arm == self.conclusion.better_arm:
            headline = f"The rules did worse than {self.rival.words}"
        if self.question.is_net:
            headline += ", counting harms and costs"
        if self.conclusion.overspend:
            headline += ", and they exceed the budget"
        overall = self._overall
        return _Words(
            headline,
            [self._result(), overall.lead()],
            [f"{overall.headline()}.", overall.details(), self._budget],
        )

    def _not_shown(self) -> tuple[str, str]:
        """How the rules did, and a warning against reading much into it if that looks clear."""
        rival, lead, outcome = self.rival.words, self.rival.lead, self.question.net_outcome
        opening = f"{self._where}, the rules"
        if self.conclusion.outweighed:
            return self._result(), "But they brought more of the competing event."
        if lead.low == lead.high:
            return f"{opening} made no difference from {rival}{self._net}.", ""
        if lead.low <= 0 <= lead.high:
            return f"{opening} did {wording.possible_range(lead, outcome)} than {rival}{self._net}.", ""
        return self._result(), "With several policies tried, that could be chance."

    def _why_no_rule(self) -> str:
        if self.validation or not self.searched:
            return "This policy has no rule, so it says nothing about tailoring."
        return f"{_NOT_SHOWN}: {self._what_was_tried()} out {self._who_was_sought()}."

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
