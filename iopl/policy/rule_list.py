"""What a policy consists of. `Policy` adds what can be done with it."""

from dataclasses import dataclass, field

from iopl.policy.arm import Arm
from iopl.policy.column import Column
from iopl.policy.condition import Rule
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.provenance import Provenance


@dataclass(frozen=True)
class RuleList:
    rules: tuple[Rule, ...]
    """Read from the top: the first that holds a patient gives the arm."""
    columns: tuple[Column, ...]
    """Every covariate that the rules could have used, in the order of the training data."""
    arms: tuple[Arm, ...] = (Arm(0, "control"), Arm(1, "treatment"))
    """The control, or reference, comes first."""
    default: int = 0
    """The position of the arm for patients whom no rule holds."""
    counts: tuple[int, ...] = ()
    """The training patients each rule takes, read from the top, and last those that none takes."""
    provenance: Provenance = field(default_factory=Provenance)
    model: OutcomeModel | None = field(default=None, compare=False, repr=False)
    """The outcome to expect on each arm. It belongs to the trial, and is the same whatever the rules."""

    @property
    def used(self) -> dict[str, Column]:
        """The columns that the rules use, by name, the most used first.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Policy, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> list(policy.used)
        ['age']
        """
        names = [condition.column for rule in self.rules for condition in rule.conditions]
        by_name = {column.name: column for column in self.columns}
        return {name: by_name[name] for name in sorted(dict.fromkeys(names), key=lambda n: -names.count(n))}

    @property
    def branch_arms(self) -> tuple[int, ...]:
        """The position of the arm on each branch of the flowchart: each rule's, and last the default.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Policy, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.branch_arms
        (1, 0)
        """
        return (*(rule.arm for rule in self.rules), self.default)

    @property
    def is_union(self) -> bool:
        """Whether this is a union of hyperboxes: two arms, and no rule gives the default one.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Policy, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.is_union
        True
        """
        return len(self.arms) == 2 and all(rule.arm != self.default for rule in self.rules)
