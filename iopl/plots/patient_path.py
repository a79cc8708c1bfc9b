"""The way one patient takes through a policy's rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from iopl.policy import Condition, Policy


@dataclass(frozen=True)
class PatientPath:
    """Throughout, None stands for "unknown"."""

    conditions: tuple[tuple[bool | None, ...], ...]
    rules: tuple[bool | None, ...]
    """Whether each rule holds the patient. The last entry is the "else" branch, which holds everyone."""
    end: int | None
    """The position of the branch that gives the patient their arm, if one surely does."""
    possible: tuple[int, ...]
    """The branches on which the patient may end, for some values of what is unknown."""

    def reaches(self, branch: int) -> bool | None:
        if self.end is not None:
            return branch <= self.end
        return _known(surely=branch <= min(self.possible), possibly=branch <= max(self.possible))

    def takes(self, branch: int) -> bool | None:
        if self.end is not None:
            return branch == self.end
        return None if branch in self.possible else False


def trace_patient(policy: Policy, patient: Mapping[str, Any]) -> PatientPath:
    matches = policy.match(patient)

    def met(condition: Condition) -> bool | None:
        surely, possibly = matches.meets(condition)
        return _known(surely=surely[0], possibly=possibly[0])

    conditions = tuple(tuple(map(met, rule.conditions)) for rule in policy.rules)
    rules = (*(_known(surely=all(each), possibly=False not in each) for each in conditions), True)
    end = int(matches.decide().branches[0])
    return PatientPath(conditions, rules, end if end >= 0 else None, matches.outlook(0).branches)


def _known(*, surely: bool, possibly: bool) -> bool | None:
    if surely:
        return True
    if possibly:
        return None
    return False
