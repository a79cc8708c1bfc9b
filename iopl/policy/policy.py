"""A policy: an ordered list of rules, each naming an arm, and a default arm."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.display import ShownInNotebook
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.arm import MOST_ARMS, Arm
from iopl.policy.column import as_frame, find_column, widened
from iopl.policy.matching import UNDECIDED, Matches
from iopl.policy.outcome_model.prediction import as_table, predict
from iopl.policy.population import population_notes
from iopl.policy.rule_list import RuleList
from iopl.policy.saved import parse_json, read_policy, write_policy
from iopl.policy.stance import Stance, stance_of
from iopl.policy.verdict import Finding

NO_MODEL = (
    "This policy has no outcome model: it was written by hand, came from no full analysis, or was saved by "
    "an earlier release. Open its analysis in the dashboard and download the policy file again, or refit."
)


@dataclass(frozen=True)
class Decision:
    """A policy's answer for one patient, with its reasons. `str` gives it in words.

    Attributes
    ----------
    arm : Arm or None
        Its `value` is as in the data, and its `name` as on screen. None if an unknown value would decide it.
    rules : tuple of int
        The numbers, from 1, of all the rules that surely hold the patient.
    needs : tuple of str
        The columns whose unknown values would decide the matter.
    notes : tuple of str
        A sentence on each value that is unlike any in the trial.
    reason : str
        The answer as a sentence, worded as firmly as the evidence allows.
    branch : int or None
        The position, from 0, of the rule that accounts for the arm, or the number of rules for the default.
        None if that depends on an unknown value.
    """

    arm: Arm | None
    rules: tuple[int, ...]
    needs: tuple[str, ...]
    notes: tuple[str, ...]
    reason: str
    branch: int | None = None

    def __str__(self) -> str:
        return " ".join((self.reason, *self.notes))


@dataclass(frozen=True)
class Policy(RuleList, ShownInNotebook):
    """If-then rules that choose a treatment. The first rule that holds a patient gives the arm.

    A policy comes from `analyze`, `IOPL` or `solve`, or from a file. It cannot be changed.
    Each parameter is also an attribute.

    Parameters
    ----------
    rules : tuple of Rule
        Each has its `conditions`, all of which must be met, and the position of its `arm`.
    columns : tuple of Column
        The covariates that the rules could have used.
    arms : tuple of Arm
        Two to six, with the control first.
    default : int
        The position of the arm for patients whom no rule holds.
    counts : tuple of int
        The training patients that each rule takes, and last those that none takes.
    provenance : Provenance
        The `question`, the `verdict` and its `sentence`.
    model : OutcomeModel or None
        What `expected` works from. Only a policy from `analyze` has one.

    Examples
    --------
    >>> from iopl.policy import Arm, Column, Interval, Rule
    >>> arms = (Arm("P", "Placebo"), Arm("L", "Low dose"), Arm("H", "High dose"))
    >>> rules = (Rule((Interval("age", low=80),), arm=1), Rule((Interval("age", low=60),), arm=2))
    >>> print(Policy(rules, (Column("age", unit="years"),), arms))
    IF age is above 80 years
        THEN Low dose
    ELSE IF age is above 60 years
        THEN High dose
    ELSE Placebo
    """

    def __post_init__(self) -> None:
        if not 2 <= len(self.arms) <= MOST_ARMS:
            raise InputError(f"A policy needs 2 to {MOST_ARMS} arms; got {len(self.arms)}.", "arms")
        if not set(self.branch_arms) <= set(range(len(self.arms))):
            raise InputError(
                "Each rule's arm and the default must be a position in `arms`, "
                f"from 0 to {len(self.arms) - 1}; got {self.branch_arms}.",
                "arms",
            )

    @property
    def stance(self) -> Stance:
        """How firmly the evidence lets one speak of these rules.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.stance.recommends, policy.stance.label
        (False, 'Not checked')
        """
        return stance_of(self)

    def predict(self, X: Any) -> NDArray[Any]:
        """Give each patient's arm, as the data writes it.

        Parameters
        ----------
        X : DataFrame, array or mapping
            A row for each patient. A table's columns match by name or label, in any order and letter case.
            An array must have the columns of the training data. A mapping is one patient.

        Returns
        -------
        ndarray
            NaN, or None for arms written as text, where an unknown value would decide the arm.
            A bound such as ">90" decides whatever it can.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.predict(pd.DataFrame({"Age": [45, 72, ">90", None]})).tolist()
        [0.0, 1.0, 1.0, nan]
        """
        positions, _, needs = self.match(X).decide()
        values = [arm.value for arm in self.arms]
        numeric = all(isinstance(value, int | float) for value in values)
        arms = np.array(values, dtype=None if numeric else object)[positions]
        if needs:
            arms = arms.astype(float if numeric else object)
            arms[list(needs)] = np.nan if numeric else None
        return arms

    def explain(self, X: Any) -> Any:
        """Give the arm with its reasons.

        Parameters
        ----------
        X : mapping, Series or DataFrame
            One patient, in whom a column that is left out counts as missing; or a table as for `predict`.

        Returns
        -------
        Decision, or a list of them for a table

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> print(policy.explain({"age": 72}))
        Unchecked rules would give treatment, by rule 1: age is above 60.
        >>> policy.explain({}).needs
        ('age',)
        """
        matches = self.match(X)
        arms, branches, needs = matches.decide()
        notes = matches.notes()
        reasons: dict[tuple[Any, ...], str] = {}
        decisions = []
        rows = zip(matches.held.tolist(), arms.tolist(), branches.tolist(), strict=True)
        for row, (held, position, branch) in enumerate(rows):
            case = (position, branch, needs.get(row, ()))
            if case not in reasons:
                reasons[case] = self._reason(*case)
            decisions.append(
                Decision(
                    arm=None if position == UNDECIDED else self.arms[position],
                    rules=tuple(j + 1 for j, holds in enumerate(held) if holds),
                    needs=needs.get(row, ()),
                    notes=tuple(notes.get(row, ())),
                    reason=reasons[case],
                    branch=None if branch == UNDECIDED else branch,
                )
            )
        return decisions[0] if isinstance(X, Mapping | pd.Series) else decisions

    def expected(self, table: Any) -> pd.DataFrame:
        """Give the outcome to expect on each arm, for patients like each of these.

        It comes from the analysis's outcome model, so it does not depend on the rules. For a yes/no outcome
        it is a proportion, and for a time to an event the mean time without it, up to the horizon.

        Parameters
        ----------
        table : DataFrame, array or mapping
            As for `predict`, but any column may be left out. What is not known is averaged over, given the
            rest. A blank counts as "not recorded" where enough of the trial's patients had one.

        Returns
        -------
        DataFrame
            For each arm's name, the columns `ARM`, `ARM low` and `ARM high`: the mean and its 95% range.
            They are NaN for a patient far outside the trial's, and `attrs["notes"]` then says why, by row.

        Raises
        ------
        InputError
            If the policy has no outcome model.

        Examples
        --------
        >>> import numpy as np, iopl
        >>> rng = np.random.default_rng(0)
        >>> trial = pd.DataFrame({"age": rng.integers(30, 90, 400), "arm": rng.choice(["A", "B"], 400)})
        >>> trial["score"] = trial["age"] / 10 + 2 * (trial["arm"] == "B") + rng.normal(0, 0.5, 400)
        >>> result = iopl.analyze(
        ...     trial, treatment="arm", arms=["A", "B"], outcome="score", better="higher", covariates="age"
        ... )
        >>> result.policy.expected(pd.DataFrame({"age": [40, 80, 300]}))[["A", "B"]].round()
             A     B
        0  4.0   6.0
        1  8.0  10.0
        2  NaN   NaN
        """
        if self.model is None:
            raise InputError(NO_MODEL, "policy")
        patients = dict(table) if isinstance(table, Mapping | pd.Series) else self._frame(table)
        prediction = predict(self.model, patients)
        ranges, columns = prediction.outcomes(), {}
        for k, arm in enumerate(self.arms):
            columns[arm.name] = ranges.estimate[:, k]
            columns[f"{arm.name} low"] = ranges.low[:, k]
            columns[f"{arm.name} high"] = ranges.high[:, k]
        frame = pd.DataFrame(columns, index=None if isinstance(patients, dict) else patients.index)
        notes = {row: " ".join(sentences) for row, sentences in prediction.notes.items()}
        for row, note in population_notes(self.provenance, as_table(patients)).items():
            notes[row] = f"{note} {notes.get(row, '')}".strip()
        frame.attrs["notes"] = notes | prediction.refusals
        return frame

    def match(self, X: Any) -> Matches:
        """Test every rule against every patient, whatever the rules above it do.

        Parameters
        ----------
        X : DataFrame, array or mapping
            As for `predict`.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> matches = policy.match(pd.DataFrame({"age": [45, 72, None]}))
        >>> matches.held[:, 0].tolist(), matches.possible[:, 0].tolist()
        ([False, True, False], [False, True, True])
        """
        return Matches(self, self._frame(X))

    def assign(self, X: Any) -> NDArray[np.intp]:
        """Give the position in `arms` of each patient's arm.

        This is for a trial's own patients. An unknown value fails every condition here, so use `predict`
        for new ones.

        Parameters
        ----------
        X : DataFrame, array or mapping
            As for `predict`.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.assign(pd.DataFrame({"age": [45, 72, 80]})).tolist()
        [0, 1, 1]
        """
        return np.array(self.branch_arms, dtype=np.intp)[self.branch(X)]

    def branch(self, X: Any) -> NDArray[np.intp]:
        """Give the position of the first rule that holds each patient, or `len(rules)` if none does.

        Parameters
        ----------
        X : DataFrame, array or mapping
            As for `predict`.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.branch(pd.DataFrame({"age": [45, 72, 80]})).tolist()
        [1, 0, 0]
        """
        return self.match(X).first_held()

    def with_counts(self, X: Any) -> "Policy":
        """Make a copy whose `counts` are those of other patients.

        Parameters
        ----------
        X : DataFrame, array or mapping
            As for `predict`.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.with_counts(pd.DataFrame({"age": [45, 72, 80]})).counts
        (2, 1)
        """
        counts = np.bincount(self.branch(X), minlength=len(self.rules) + 1)
        return replace(self, counts=tuple(counts.tolist()))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the policy file: JSON that holds the rules and their verdict, and no patient's row.

        Parameters
        ----------
        path : str or path
            A file that is already there is replaced.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> with TemporaryDirectory() as folder:
        ...     policy.save(f"{folder}/policy.json")
        ...     Policy.load(f"{folder}/policy.json") == policy
        True
        """
        Path(path).write_text(self.to_json(), encoding="utf-8")

    @staticmethod
    def load(path: str | PathLike[str]) -> "Policy":
        """Read a policy file, saved by any release up to this one or written by hand.

        Parameters
        ----------
        path : str or path

        Raises
        ------
        InputError
            If the file cannot be opened, is not a policy, or is from a newer release.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> by_hand = '''{"format": "iopl-policy", "arms": ["Placebo", "Drug"], "default": "Placebo",
        ...     "rules": [{"arm": "Drug", "conditions": [{"column": "age", "low": 60}]}]}'''
        >>> with TemporaryDirectory() as folder:
        ...     _ = Path(folder, "guideline.json").write_text(by_hand)
        ...     print(Policy.load(f"{folder}/guideline.json"))
        IF age is above 60
            THEN Drug
        ELSE Placebo
        """
        try:
            return Policy.from_json(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot open “{path}”: {error.strerror}. Check its name.", "policy") from error

    def to_dict(self) -> dict[str, Any]:
        """Give the content of the policy file, as plain values.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> policy.to_dict()["version"], policy.to_dict()["rules"][0]["conditions"][0]["low"]
        (1, 60)
        """
        return write_policy(self)

    @staticmethod
    def from_dict(saved: Any) -> "Policy":
        """Make a policy from the content of a policy file. It is checked as by `load`.

        Parameters
        ----------
        saved : dict
            From `to_dict`, or the key `policy` of `iopl fit --json`.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> Policy.from_dict(policy.to_dict()) == policy
        True
        """
        return Policy(**vars(read_policy(saved)))

    def to_json(self) -> str:
        """Give the text that `save` writes.

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> print(policy.to_json())
        {
          "format": "iopl-policy",
        ...
        """
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"

    @staticmethod
    def from_json(content: bytes | str) -> "Policy":
        """Make a policy from the text of a policy file. It is checked as by `load`.

        Parameters
        ----------
        content : bytes or str

        Examples
        --------
        >>> from iopl.policy import Column, Interval, Rule
        >>> policy = Policy((Rule((Interval("age", low=60),)),), (Column("age"),))
        >>> Policy.from_json(policy.to_json()) == policy
        True
        """
        return Policy.from_dict(parse_json(content))

    def __str__(self) -> str:
        default = self.arms[self.default]
        if not self.rules:
            # Rules that claim no evidence, such as those of `solve`, simply say what they do.
            plain = self.provenance.finding is Finding.UNCHECKED and not self.provenance.population
            return f"Give everyone {default.title}." if plain else f"{self.stance.gives(default)}."
        lines = [
            f"{'ELSE IF' if j else 'IF'} {rule.in_words(self.used)}\n    THEN {self.arms[rule.arm].title}"
            for j, rule in enumerate(self.rules)
        ]
        return "\n".join([*lines, f"ELSE {default.title}"])

    def _reason(self, position: int, branch: int, needs: tuple[str, ...]) -> str:
        if position == UNDECIDED:
            return f"Cannot be decided without {join_words([self.used[n].title for n in needs], 'and')}."
        gives = self.stance.gives(self.arms[position])
        if not self.rules:
            return f"{gives}."
        if branch == UNDECIDED:
            return f"{gives}, whatever the unknown values are."
        if branch == len(self.rules):
            return f"{gives}: no rule applies."
        return f"{gives}, by rule {branch + 1}: {self.rules[branch].in_words(self.used)}."

    def _frame(self, X: Any) -> pd.DataFrame:
        if isinstance(X, Mapping | pd.Series):
            values = widened(X) if isinstance(X, pd.Series) else X
            frame = pd.DataFrame({str(name): [value] for name, value in values.items()}, index=[0])
            absent = [name for name, column in self.used.items() if find_column(frame, column) is None]
            return frame.assign(**dict.fromkeys(absent, np.nan))
        frame = as_frame(X)
        if isinstance(X, pd.DataFrame):
            return frame
        if frame.shape[1] != len(self.columns):
            raise InputError(f"The policy was fitted on {len(self.columns)} columns; got {frame.shape[1]}.")
        return frame.set_axis([column.name for column in self.columns], axis=1)
