"""The rules while they are being edited."""

from dataclasses import dataclass, field
from uuid import uuid4

from iopl.policy import Condition, Policy, Rule
from iopl.policy.editing import joined, one_sided
from iopl.policy.policy import Side

Rows = dict[str, Condition]
_MOST_OPEN_CONDITIONS = 8


def new_key() -> str:
    return uuid4().hex


@dataclass
class Draft:
    """Each rule and condition has a key for its controls, so that dropping one leaves the others alone."""

    inner: Side
    rules: dict[str, Rows] = field(default_factory=dict)
    from_blank: bool = False
    key: str = field(default_factory=new_key)
    at_hand: str = ""
    """The rule last added or chosen."""

    @staticmethod
    def of(policy: Policy) -> "Draft":
        draft = Draft(policy.inner)
        for rule in policy.rules:
            draft.add_rule(*(part for condition in rule.conditions for part in one_sided(condition)))
        draft.at_hand = next(iter(draft.rules), "")
        return draft

    def add_rule(self, *conditions: Condition) -> None:
        self.at_hand = new_key()
        self.rules[self.at_hand] = {new_key(): condition for condition in conditions}

    def choose(self, rule: str) -> None:
        self.at_hand = rule

    def is_open(self, rule: str) -> bool:
        """A long policy shows the controls of one rule at a time, which keeps the page short and quick."""
        return rule == self.at_hand or sum(map(len, self.rules.values())) <= _MOST_OPEN_CONDITIONS

    def drop_rule(self, rule: str) -> None:
        self.rules.pop(rule, None)

    def drop_condition(self, rule: str, row: str) -> None:
        """A rule goes with its last condition. Left empty, it would hold everyone."""
        self.rules.get(rule, {}).pop(row, None)
        if not self.rules.get(rule):
            self.drop_rule(rule)

    def built(self) -> tuple[Rule, ...]:
        return tuple(joined(rows.values()) for rows in self.rules.values())
