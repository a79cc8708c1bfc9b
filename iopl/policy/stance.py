"""How firmly to speak of a policy. Every page and export takes its verbs and its short note from here."""

from dataclasses import dataclass

from iopl.policy.arm import Arm
from iopl.policy.rule_list import RuleList
from iopl.policy.verdict import Finding


@dataclass(frozen=True)
class Stance:
    state: Finding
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
    population: str
    """Whom the evidence is of, if not all the trial's patients."""

    def gives(self, arm: Arm) -> str:
        """What the policy does with a patient, in words that are true when read alone. No full stop."""
        if not self.has_rules and not self.recommends:
            return f"There is no rule, and the default is {arm.title}"
        if not self.has_rules:
            if self.population:
                return f"Give {arm.title} to all {self.population}"
            return f"Give everyone {arm.title}"
        gives = f"{self.state.words.subject} {self.verb} {arm.title}"
        if self.recommends and self.population:
            gives += f" (among {self.population})"
        return gives


def stance_of(policy: RuleList) -> Stance:
    about, finding = policy.provenance, policy.provenance.finding
    better = None
    if about.better_arm is not None and finding in (Finding.ONE_ARM_BETTER, Finding.RULES_WORSE):
        better = policy.arms[about.better_arm]
    overall = _overall(policy, better)
    if policy.rules:
        recommends, words = finding is Finding.TAILORING_HELPS, finding.words
        headline, caveat = words.headline, f"{words.label}: {words.caveat}"
    else:
        # Without a rule, a policy is as good as the evidence for its one arm.
        recommends = better is not None and about.better_arm == policy.default
        spoken = Finding.UNCHECKED if finding is Finding.UNCHECKED else Finding.UNSETTLED
        words = Finding.TAILORING_HELPS.words if recommends else spoken.words
        headline, caveat = spoken.words.headline, _of_no_rule(policy, recommends, bool(overall))

    note = [overall, caveat] if recommends else [caveat, overall]
    if about.population:
        note.append(f"The analysis was only of {about.population}.")
    if about.outcome.get("observational"):
        note.append("The data were observational, not randomised.")
    return Stance(
        state=finding,
        recommends=recommends,
        verb=words.verb,
        participle=words.participle,
        label=words.label,
        headline=about.headline or headline,
        caveat=caveat,
        note=" ".join(filter(None, note)),
        better=better,
        has_rules=bool(policy.rules),
        population=about.population,
    )


def _of_no_rule(policy: RuleList, recommends: bool, arms_known: bool) -> str:
    default = policy.arms[policy.default].title
    if policy.provenance.finding is Finding.UNCHECKED:
        return "Not checked: there is no rule, and nobody has tested this choice of treatment."
    if recommends:
        whom = "all of them" if policy.provenance.population else "everyone"
        return f"No rule was shown to do better than giving it to {whom}."
    if arms_known:
        return f"Unconfirmed: there is no rule, and {default} is only the default."
    return f"Unconfirmed: there is no rule. The full result says whether {default} is the better choice."


def _overall(policy: RuleList, better: Arm | None) -> str:
    """Which arm is best for everyone. Empty if the policy does not record it."""
    about = policy.provenance
    best = "better" if len(policy.arms) == 2 else "best"
    counting = ", counting harms and costs" if about.is_net else ""
    if better:
        whom = about.population or "patients overall"
        return f"For {whom}, {better.title} is the {best} choice{counting}."
    if about.headline and about.finding is Finding.UNSETTLED:
        return f"The evidence does not settle which treatment is {best}{counting}."
    return ""
