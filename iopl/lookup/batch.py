"""A list of patients with the policy's answer beside each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from unicodedata import normalize

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.lookup.patient_list import PatientList
from iopl.lookup.spreadsheets import spreadsheet_csv, spreadsheet_xlsx
from iopl.phrases import counted, join_words
from iopl.policy import Arm, Column, Decision, Policy, as_text
from iopl.policy.column import fold

ADDED = ("recommendation", "rule", "note", "evidence")
NO_RULE = "else"


@dataclass(frozen=True, eq=False)
class Applied:
    patients: PatientList
    answers: pd.DataFrame
    """The columns of `ADDED`, under names that the list does not have."""
    counts: dict[Arm, int]
    undecided: int
    flagged: int
    """Rows that were decided, but have a note."""
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """Every row and column that came in, then the answers."""
        return self.patients.written.assign(**dict(self.answers.items()))

    def csv(self, *, mark: bool = True) -> bytes:
        return spreadsheet_csv(self.table, mark=mark, separator=self.patients.separator)

    def tsv(self) -> bytes:
        return spreadsheet_csv(self.table, separator="\t")

    def workbook(self) -> bytes:
        cells = self.patients.typed().assign(**dict(self.answers.items()))
        return spreadsheet_xlsx(cells, self.patients.sheet_name)

    def summary(self) -> str:
        shown = {arm: n for arm, n in self.counts.items() if n or len(self.counts) == 2}
        parts = [f"{number:,} for {arm.title}" for arm, number in shown.items()]
        if self.undecided:
            parts.append(f"{self.undecided:,} undecided")
        return f"{counted(len(self.answers), 'patient')}: {join_words(parts, 'and')}."

    def left_behind(self) -> str:
        """What a workbook had that the one going back will not."""
        if len(self.patients.sheets) < 2:
            return ""
        return f"Only the sheet “{self.patients.sheet_name}” comes back, so keep the original workbook."

    def to_check(self) -> str:
        noted = self.undecided + self.flagged
        return f"Read the note on {counted(noted, 'row')}." if noted else ""


def apply_policy(policy: Policy, patients: PatientList, sources: Mapping[str, str]) -> Applied:
    """`sources` names the list's column for each that the rules use."""
    values = pd.DataFrame(
        {name: _in_the_trials_terms(column, patients, sources[name]) for name, column in policy.used.items()},
        index=patients.table.index,
    )
    decisions: list[Decision] = policy.explain(values)
    arms = [decision.arm for decision in decisions]
    notes = [str(decision) if decision.arm is None else " ".join(decision.notes) for decision in decisions]
    answers = (
        [arm.name if arm else "" for arm in arms],
        [_rule(policy, decision) for decision in decisions],
        notes,
        _evidence(policy),
    )
    names = _free_names(patients.table)
    return Applied(
        patients,
        pd.DataFrame(dict(zip(names, answers, strict=True)), index=values.index),
        {policy.arms[k]: arms.count(policy.arms[k]) for k in display_order(len(policy.arms))},
        undecided=arms.count(None),
        flagged=sum(map(bool, notes)) - arms.count(None),
        warnings=(*_renamed(names), *_other_units(policy, patients, sources), *_doubts(policy, values)),
    )


def _evidence(policy: Policy) -> str:
    """How far the rules can be trusted, and for what. Each row has it, since rows get copied out alone."""
    if not policy.provenance.question:
        return policy.stance.note
    return f"{policy.stance.note} The question was: {policy.provenance.question}"


def _in_the_trials_terms(column: Column, patients: PatientList, source: str) -> pd.Series:
    """A column of the list, with its categories coded as the trial coded them.

    Where the list has other codes, its value labels decide. "NA" is a category if it was one in the trial.
    """
    table, written = patients.table, patients.written[source]
    if column.kind == "number":
        return table[source]
    values = table[source].astype(object).mask(written.isin(column.levels), written.astype(object))
    if swaps := _swaps(column, table.attrs.get("value_labels", {}).get(source, {})):
        values = pd.Series([swaps.get(as_text(value), value) for value in values], table.index, object)
    return values


def _swaps(column: Column, labels: dict[str, str]) -> dict[str, str]:
    levels = {fold(column.level_title(level)): level for level in column.levels}
    if not column.level_labels and set(column.levels) & set(labels):
        return {}
    return {code: levels[fold(label)] for code, label in labels.items() if fold(label) in levels}


def _rule(policy: Policy, decision: Decision) -> str:
    if decision.branch is None:
        return "one or another" if decision.arm else ""
    return NO_RULE if decision.branch == len(policy.rules) else str(decision.branch + 1)


def _free_names(table: pd.DataFrame) -> list[str]:
    taken = {fold(name) for name in table.columns}
    names = []
    for name in ADDED:
        while name in taken:
            name = f"iopl_{name}"
        names.append(name)
    return names


def _renamed(names: list[str]) -> list[str]:
    return [
        f"The list already has a column “{wanted}”. It is kept as it was, and the new one is called “{name}”."
        for wanted, name in zip(ADDED, names, strict=True)
        if name != wanted
    ]


def _other_units(policy: Policy, patients: PatientList, sources: Mapping[str, str]) -> list[str]:
    """No unit is ever converted, so one that differs from the trial's is pointed out."""
    warnings = []
    for name, column in policy.used.items():
        theirs = patients.unit(sources[name])
        if column.unit and theirs and not _same_unit(column.unit, theirs):
            warnings.append(
                f"The rules take {column.title} in {column.unit}, and the list gives it in {theirs}. "
                "Nothing was converted. If those differ, convert the column and apply the rules again."
            )
    return warnings


def _same_unit(one: str, other: str) -> bool:
    """Short forms of a word count as the same: "y" and "yrs" are "years"."""
    short, full = sorted(
        (normalize("NFKC", unit).casefold().replace(" ", "") for unit in (one, other)), key=len
    )
    if short.isalpha() and full.isalpha() and len(full) > 3:
        return bool(re.match(".*".join(short), full))
    return short == full


def _doubts(policy: Policy, table: pd.DataFrame) -> list[str]:
    """A column that is mostly unlike the trial's is more likely in other units or codes than truly so."""
    matches, doubts = policy.match(table), []
    for name, column in policy.used.items():
        strange = matches.strange(name).sum() - len(matches.bounds[name])
        if strange > max(1, (~matches.cells[name].missing).sum() / 2):
            check = "units" if column.kind == "number" else "coding"
            doubts.append(f"Most values of {column.title} are unlike any in the trial. Check its {check}.")
    return doubts


def blank_list(policy: Policy) -> pd.DataFrame:
    """The headings of a list for this policy, to fill in."""
    identifier = [] if "patient" in map(fold, policy.used) else ["patient"]
    return pd.DataFrame(columns=[*identifier, *policy.used])
