"""The CASE expression and its comments."""

import textwrap
from collections.abc import Iterable, Sequence

from iopl.policy.boxes import Axis, Box
from iopl.policy.policy import Policy
from iopl.policy.sql.columns import ColumnSql
from iopl.policy.sql.dialects import SqlDialect, dialect_named
from iopl.policy.sql.unknowns import box_of, everything, joint_covers, overlap

MOST_JOINT_COVERS = 100
"""Keeps the expression under the depth that databases accept."""

NEVER_RUN = "It has never been run on {}. Check it against IOPL's own answers for a list of patients first."
_HOW_TO_READ = (
    "Gives the name of the arm, or NULL where an unknown value could change it. Each column may hold "
    'numbers or text. NULL or a blank is a missing value. Text where a number belongs, such as ">90", is an '
    "unknown one."
)
_CAUTIOUS = "These rules overlap in many ways, so some rows with unknown values get NULL where IOPL decides."


def policy_sql(policy: Policy, dialect: str = "sqlite") -> str:
    """A CASE expression that names the arm which `Policy.predict` gives, for one of `DIALECTS`."""
    database = dialect_named(dialect)
    writer = _Writer(policy, database)
    lines = [*writer.rules(), *writer.default(), *writer.whichever_rule()]
    about = policy.provenance
    remarks = [
        about.question,
        policy.stance.note,
        about.in_full,
        about.origin,
        f"Written for {database.title}. {database.remark}",
        "" if database.has_been_run else NEVER_RUN.format(database.title),
        _HOW_TO_READ,
        "" if writer.is_complete else _CAUTIOUS,
    ]
    return "\n".join([*(line for remark in remarks for line in _comment(remark)), "CASE", *lines, "END", ""])


class _Writer:
    """Each WHEN is true only if its arm is certain. NOT of an unknown is unknown, so the rest give NULL."""

    def __init__(self, policy: Policy, dialect: SqlDialect) -> None:
        self._policy, self._dialect = policy, dialect
        self._axes = [Axis.of(column, policy.rules) for column in policy.used.values()]
        self._columns = [ColumnSql(axis, dialect) for axis in self._axes]
        self._arms = policy.branch_arms
        self._boxes = [
            *(box_of(rule, self._axes) for rule in policy.rules),
            tuple(map(everything, self._axes)),
        ]
        self._branches = [branch for branch, box in enumerate(self._boxes) if all(box)]
        """Those that can hold anyone. The last is the default."""
        self.is_complete = True

    def rules(self) -> Iterable[str]:
        for branch in self._branches[:-1]:
            words = self._policy.rules[branch].in_words(self._policy.used)
            yield from self._when(f"Rule {branch + 1}: {words}", self._reaches(branch), self._arms[branch])

    def default(self) -> list[str]:
        return self._when("Everyone else", self._reaches(self._branches[-1]), self._policy.default)

    def whichever_rule(self) -> Iterable[str]:
        """An arm is also certain if each branch with another arm fails, or is forestalled by one with it."""
        for arm in sorted({self._arms[branch] for branch in self._branches}):
            rivals = [branch for branch in self._branches if self._arms[branch] != arm]
            joint = {rival: self._joint_covers(arm, rival) for rival in rivals}
            if not any(joint.values()):
                continue
            clauses = []
            for rival, covers in joint.items():
                # With one rival, a rule that surely holds has had its own WHEN.
                ways = [
                    self._tests(box) for box in (self._before(rival, arm) if len(rivals) > 1 else []) + covers
                ]
                if rival != self._branches[-1]:
                    ways.insert(0, [self._fails(rival)])
                if all(ways):
                    clauses.append("(" + "\n     OR ".join(map(_all, ways)) + ")" if ways else "1 = 0")
            yield from self._when("The same arm, whatever the unknown values are", clauses, arm)

    def _reaches(self, branch: int) -> list[str]:
        """The branch's own tests, and that no earlier one gives the patient another arm."""
        box, arm = self._boxes[branch], self._arms[branch]
        rivals = [
            j for j in self._branches if j < branch and self._arms[j] != arm and overlap(self._boxes[j], box)
        ]
        return [*self._tests(box), *map(self._fails, rivals)]

    def _before(self, branch: int, arm: int) -> list[Box]:
        """The earlier rules that give this arm to some of the branch's patients."""
        boxes = [self._boxes[j] for j in self._branches if j < branch and self._arms[j] == arm]
        return [box for box in boxes if overlap(box, self._boxes[branch])]

    def _joint_covers(self, arm: int, rival: int) -> list[Box]:
        covers, complete = joint_covers(
            self._axes, self._before(rival, arm), self._boxes[rival], MOST_JOINT_COVERS
        )
        self.is_complete &= complete
        return covers

    def _fails(self, branch: int) -> str:
        return f"NOT ({_all(self._tests(self._boxes[branch]))})"

    def _tests(self, box: Box) -> list[str]:
        sides = zip(self._axes, self._columns, box, strict=True)
        return [column.test(mask) for axis, column, mask in sides if mask != everything(axis)]

    def _when(self, remark: str, tests: Sequence[str], arm: int) -> list[str]:
        name = self._dialect.literal(self._policy.arms[arm].name)
        return [*_comment(remark, "  "), "  WHEN " + _all(tests, "\n   AND "), f"  THEN {name}"]


def _all(tests: Sequence[str], joint: str = "\n        AND ") -> str:
    return joint.join(tests) or "1 = 1"


def _comment(remark: str, indent: str = "") -> list[str]:
    printable = "".join(character if character.isprintable() else " " for character in remark)
    return [f"{indent}-- {line}" for line in textwrap.wrap(printable, 100)]
