"""Conditions, rules and policies as immutable values."""

from iopl.policy.column import Column, as_text
from iopl.policy.condition import Categories, Condition, Interval, Rule
from iopl.policy.policy import Arm, Decision, Policy, Provenance

__all__ = [
    "Arm",
    "Categories",
    "Column",
    "Condition",
    "Decision",
    "Interval",
    "Policy",
    "Provenance",
    "Rule",
    "as_text",
]
