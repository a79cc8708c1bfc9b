"""Which rules hold which patients, also when a value is unknown."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.bounds import is_outside, read_bound
from iopl.policy.boxes import Axis
from iopl.policy.column import as_text, find_column
from iopl.policy.condition import Condition, Interval, passes
from iopl.policy.outlook import Outlook
from iopl.policy.population import population_notes
from iopl.policy.rule_list import RuleList

UNDECIDED = -1


class Decided(NamedTuple):
    """What a policy does with each patient of a table."""

    arms: NDArray[np.intp]
    """The position of each patient's arm, or `UNDECIDED`."""
    branches: NDArray[np.intp]
    """The branch that accounts for the arm, or `UNDECIDED` if that depends on an unknown value."""
    needs: dict[int, tuple[str, ...]]
    """For each row without an arm, the unknown columns that matter."""


class Matches:
    """A policy's rules against patients. Each array has a row for each patient."""

    def __init__(self, policy: RuleList, frame: pd.DataFrame) -> None:
        self._policy, self._frame, self._columns = policy, frame, policy.used
        self.sources = {name: find_column(frame, column) for name, column in self._columns.items()}
        if absent := [f"“{name}”" for name, source in self.sources.items() if source is None]:
            raise InputError(
                f"The rules need a column called {join_words(absent, 'and one called')}. "
                "Add it to the table, or correct its name.",
                "file",
            )
        self.cells = {name: column.read(frame[self.sources[name]]) for name, column in self._columns.items()}
        self.unknown = {
            name: (cells.missing & (not self._columns[name].optional))
            | (cells.foreign & (self._columns[name].kind == "number"))
            for name, cells in self.cells.items()
        }
        self.bounds = {name: self._bounds(name) for name in self._columns}
        """For each column, by row, what is known of an unknown number that was written as a bound."""
        self.held = np.ones((len(frame), len(policy.rules)), dtype=bool)
        """Whether each rule surely holds the patient, whatever the rules above it do."""
        self.possible = self.held.copy()
        for j, rule in enumerate(policy.rules):
            for condition in rule.conditions:
                surely, possibly = self.meets(condition)
                self.held[:, j] &= surely
                self.possible[:, j] &= possibly

    def meets(self, condition: Condition) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Who surely meets one of the policy's conditions, and who possibly does."""
        name, column = condition.column, self._columns[condition.column]
        met, unknown = passes(condition, self.cells[name], column), self.unknown[name]
        surely, possibly = met & ~unknown, met | unknown
        passing = {b: condition.admits(self._probes(name, b), column) for b in {*self.bounds[name].values()}}
        for row, bound in self.bounds[name].items():
            surely[row], possibly[row] = passing[bound].all(), passing[bound].any()
        return surely, possibly

    def first_held(self) -> NDArray[np.intp]:
        """The position of the first rule that surely holds each patient, or `len(rules)` if none does."""
        return np.column_stack([self.held, np.ones(len(self.held), dtype=bool)]).argmax(axis=1)

    def decide(self) -> Decided:
        """A patient gets an arm only if every value that an unknown one may have gives that arm."""
        branches = self.first_held()
        arms = np.array(self._policy.branch_arms, dtype=np.intp)[branches]
        needs: dict[int, tuple[str, ...]] = {}
        answers: dict[tuple[Any, ...], tuple[int, int, tuple[str, ...]]] = {}
        open_above = self.possible & (np.arange(self.held.shape[1]) < branches[:, None])
        for row in np.flatnonzero(open_above.any(axis=1)).tolist():
            alike = (self.possible[row].tobytes(), *self._unknown_in(row).items())
            if alike not in answers:
                answers[alike] = self._answer(row, int(branches[row]))
            arms[row], branches[row], deciding = answers[alike]
            if deciding:
                needs[row] = deciding
        return Decided(arms, branches, needs)

    def outlook(self, row: int) -> Outlook:
        """What may become of one patient. Its columns are the unknown ones, then all the rest as one."""
        known = sum(1 << j for j, may in enumerate([*self.possible[row].tolist(), True]) if may)
        options = [self._standing(name, bound, known) for name, bound in self._unknown_in(row).items()]
        return Outlook(self._policy.branch_arms, [*options, {known}])

    def strange(self, name: str) -> NDArray[np.bool_]:
        """Whose value is unlike any in the trial: out of range, another category, or text for a number."""
        column, cells = self._columns[name], self.cells[name]
        if column.kind != "number" or column.low is None or column.high is None:
            return cells.foreign
        return cells.foreign | (cells.values < column.low) | (cells.values > column.high)

    def notes(self) -> dict[int, list[str]]:
        """By row, a sentence on each strange value, and on a patient outside the population."""
        outside = population_notes(self._policy.provenance, self._frame)
        notes = {row: [note] for row, note in outside.items()}
        for name in self._columns:
            written = self._frame[self.sources[name]].to_numpy()
            for row in np.flatnonzero(self.strange(name)).tolist():
                notes.setdefault(row, []).append(self._note(name, row, as_text(written[row])))
        return notes

    def _answer(self, row: int, first_held: int) -> tuple[int, int, tuple[str, ...]]:
        outlook = self.outlook(row)
        if outlook.arm is None:
            needs = tuple(name for k, name in enumerate(self._unknown_in(row)) if outlook.matters(k))
            return UNDECIDED, UNDECIDED, needs
        rules = self._policy.rules
        if first_held < len(rules) and rules[first_held].arm == outlook.arm:
            return outlook.arm, first_held, ()
        return outlook.arm, len(rules) if outlook.branches == (len(rules),) else UNDECIDED, ()

    def _unknown_in(self, row: int) -> dict[str, Interval | None]:
        return {name: self.bounds[name].get(row) for name, flags in self.unknown.items() if flags[row]}

    def _bounds(self, name: str) -> dict[int, Interval]:
        rows = np.flatnonzero(self.cells[name].foreign & self.unknown[name]).tolist()
        written = [str(value) for value in self._frame[self.sources[name]].iloc[rows]] if rows else []
        read = {text: read_bound(name, text) for text in set(written)}
        return {row: bound for row, text in zip(rows, written, strict=True) if (bound := read[text])}

    def _probes(self, name: str, bound: Interval | None) -> NDArray[np.float64]:
        return Axis.of(self._columns[name], self._policy.rules).within(bound)

    def _standing(self, name: str, bound: Interval | None, among: int) -> set[int]:
        """For each value that a column may have, the branches of `among` that it leaves standing."""
        probes = self._probes(name, bound)
        masks = [among] * len(probes)
        for j, rule in enumerate(self._policy.rules):
            for condition in (c for c in rule.conditions if c.column == name):
                for k in np.flatnonzero(~condition.admits(probes, self._columns[name])):
                    masks[k] &= ~(1 << j)
        return set(masks)

    def _note(self, name: str, row: int, written: str) -> str:
        column = self._columns[name]
        span = f"{as_text(column.low)} to {as_text(column.high)} {column.unit}".strip()
        if bound := self.bounds[name].get(row):
            outside = f", which is outside the trial's range ({span})" if is_outside(bound, column) else ""
            return f"{column.title} is known only as “{written}”{outside}."
        if not self.cells[name].foreign[row]:
            return f"{column.title} of {written} is outside the trial's range ({span})."
        if column.kind == "number":
            return f"{column.title} is “{written}”, which is not a number."
        title = column.title
        return f"{title} “{written}” did not occur in the trial, so it meets no condition on {title}."
