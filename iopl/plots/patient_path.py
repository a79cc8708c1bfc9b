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
    inside: bool
    """Whether the patient is inside the rules, even if it is unknown by which."""

    def reaches(self, branch: int) -> bool | None:
        if True in self.rules[:branch] or (self.inside and branch == len(self.conditions)):
            return False
        return None if None in self.rules[:branch] and self.end is None else True

    def takes(self, branch: int) -> bool | None:
        if self.end is not None:
            return branch == self.end
        return False if self.reaches(branch) is False or self.rules[branch] is False else None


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
    first = rules.index(True)
    in_doubt = first == len(conditions) and None in rules
    return PatientPath(conditions, rules, None if in_doubt else first, bool(matches.settle()[0][0]))
