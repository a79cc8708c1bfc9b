"""The rules while they are being edited."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from uuid import uuid4

from iopl.policy import Condition, Policy, Rule
from iopl.policy.editing import joined, one_sided
from iopl.ui.components.unkept_edits import Unkept

Rows = dict[str, Condition]
_MOST_OPEN_CONDITIONS = 8


def new_key() -> str:
    return uuid4().hex


def rows_of(conditions: Iterable[Condition]) -> Rows:
    return {new_key(): part for condition in conditions for part in one_sided(condition)}


@dataclass
class DraftRule:
    rows: Rows
    arm: int

    def built(self) -> Rule:
        return Rule(joined(self.rows.values()), self.arm)


@dataclass
class Draft:
    """Each rule and condition has a key for its controls, so that dropping one leaves the others alone."""

    default: int
    rules: dict[str, DraftRule] = field(default_factory=dict)
    from_blank: bool = False
    key: str = field(default_factory=new_key)
    at_hand: str = ""
    """The rule last added or chosen."""

    @staticmethod
    def of(start: Policy | Unkept) -> "Draft":
        draft = Draft(start.default, from_blank=isinstance(start, Unkept) and start.from_blank)
        for rule in start.rules:
            draft.rules[new_key()] = DraftRule(rows_of(rule.conditions), rule.arm)
        draft.at_hand = next(iter(draft.rules), "")
        return draft

    def next_arm(self) -> int:
        """A new rule starts with the arm of the last rule, or else the first that is not the default."""
        arms = [rule.arm for rule in self.rules.values() if rule.arm != self.default]
        return arms[-1] if arms else int(not self.default)

    def add_rule(self, *conditions: Condition) -> None:
        self.at_hand = new_key()
        self.rules[self.at_hand] = DraftRule(rows_of(conditions), self.next_arm())

    def add_first_rule(self, *conditions: Condition) -> None:
        """At the top, where it takes every patient who meets it."""
        self.add_rule(*conditions)
        self.move_rule(self.at_hand, -len(self.rules))

    def key_at(self, branch: int) -> str | None:
        """The key of the rule at this position, or None for everyone else."""
        return list(self.rules)[branch] if branch < len(self.rules) else None

    def set_conditions(self, rule: str, conditions: Iterable[Condition]) -> None:
        """Their controls get new keys, and so forget what was typed before."""
        self.rules[rule].rows = rows_of(conditions)
        self.at_hand = rule

    def give(self, rule: str | None, arm: int, arms: int) -> None:
        """Set the arm of a rule, or with None the default.

        Of two arms, the rules give one and everyone else gets the other, so changing one swaps them all.
        That is the form in which every release can read a two-arm policy.
        """
        if arms == 2 and all(each.arm != self.default for each in self.rules.values()):
            self.default = arm if rule is None else 1 - arm
            for each in self.rules.values():
                each.arm = 1 - self.default
        elif rule is None:
            self.default = arm
        elif rule in self.rules:
            self.rules[rule].arm = arm

    def choose(self, rule: str) -> None:
        self.at_hand = rule

    def is_open(self, rule: str) -> bool:
        """A long policy shows the controls of one rule at a time, which keeps the page short and quick."""
        return rule == self.at_hand or sum(len(r.rows) for r in self.rules.values()) <= _MOST_OPEN_CONDITIONS

    def move_rule(self, rule: str, step: int) -> None:
        """Up the list by a negative `step`."""
        if rule in self.rules:
            order = list(self.rules)
            place = order.index(rule)
            order.insert(max(0, place + step), order.pop(place))
            self.rules = {key: self.rules[key] for key in order}

    def drop_rule(self, rule: str) -> None:
        self.rules.pop(rule, None)

    def drop_condition(self, rule: str, row: str) -> None:
        """A rule goes with its last condition. Left empty, it would hold everyone."""
        if rule in self.rules:
            self.rules[rule].rows.pop(row, None)
            if not self.rules[rule].rows:
                self.drop_rule(rule)

    def built(self) -> Unkept:
        return Unkept(tuple(rule.built() for rule in self.rules.values()), self.default, self.from_blank)
