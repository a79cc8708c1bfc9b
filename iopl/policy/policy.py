"""A policy: an ordered list of rules, each naming an arm, and a default arm."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.column import Column, as_frame, as_text
from iopl.policy.condition import Rule
from iopl.policy.matching import Matches, find_column

Side = Literal["treated", "control"]  # TRANSITION
MOST_ARMS = 6

EvidenceState = Literal["tailoring_helps", "one_arm_better", "unsettled", "rules_worse", "unchecked"]


@dataclass(frozen=True)
class Arm:
    value: Any
    """As in the data: a number or text. `predict` returns it."""
    name: str

    @property
    def title(self) -> str:
        """The name as a sentence needs it: a bare code such as "2" or "Y" reads as "arm 2"."""
        bare = len(self.name) == 1 or self.name.lstrip("-").replace(".", "", 1).isdigit()
        return f"arm {self.name}" if bare else self.name


@dataclass(frozen=True)
class Provenance:
    """What must travel with a policy for someone to judge it without the trial."""

    question: str = ""
    verdict: str = "not_checked"
    sentence: str = "These rules have not been checked on held-out patients."
    origin: str = ""
    """For an edited policy, what it was made from."""
    headline: str = ""
    """The answer in a few words that are true when read alone. Empty in files of the first release."""
    better_arm: int | None = None
    """The position of the arm that was shown to be the best for everyone, if one was."""

    @property
    def state(self) -> EvidenceState:
        """How firmly one may speak of the rules. Only under "tailoring_helps" do they recommend."""
        if self.verdict == "not_shown":
            return "unsettled" if self.better_arm is None else "one_arm_better"
        if self.verdict == "single_arm_better":
            return "rules_worse"
        return "tailoring_helps" if self.verdict == "tailoring_helps" else "unchecked"


@dataclass(frozen=True)
class Decision:
    """The policy's answer for one patient, with its reasons."""

    arm: Arm | None
    """None when an unknown value would decide the matter."""
    rules: tuple[int, ...]
    """The numbers, from 1, of the rules that hold the patient."""
    needs: tuple[str, ...]
    """The columns whose unknown values would decide the matter."""
    notes: tuple[str, ...]
    reason: str

    def __str__(self) -> str:
        return " ".join((self.reason, *self.notes))


