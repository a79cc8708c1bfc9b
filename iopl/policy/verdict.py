"""What the evidence says of a policy, as typed values, with the one table of words for each."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    """How the rules did against not tailoring. The values are public, and stored."""

    TAILORING_HELPS = "tailoring_helps"
    NOT_SHOWN = "not_shown"
    RULES_WORSE = "single_arm_better"
    NOT_CHECKED = "not_checked"

    @staticmethod
    def read(text: str | None) -> "Verdict":
        """A word that no release has written, as in a file made by hand, is no evidence."""
        return next((each for each in Verdict if each == text), Verdict.NOT_CHECKED)

    def for_policy(self, has_rules: bool) -> "Verdict":
        """Without rules there is no tailoring, to help or to do worse."""
        if has_rules or self is Verdict.NOT_CHECKED:
            return self
        return Verdict.NOT_SHOWN

    def __repr__(self) -> str:
        # Programs have always been given these as plain text.
        return repr(self.value)


@dataclass(frozen=True)
class Words:
    headline: str
    """True when read alone. A fitted policy has a fuller one of its own, which names the arms."""
    label: str
    """A tag for the rules."""
    caveat: str
    """Follows the label and a colon."""
    stamp: str
    """Stands on a picture of the rules. Empty where they may be followed."""
    subject: str
    verb: str
    """With the subject, it opens a sentence that ends in an arm."""
    participle: str
    """Completes "Patients … ZDV"."""
    color: str
    """Never an arm's colour. A finding of no benefit is not painted as a failure."""


class Finding(StrEnum):
    """A verdict together with whether one arm is better. It sets how firmly one may speak."""

    TAILORING_HELPS = "tailoring_helps"
    ONE_ARM_BETTER = "one_arm_better"
    UNSETTLED = "unsettled"
    RULES_WORSE = "rules_worse"
    UNCHECKED = "unchecked"

    @staticmethod
    def of(verdict: Verdict, has_better_arm: bool) -> "Finding":
        if verdict is Verdict.TAILORING_HELPS:
            return Finding.TAILORING_HELPS
        if verdict is Verdict.RULES_WORSE:
            return Finding.RULES_WORSE
        if verdict is Verdict.NOT_CHECKED:
            return Finding.UNCHECKED
        return Finding.ONE_ARM_BETTER if has_better_arm else Finding.UNSETTLED

    @property
    def words(self) -> Words:
        return _WORDS[self]


def _unconfirmed(color: str) -> Words:
    return Words(
        headline="Tailoring was not shown to help",
        label="Unconfirmed",
        caveat="these rules were not shown to help.",
        stamp="Unconfirmed: these rules were not shown to help",
        subject="Unconfirmed rules",
        verb="point to",
        participle="pointed to",
        color=color,
    )


_WORDS = {
    Finding.TAILORING_HELPS: Words(
        headline="Tailoring helps",
        label="Recommended",
        caveat="tailoring helped on held-out patients. The rules need confirming in a new trial.",
        stamp="",
        subject="The rules",
        verb="recommend",
        participle="recommended",
        color="#12a074",
    ),
    Finding.ONE_ARM_BETTER: _unconfirmed("#4f86a8"),
    Finding.UNSETTLED: _unconfirmed("#7b8799"),
    Finding.RULES_WORSE: Words(
        headline="The rules did worse than not tailoring",
        label="For study only",
        caveat="these rules did worse than not tailoring. Do not treat by them.",
        stamp="For study only: these rules did worse",
        subject="Rules that did worse",
        verb="would give",
        participle="assigned",
        color="#c2564e",
    ),
    Finding.UNCHECKED: Words(
        headline="Nobody has checked these rules",
        label="Not checked",
        caveat="there is no evidence that these rules help.",
        stamp="Nobody has checked these rules",
        subject="Unchecked rules",
        verb="would give",
        participle="assigned",
        color="#c08f14",
    ),
}
