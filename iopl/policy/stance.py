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
    headline: str
    """What to lead with, unless the rules recommend. It has no full stop, and is never empty."""
    caveat: str
    """What the headline may leave unsaid about the rules, or about having none."""
    note: str
    """The caveat and the better arm together, to go wherever the policy's arm goes: lists and SQL."""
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


_CAVEATS: dict[EvidenceState, str] = {
    "tailoring_helps": "tailoring helped on held-out patients. The rules need confirming in a new trial.",
    "one_arm_better": "these rules were not shown to help.",
    "unsettled": "these rules were not shown to help.",
    "rules_worse": "these rules did worse than not tailoring. Do not treat by them.",
    "unchecked": "there is no evidence that these rules help.",
}
# For files of the first release, which have no headline and do not record whether one arm was better.
_HEADLINES: dict[EvidenceState, str] = {
    "tailoring_helps": "Tailoring helps",
    "one_arm_better": "Tailoring was not shown to help",
    "unsettled": "Tailoring was not shown to help",
    "rules_worse": "The rules did worse than not tailoring",
    "unchecked": "Nobody has checked these rules",
}


def stance_of(policy: RuleList) -> Stance:
    about, state = policy.provenance, policy.provenance.state
    has_better = about.better_arm is not None and state not in ("tailoring_helps", "unchecked")
    better = policy.arms[about.better_arm or 0] if has_better else None
    overall = _overall(policy, better)
    if policy.rules:
        recommends, (verb, participle, label) = state == "tailoring_helps", _WORDS[state]
        caveat, headline = f"{label}: {_CAVEATS[state]}", _HEADLINES[state]
    else:
        # Without a rule, a policy is as good as the evidence for its one arm.
        recommends = has_better and about.better_arm == policy.default
        spoken: EvidenceState = "unchecked" if state == "unchecked" else "unsettled"
        verb, participle, label = _WORDS["tailoring_helps" if recommends else spoken]
        caveat, headline = _of_no_rule(policy, recommends, bool(overall)), _HEADLINES[spoken]
    source = "The data were observational, not randomised." if about.outcome.get("observational") else ""
    parts = (overall, caveat) if recommends else (caveat, overall)
    return Stance(
        state=state,
        recommends=recommends,
        verb=verb,
        participle=participle,
        label=label,
        headline=about.headline or headline,
        caveat=caveat,
        note=" ".join(filter(None, (*parts, source))),
        better=better,
        has_rules=bool(policy.rules),
    )


def _of_no_rule(policy: RuleList, recommends: bool, arms_known: bool) -> str:
    default = policy.arms[policy.default].title
    if policy.provenance.state == "unchecked":
        return "Not checked: there is no rule, and nobody has tested this choice of treatment."
    if recommends:
        return "No rule was shown to do better than giving it to everyone."
    if arms_known:
        return f"Unconfirmed: there is no rule, and {default} is only the default."
    return f"Unconfirmed: there is no rule. The full result says whether {default} is the better choice."


def _overall(policy: RuleList, better: Arm | None) -> str:
    """Which arm is best for everyone. Empty if the policy does not record it."""
    about = policy.provenance
    best = "better" if len(policy.arms) == 2 else "best"
    counting = ", counting harms and costs" if about.outcome.get("min_benefit") else ""
    if better:
        return f"For patients overall, {better.title} is the {best} choice{counting}."
    if about.headline and about.state == "unsettled":
        return f"The evidence does not settle which treatment is {best}{counting}."
    return ""
