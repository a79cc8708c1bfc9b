"""A list of patients with the policy's answer beside each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from unicodedata import normalize

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.lookup.expected import further_columns, telling_columns
from iopl.lookup.expected_columns import expected_columns
from iopl.lookup.patient_list import PatientList
from iopl.lookup.spreadsheets import spreadsheet_csv, spreadsheet_xlsx
from iopl.phrases import counted, join_words
from iopl.policy import Arm, Column, Decision, Policy, as_text
from iopl.policy.column import find_column, fold
from iopl.policy.population import population_notes

ADDED = ("recommendation", "rule", "note", "evidence")
NO_RULE = "else"


@dataclass(frozen=True, eq=False)
class Applied:
    patients: PatientList
    answers: pd.DataFrame
    """The columns of `ADDED`, under names that the list does not have."""
    expected: pd.DataFrame
    """The expected outcomes and last their note, likewise named. It has no column if there is no model."""
    counts: dict[Arm, int]
    undecided: int
    flagged: int
    """Rows that were decided, but have a note."""
    warnings: tuple[str, ...]
    outside: str
    """How many rows lie outside the analysis's population, or that the list cannot tell. Else empty."""
    basis: str
    """Which of the list's columns the expected outcomes rest on. Empty if there is no model."""

    @property
    def table(self) -> pd.DataFrame:
        """Every row and column that came in, then the answers and the expected outcomes."""
        return self._after(self.patients.written, self.expected)

    def csv(self, *, mark: bool = True) -> bytes:
        return spreadsheet_csv(self._as_text(), mark=mark, separator=self.patients.separator)

    def tsv(self) -> bytes:
        return spreadsheet_csv(self._as_text(), separator="\t")

    def workbook(self) -> bytes:
        return spreadsheet_xlsx(self._after(self.patients.typed(), self.expected), self.patients.sheet_name)

    def _after(self, cells: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([cells, self.answers, expected], axis=1)

    def _as_text(self) -> pd.DataFrame:
        """A spreadsheet that writes decimal commas would take 5.12 for a date."""
        if not self.patients.has_decimal_commas:
            return self.table
        expected = self.expected.copy()
        for name in expected.select_dtypes("number"):
            expected[name] = expected[name].map(lambda x: as_text(x).replace(".", ","), na_action="ignore")
        return self._after(self.patients.written, expected)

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

    @property
    def arm_columns(self) -> list[str]:
        """The names of the arms' expected outcomes. In `expected`, each is followed by its range's ends."""
        return list(self.expected.columns[: 3 * len(self.counts) : 3])

    def without_figures(self) -> str:
        if self.expected.empty or not (rows := int(self.expected.iloc[:, 0].isna().sum())):
            return ""
        return f"No outcome is given for {counted(rows, 'row')}: “{self.expected.columns[-1]}” says why."


def apply_policy(policy: Policy, patients: PatientList, sources: Mapping[str, str]) -> Applied:
    """`sources` names the list's column for each that the rules use, and for any others of the model."""
    further = further_columns(policy)
    columns = [*policy.used.values(), *(column for column in further if column.name in sources)]
    values = pd.DataFrame(
        {column.name: _in_the_trials_terms(column, patients, sources[column.name]) for column in columns},
        index=patients.table.index,
    )
    decisions: list[Decision] = policy.explain(values[list(policy.used)])
    arms = [decision.arm for decision in decisions]
    notes = [str(decision) if decision.arm is None else " ".join(decision.notes) for decision in decisions]
    # The population may turn on a column that neither the rules nor the model use.
    whole = pd.concat([patients.table.drop(columns=values.columns, errors="ignore"), values], axis=1)
    outside = population_notes(policy.provenance, whole)
    for row, note in outside.items():
        if note not in notes[row]:
            notes[row] = f"{note} {notes[row]}".strip()
    answers = (
        [arm.name if arm else "" for arm in arms],
        [_rule(policy, decision) for decision in decisions],
        notes,
        _evidence(policy),
    )
    names = _free_names(patients.table, ADDED)
    warnings = [*_renamed(names), *_other_units(columns, patients, sources), *_doubts(policy, values)]
    expected = pd.DataFrame(index=values.index)
    if policy.model is not None:
        expected = expected_columns(policy, policy.model, values, outside)
        free = _free_names(patients.table, list(expected.columns))
        if free != list(expected.columns):
            warnings.append(
                "The list already has columns of expected outcomes. They are kept as they were, and the new "
                "ones begin with “iopl_”."
            )
        expected = expected.set_axis(free, axis=1)
    return Applied(
        patients,
        pd.DataFrame(dict(zip(names, answers, strict=True)), index=values.index),
        expected,
        {policy.arms[k]: arms.count(policy.arms[k]) for k in display_order(len(policy.arms))},
        undecided=arms.count(None),
        flagged=sum(map(bool, notes)) - arms.count(None),
        warnings=tuple(warnings),
        outside=_outside_words(policy, whole, len(outside)),
        basis=_basis(policy, sources),
    )


def _outside_words(policy: Policy, table: pd.DataFrame, outside: int) -> str:
    population = policy.provenance.population
    if not population:
        return ""
    filters = policy.provenance.outcome.get("filters")
    tested = [
        Column(str(each.get("column")), label=str(each.get("label")))
        for each in (filters if isinstance(filters, list) else ())
        if isinstance(each, Mapping)
    ]
    sentences = []
    if outside:
        sentences.append(
            f"{outside:,} of {counted(len(table), 'row')} {'is' if outside == 1 else 'are'} outside the "
            f"analysis, which was only of {population}. The trial's answers may not hold there."
        )
    if not tested or any(find_column(table, column) is None for column in tested):
        sentences.append(f"The list does not show whether it holds only {population}, so check that.")
    return " ".join(sentences)


def _basis(policy: Policy, sources: Mapping[str, str]) -> str:
    if policy.model is None:
        return ""
    telling = telling_columns(policy.model)
    found = [column.title for column in telling if column.name in sources]
    absent = [column.title for column in telling if column.name not in sources]
    words = "The expected outcomes are the same on every row."
    if found:
        words = f"The expected outcomes use {_some(found)}."
    if absent:
        words += f" They are averaged over what the list lacks: {_some(absent)}."
    return words


def _some(titles: list[str], most: int = 12) -> str:
    if len(titles) > most + 1:
        titles = [*titles[:most], f"{len(titles) - most:,} more"]
    return join_words(titles, "and")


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


def _free_names(table: pd.DataFrame, wanted: Sequence[str]) -> list[str]:
    taken = {fold(name) for name in table.columns}
    names = []
    for name in wanted:
        while fold(name) in taken:
            name = f"iopl_{name}"
        names.append(name)
    return names


def _renamed(names: list[str]) -> list[str]:
    return [
        f"The list already has a column “{wanted}”. It is kept as it was, and the new one is called “{name}”."
        for wanted, name in zip(ADDED, names, strict=True)
        if name != wanted
    ]


def _other_units(columns: Sequence[Column], patients: PatientList, sources: Mapping[str, str]) -> list[str]:
    """No unit is ever converted, so one that differs from the trial's is pointed out."""
    warnings = []
    for column in columns:
        theirs = patients.unit(sources[column.name])
        if column.unit and theirs and not _same_unit(column.unit, theirs):
            warnings.append(
                f"The answers take {column.title} in {column.unit}, and the list gives it in {theirs}. "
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
    names = [*policy.used, *(column.name for column in further_columns(policy))]
    identifier = [] if "patient" in map(fold, names) else ["patient"]
    return pd.DataFrame(columns=[*identifier, *names])
