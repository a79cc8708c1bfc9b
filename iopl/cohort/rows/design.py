"""The trial's design for the rows that are analysed, and the sentences that tell the user of it."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import (
    count_groups,
    crossed,
    first_rows,
    mixed_groups,
    renumbered,
    singles_for_missing,
)
from iopl.cohort.rows.selection import Selection
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers
from iopl.cohort.trial_design import Codes, TrialDesign
from iopl.errors import InputError
from iopl.phrases import counted, join_words, quoted

Rows = NDArray[np.intp]


def find_design(selection: Selection, setup: Setup, rows: Rows) -> tuple[TrialDesign, list[str]]:
    """The design of these rows, and a warning for each part that was recognised without being asked for."""
    builder = _DesignBuilder(selection, setup, rows)
    imputation, patient = builder.imputations(), builder.patients()
    cluster, stratum, weight = builder.clusters(), builder.strata(), builder.weights()
    design = TrialDesign(cluster, patient, imputation, stratum, weight, builder.sources, tuple(builder.notes))
    return design, builder.warnings


class _DesignBuilder:
    def __init__(self, selection: Selection, setup: Setup, rows: Rows) -> None:
        self._selection, self._setup, self._rows = selection, setup, rows
        self._arm = selection.log.allocation.index[rows]
        self._patient = renumbered(selection.patient[rows])
        self._count = int(self._patient.max()) + 1
        self.sources: dict[str, str] = {}
        self.notes = [selection.visit_note] if selection.visit_note else []
        self.warnings: list[str] = []

    def imputations(self) -> Codes | None:
        stack, copy = self._selection.layout.stack, renumbered(self._selection.copy[self._rows])
        if stack is None:
            return None
        if stack.patient is None:
            self._say(
                f"“{stack.column.name}” numbers {stack.copy.max() + 1} stacked imputations, whose rows "
                "cannot be matched to patients. Only one imputation is used, so the intervals leave out "
                "the uncertainty of imputing. To use them all, name a column that identifies a patient.",
                warn=True,
            )
        if copy.max() == 0:
            return None
        self.sources["imputation"] = stack.column.title
        self._say(
            f"“{stack.column.name}” numbers {copy.max() + 1} stacked imputations of the same "
            f"{counted(self._count, 'patient')}. One policy is fitted to them all, and the estimates are "
            "pooled by Rubin's rules.",
            warn=not self._setup.imputation,
        )
        return copy

    def patients(self) -> Codes | None:
        selection = self._selection
        if self._count == len(self._rows):
            return None
        identifier = selection.layout.identifier
        self.sources["patient"] = "the order of the rows" if identifier is None else identifier.title
        if count_groups(self._patient, selection.copy[self._rows]) < len(self._rows):
            together = "A patient's rows are kept together and count as one patient."
            self._say(f"{selection.repeats_sentence} {together}")
            if self._setup.repeats is None:
                self.warnings.append(f"{self.notes[-1]} {repeats_advice(selection)}")
        return self._patient

    def clusters(self) -> Codes | None:
        if (column := self._selection.cluster) is None:
            return None
        # A patient belongs to one cluster, even if the rows disagree.
        held = column.codes[self._rows][first_rows(self._patient)]
        by_patient = np.empty(self._count, dtype=np.intp)
        by_patient[self._patient[first_rows(self._patient)]] = renumbered(singles_for_missing(held))
        codes, groups = by_patient[self._patient], len(np.unique(held[held >= 0]))
        if column.name == self._selection.log.allocation.column.name or groups < 2:
            if groups == 0:
                fault = "is empty"
            elif groups == 1:
                fault = "has only one group"
            else:
                fault = "is the arm itself"
            raise InputError(
                f"“{column.name}” {fault}, so it does not hold the clusters. Choose the column of the groups "
                "that were randomised, such as clinics or schools.",
                "cluster",
            )
        self.sources["cluster"] = column.title
        if not self._setup.cluster:
            found = "This looks like a cluster-randomised trial: "
            found += f"each of the {groups:,} groups of “{column.name}” lies wholly in one arm."
        else:
            found = f"Patients are in {groups:,} clusters, by “{column.name}”."
        if mixed := int(mixed_groups(codes, self._arm).sum()):
            found += f" {mixed:,} of them {'has' if mixed == 1 else 'have'} patients in more than one arm."
        if alone := int((held < 0).sum()):
            found += f" Each of the {counted(alone, 'patient')} without one counts as a cluster of one."
        allowing = "The analysis allows for patients of one cluster being alike."
        self._say(f"{found} {allowing}", warn=not self._setup.cluster)
        return codes

    def strata(self) -> Codes | None:
        columns = self._selection.variables.get_all(self._setup.strata, "strata")
        if not columns:
            return None
        arms, rows = self._selection.log.allocation.arms, self._rows
        codes = crossed(*(column.codes[rows] for column in columns))
        sizes = np.zeros((codes.max() + 1, len(arms)), dtype=int)
        np.add.at(sizes, (codes, self._arm), 1)
        if len(lacking := np.flatnonzero((sizes == 0).any(axis=1))):
            row, arm = rows[np.argmax(codes == lacking[0])], arms[int(sizes[lacking[0]].argmin())]
            values = [
                f"{c.name} is {c.shown(c.codes[row]) if c.recorded[row] else 'not recorded'}" for c in columns
            ]
            others = ""
            if len(lacking) > 1:
                others = f" {len(lacking):,} of the {len(sizes):,} strata lack an arm."
            raise InputError(
                f"Every stratum needs patients in every arm, but where {join_words(values, 'and')} nobody is "
                f"in the arm “{arm.name}”.{others} Use fewer strata, merge some, or filter out those rows.",
                "strata",
            )
        self.sources["stratum"] = join_words([column.title for column in columns], "and")
        names = quoted([column.name for column in columns])
        self._say(f"Each of the {len(sizes):,} strata of {names} has its own allocation ratio.")
        return codes

    def weights(self) -> NDArray[np.float64] | None:
        if not self._setup.weights:
            return None
        column = self._selection.variables.get(self._setup.weights, "weights")
        column, _ = as_numbers(column.among(self._rows), "weights")
        weights = column.per_row(column.numbers)
        for wrong, fault in ((weights < 0, "negative"), (np.isnan(weights), "not recorded")):
            if wrong.any():
                raise InputError(
                    f"The weight “{column.name}” is {fault} in {counted(int(wrong.sum()), 'row')}. Correct "
                    f"it, or leave those rows out with the filter “{column.name}>0”.",
                    "weights",
                )
        self.sources["weight"] = column.title
        each = np.bincount(self._patient, weights / weights.max()) / np.bincount(self._patient)
        effective = round(each.sum() ** 2 / (each @ each))
        self._say(
            f"Patients are weighted by “{column.name}”, which leaves the {self._count:,} of them as precise "
            f"as about {effective:,} with equal weights.",
            warn=effective < self._count / 3,
        )
        return weights

    def _say(self, note: str, warn: bool = False) -> None:
        self.notes.append(note)
        if warn:
            self.warnings.append(note)


def repeats_advice(selection: Selection) -> str:
    if (visits := selection.layout.visits) and selection.attended is None:
        return (
            f"They seem to be visits (“{visits.column.name}”: {visits.column.listing()}), whose outcomes are "
            "now mixed, with any from baseline. Say which holds the outcome, with the option “outcome_visit”."
        )
    if (column := selection.distinguishing) is not None:
        return (
            f"“{column.name}” tells them apart ({column.listing()}). Filter on it, or say with “repeats” "
            "which row to use."
        )
    return "Filter the rows, or say with “repeats” which row to use."
