"""The way one patient takes through a policy's rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from iopl.policy import Policy
from iopl.policy.condition import passes


@dataclass(frozen=True)
class PatientPath:
    """Throughout, None stands for "unknown"."""

    conditions: tuple[tuple[bool | None, ...], ...]
    rules: tuple[bool | None, ...]
    """Whether each rule holds the patient. The last entry is the "else" branch, which holds everyone."""
    end: int | None
    """The position of the branch that gives the patient their arm, if one surely does."""
    open: tuple[bool, ...]
    """Whether each branch names an arm that the patient may still get."""

    def reaches(self, branch: int) -> bool | None:
        if True in self.rules[:branch] or not any(self.open[branch:]):
            return False
        return None if None in self.rules[:branch] and self.end is None else True

    def takes(self, branch: int) -> bool | None:
        if self.end is not None:
            return branch == self.end
        ruled_out = self.reaches(branch) is False or self.rules[branch] is False or not self.open[branch]
        return False if ruled_out else None


def trace_patient(policy: Policy, patient: Mapping[str, Any]) -> PatientPath:
    matches, columns = policy.match(patient), policy.used
    conditions = tuple(
        tuple(
            None
            if matches.unknown[c.column][0]
            else bool(passes(c, matches.cells[c.column], columns[c.column])[0])
            for c in rule.conditions
        )
        for rule in policy.rules
    )
    rules = (*(False if False in met else None if None in met else True for met in conditions), True)
    decided, first = policy.explain(patient).arm, rules.index(True)
    arms = [*(rule.arm for rule in policy.rules), policy.default]
    still_open = tuple(decided in (None, policy.arms[arm]) for arm in arms)
    return PatientPath(conditions, rules, first if decided and still_open[first] else None, still_open)
