"""Conditions, rules and policies as immutable values."""

from iopl.policy.arm import MOST_ARMS, Arm
from iopl.policy.column import Column, as_text
from iopl.policy.condition import Categories, Condition, Interval, Rule
from iopl.policy.policy import Decision, Policy
from iopl.policy.provenance import Provenance
from iopl.policy.stance import Stance
from iopl.policy.verdict import Finding, Verdict

__all__ = [
    "MOST_ARMS",
    "Arm",
    "Categories",
    "Column",
    "Condition",
    "Decision",
    "Finding",
    "Interval",
    "Policy",
    "Provenance",
    "Rule",
    "Stance",
    "Verdict",
    "as_text",
]
