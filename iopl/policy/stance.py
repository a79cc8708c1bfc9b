"""How firmly to speak of a policy. Every page and export takes its verbs and its short note from here."""

from dataclasses import dataclass

from iopl.policy.arm import Arm
from iopl.policy.provenance import EvidenceState
from iopl.policy.rule_list import RuleList


@dataclass(frozen=True)
class Stance:
    state: EvidenceState
    recommends: bool
    """Whether the policy's arm may be called a recommendation, or follow the word "Give"."""
    verb: str
    """Completes "The rules … ZDV": "recommend", "point to" or "would give"."""
    participle: str
    """Completes "Patients … ZDV": "recommended", "pointed to" or "assigned"."""
    label: str
    """A tag for the rules, such as "Unconfirmed"."""
    note: str
    """A sentence or two that must go wherever the policy's arm goes: lists, SQL, the lookup."""
    better: Arm | None
    """The arm that the trial supports for everyone. Unless the rules recommend, it leads."""
    has_rules: bool

    def gives(self, arm: Arm) -> str:
        """What the policy does with a patient, in words that are true when read alone. No full stop."""
        if not self.has_rules:
            if self.recommends:
                return f"Give everyone {arm.title}"
            return f"There is no rule, and the default is {arm.title}"
        return f"{_SUBJECTS[self.state]} {self.verb} {arm.title}"


_SUBJECTS: dict[EvidenceState, str] = {
    "tailoring_helps": "The rules",
    "one_arm_better": "Unconfirmed rules",
    "unsettled": "Unconfirmed rules",
    "rules_worse": "Rules that did worse",
    "unchecked": "Unchecked rules",
}
_WORDS: dict[EvidenceState, tuple[str, str, str]] = {
    "tailoring_helps": ("recommend", "recommended", "Recommended"),
    "one_arm_better": ("point to", "pointed to", "Unconfirmed"),
    "unsettled": ("point to", "pointed to", "Unconfirmed"),
    "rules_worse": ("would give", "assigned", "For study only"),
    "unchecked": ("would give", "assigned", "Not checked"),
}


def stance_of(policy: RuleList) -> Stance:
    about, state = policy.provenance, policy.provenance.state
    has_better = about.better_arm is not None and state in ("one_arm_better", "rules_worse")
    better = policy.arms[about.better_arm or 0] if has_better else None
    if policy.rules:
        recommends, (verb, participle, label) = state == "tailoring_helps", _WORDS[state]
        note = f"{label}: {_of_rules(policy, better)}"
    else:
        # Without a rule, the policy is as good as the evidence for its one arm.
        recommends = has_better and about.better_arm == policy.default
        spoken: EvidenceState = "unchecked" if state == "unchecked" else "unsettled"
        verb, participle, label = _WORDS["tailoring_helps" if recommends else spoken]
        note = _of_no_rule(policy, better, recommends)
    return Stance(state, recommends, verb, participle, label, note, better, bool(policy.rules))


def _of_rules(policy: RuleList, better: Arm | None) -> str:
    state = policy.provenance.state
    if state == "tailoring_helps":
        return "tailoring helped on held-out patients. The rules still need confirming in a new trial."
    if state == "rules_worse":
        rival = better.title if better else "the same treatment"
        return f"these rules did worse than giving everyone {rival}. Do not treat by them."
    if state == "unchecked":
        return "nobody has tested these rules on patients they were not made from."
    return f"these rules were not shown to help. {_overall(policy, better)}".strip()


def _of_no_rule(policy: RuleList, better: Arm | None, recommends: bool) -> str:
    if policy.provenance.state == "unchecked":
        return "Not checked: there is no rule, and nobody has tested this choice of treatment."
    if recommends:
        return f"{_overall(policy, better)} No rule was found that does better."
    default = policy.arms[policy.default].title
    if overall := _overall(policy, better):
        return f"Not a recommendation: no rule was found, and {default} is only the default. {overall}"
    return f"Unconfirmed: no rule was found. Whether {default} is the better choice is in the full result."


def _overall(policy: RuleList, better: Arm | None) -> str:
    """Empty if it is not known: files of the first release do not record whether one arm was better."""
    best = "better" if len(policy.arms) == 2 else "best"
    if better:
        return f"For patients overall, {better.title} is the {best} choice."
    if policy.provenance.headline and policy.provenance.state == "unsettled":
        return f"The trial does not settle which treatment is {best}."
    return ""