@dataclass(frozen=True)
class Policy:
    rules: tuple[Rule, ...]
    columns: tuple[Column, ...]
    """Every covariate that the rules could have used, in the order of the training data."""
    arms: tuple[Arm, ...] = (Arm(0, "control"), Arm(1, "treatment"))
    """The control, or reference, comes first."""
    default: int = 0
    """The position of the arm for patients whom no rule holds."""
    counts: tuple[int, ...] = ()
    """The training patients each rule takes, read from the top, and last those that none takes."""
    provenance: Provenance = Provenance()

    # TRANSITION: two arms only, down to `with_inner`; and `treats`.
    @property
    def treated(self) -> Arm:
        return self.arms[1]

    @property
    def control(self) -> Arm:
        return self.arms[0]

    @property
    def inner(self) -> Side:
        return "control" if self.default else "treated"

    @property
    def inside(self) -> Arm:
        return self.arms[1 - self.default]

    @property
    def outside(self) -> Arm:
        return self.arms[self.default]

    def with_inner(self, inner: Side) -> "Policy":
        arm = int(inner == "treated")
        return replace(self, rules=tuple(replace(rule, arm=arm) for rule in self.rules), default=1 - arm)

    @property
    def used(self) -> dict[str, Column]:
        """The columns that the rules use, by name, the most used first."""
        names = [condition.column for rule in self.rules for condition in rule.conditions]
        by_name = {column.name: column for column in self.columns}
        return {name: by_name[name] for name in sorted(dict.fromkeys(names), key=lambda n: -names.count(n))}

    def match(self, X: Any) -> Matches:
        return Matches(self.rules, self.used, self._frame(X))

    def predict(self, X: Any) -> NDArray[Any]:
        """The arm for each row, as the data writes it. NaN or None where an unknown value would decide it."""
        inside, needs = self.match(X).settle()
        values = [self.outside.value, self.inside.value]
        numeric = all(isinstance(value, int | float) for value in values)
        arms = np.array(values, dtype=None if numeric else object)[inside.astype(int)]
        if needs:
            arms = arms.astype(float if numeric else object)
            arms[list(needs)] = np.nan if numeric else None
        return arms

    def treats(self, X: Any) -> NDArray[np.bool_]:
        """Whether each patient of a cohort gets the treated arm. A cohort has no unknown values."""
        return np.asarray(self.match(X).held.any(axis=1) == (self.inner == "treated"))

    def assign(self, X: Any) -> NDArray[np.intp]:
        """The position in `arms` of each patient's arm, for a cohort: it has no unknown values."""
        return np.array([*(rule.arm for rule in self.rules), self.default], dtype=np.intp)[self.branch(X)]

    def branch(self, X: Any) -> NDArray[np.intp]:
        """The position of the first rule that holds each patient, or `len(rules)` if none does."""
        held = self.match(X).held
        return np.column_stack([held, np.ones(len(held), dtype=bool)]).argmax(axis=1)

    def with_counts(self, X: Any) -> "Policy":
        return replace(
            self, counts=tuple(np.bincount(self.branch(X), minlength=len(self.rules) + 1).tolist())
        )

    def explain(self, X: Any) -> Any:
        """A `Decision` for one patient (a mapping or a Series), or a list of them for a table."""
        frame = self._frame(X)
        matches = self.match(frame)
        inside, needs = matches.settle()
        notes = self._notes(frame, matches)
        words = [rule.in_words(self.used) for rule in self.rules]
        decisions = []
        for row, held in enumerate(matches.held.tolist()):
            rules = tuple(j + 1 for j, holds in enumerate(held) if holds)
            arm: Arm | None = self.inside if inside[row] else self.outside
            if row in needs:
                titles = [self.used[name].title for name in needs[row]]
                arm, reason = None, f"Cannot be decided without {join_words(titles, 'and')}."
            elif rules:
                reason = f"Give {self.inside.title}, by rule {rules[0]}: {words[rules[0] - 1]}."
            elif inside[row]:
                reason = f"Give {self.inside.title}: some rule applies, whatever the unknown values are."
            else:
                reason = f"Give {self.outside.title}: no rule applies."
            decisions.append(Decision(arm, rules, needs.get(row, ()), tuple(notes.get(row, ())), reason))
        return decisions[0] if isinstance(X, Mapping | pd.Series) else decisions

    def _notes(self, frame: pd.DataFrame, matches: Matches) -> dict[int, list[str]]:
        notes: dict[int, list[str]] = {}
        for name, column in self.used.items():
            cells = matches.cells[name]
            flagged = cells.foreign.copy()
            if column.kind == "number" and column.low is not None and column.high is not None:
                flagged |= (cells.values < column.low) | (cells.values > column.high)
            raw = frame[matches.sources[name]].to_numpy()
            for row in np.flatnonzero(flagged).tolist():
                notes.setdefault(row, []).append(_note(column, as_text(raw[row]), cells.foreign[row]))
        return notes

    def _frame(self, X: Any) -> pd.DataFrame:
        if isinstance(X, Mapping | pd.Series):
            frame = pd.DataFrame({str(name): [value] for name, value in X.items()}, index=[0])
            absent = [name for name, column in self.used.items() if find_column(frame, column) is None]
            return frame.assign(**dict.fromkeys(absent, np.nan))
        frame = as_frame(X)
        if isinstance(X, pd.DataFrame):
            return frame
        if frame.shape[1] != len(self.columns):
            raise InputError(f"The policy was fitted on {len(self.columns)} columns; got {frame.shape[1]}.")
        return frame.set_axis([column.name for column in self.columns], axis=1)

    def __str__(self) -> str:
        if not self.rules:
            return f"Give everyone {self.outside.title}."
        lines = []
        for j, rule in enumerate(self.rules):
            lines += [
                f"{'ELSE IF' if j else 'IF'} {rule.in_words(self.used)}",
                f"    THEN {self.inside.title}",
            ]
        return "\n".join([*lines, f"ELSE {self.outside.title}"])

    def to_dict(self) -> dict[str, Any]:
        from iopl.policy.saved import write

        return write(self)

    @staticmethod
    def from_dict(saved: Any) -> "Policy":
        from iopl.policy.saved import read

        return read(saved)

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"

    @staticmethod
    def from_json(content: bytes | str) -> "Policy":
        try:
            saved = json.loads(content)
        except (ValueError, RecursionError):
            saved = None
        return Policy.from_dict(saved)

    def save(self, path: str | PathLike[str]) -> None:
        Path(path).write_text(self.to_json(), encoding="utf-8")

    @staticmethod
    def load(path: str | PathLike[str]) -> "Policy":
        try:
            return Policy.from_json(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot open “{path}”: {error.strerror}. Check its name.", "policy") from error


def _note(column: Column, value: str, foreign: bool) -> str:
    if not foreign:
        span = f"{as_text(column.low)} to {as_text(column.high)} {column.unit}".strip()
        return f"{column.title} of {value} is outside the trial's range ({span})."
    if column.kind == "number":
        return f"{column.title} is “{value}”, which is not a number."
    return f"{column.title} “{value}” did not occur in the trial, so it meets no condition on {column.title}."
