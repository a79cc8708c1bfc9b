"""Which rows are analysed, with a reason for each one that is not."""

import operator

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.arms import Allocation, find_arms
from iopl.cohort.cohort import Exclusion
from iopl.cohort.kinds import is_identifier, names_a_patient
from iopl.cohort.option_parsing import RELATIONS, Filter
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers
from iopl.cohort.variable import Variable, as_number
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import counted, join_words

Mask = NDArray[np.bool_]
_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


class ExclusionLog:
    """Each row is excluded for the first reason that applies to it."""

    def __init__(self, allocation: Allocation) -> None:
        self.allocation = allocation
        self.kept = np.ones(len(allocation.index), dtype=bool)
        self.exclusions: list[Exclusion] = []
        self.repeated = ""
        """Says how many patients had several rows, if any did."""
        self.warnings: list[str] = []

    def exclude(self, rows: Mask, reason: str, option: str) -> None:
        rows = rows & self.kept
        if not rows.any():
            return
        by_arm = self.by_arm(rows)
        self.exclusions.append(Exclusion(reason, by_arm, int(rows.sum()) - sum(by_arm)))
        self.kept &= ~rows
        for arm, count in reversed(list(zip(self.allocation.arms, self.by_arm(), strict=True))):
            if count == 0:
                raise InputError(
                    f"No patient is left in the arm “{arm.name}” after leaving out these rows: {reason}. "
                    "Every arm in the comparison needs patients.",
                    option,
                )

    def by_arm(self, rows: Mask | None = None) -> tuple[int, ...]:
        """How many of these rows, or else of those kept, are in each arm."""
        index = self.allocation.index[self.kept if rows is None else rows]
        return tuple(np.bincount(index + 1, minlength=len(self.allocation.arms) + 1)[1:].tolist())


def select_rows(variables: Variables, setup: Setup) -> ExclusionLog:
    account = ExclusionLog(allocation := find_arms(variables, setup))
    for rule in setup.where:
        passing, words = _apply(variables.get(rule.column, "where"), rule)
        account.exclude(~passing, f"Outside the filter “{words}”", "where")
    account.exclude(~allocation.column.recorded, "Arm not recorded", "treatment")
    account.exclude(allocation.index < 0, "In another arm", "treatment")
    _settle_repeats(account, _patient_column(variables, setup.patient_id), setup.repeats)
    return account


def _apply(column: Variable, rule: Filter) -> tuple[Mask, str]:
    if rule.relation in _COMPARISONS:
        if len(rule.values) != 1 or np.isnan(limit := as_number(rule.values[0])):
            raise InputError(
                f"The filter on “{column.name}” needs one number after “{rule.relation}”.", "where"
            )
        column, _ = as_numbers(column, "where", bounds=True)
        passing, values = _COMPARISONS[rule.relation](column.per_row(column.numbers), limit), rule.values[0]
    else:
        if not (positions := column.positions(rule.values, "where")):
            raise InputError(f"The filter on “{column.name}” needs a value.", "where")
        passing = np.isin(column.codes, positions, invert=rule.relation == "!=")
        values = join_words([column.shown(i) for i in positions])
    return passing, f"{column.title} {RELATIONS[rule.relation]} {values}"


def _patient_column(variables: Variables, patient_id: str | None) -> Variable | None:
    if patient_id:
        return variables.get(patient_id, "patient_id")
    labels = variables.table.attrs.get("labels", {})
    merits = {name: names_a_patient(name, labels.get(name) or "") for name in variables.names}
    found = [variables[name] for name, merit in merits.items() if merit and is_identifier(variables[name])]
    # Of two, the one with more values: patient numbers often start again at each site.
    return max(found, key=lambda variable: (merits[variable.name], len(variable)), default=None)


def _later_rows(patients: Variable, kept: Mask, keep: str = "first") -> Mask:
    """The rows of each patient beyond the first, or beyond the last counting backwards."""
    rows = np.flatnonzero(kept & patients.recorded)[:: -1 if keep == "last" else 1]
    extra = kept & patients.recorded
    extra[rows[np.unique(patients.codes[rows], return_index=True)[1]]] = False
    return extra


def _settle_repeats(account: ExclusionLog, patients: Variable | None, repeats: str | None) -> None:
    if patients is None:
        if repeats in ("first", "last"):
            raise InputError("Name the column that identifies a patient, to keep one row each.", "patient_id")
        return
    extra = _later_rows(patients, account.kept, repeats or "first")
    if not extra.any():
        return
    several = counted(len(np.unique(patients.codes[extra])), "patient")
    account.repeated = f"The identifier “{patients.name}” is repeated: {several} with more than one row."
    if repeats is None:
        account.warnings.append(
            f"{account.repeated} Each row is counted as a patient, which makes results look surer than "
            "they are. Filter the rows, or keep one row for each patient."
        )
    elif repeats != "keep":
        account.exclude(extra, f"Not the patient's {repeats} row", "repeats")


def missing_outcome_warnings(before: tuple[int, ...], account: ExclusionLog) -> list[str]:
    """Many is over a tenth. Lopsided is five points apart, and by more than chance easily explains."""
    sizes = np.array(before)
    lost = sizes - account.by_arm()
    share, gap = lost.sum() / sizes.sum(), float(np.ptp(lost / sizes))
    ends = sizes[np.argsort(lost / sizes)[[0, -1]]]
    lopsided = gap > max(0.05, 2 * np.sqrt(share * (1 - share) * (1 / ends).sum()))
    if share <= 0.1 and not lopsided:
        return []
    counts = " and ".join(
        f"{missing:,} of {size:,} patients ({missing / size:.0%}) in the arm “{arm.name}”"
        for missing, size, arm in reversed(list(zip(lost, sizes, account.allocation.arms, strict=True)))
    )
    worry = "The loss is uneven between the arms" if lopsided else "That is many"
    return [
        f"The outcome is missing for {counts}, who were left out. "
        f"{worry}: if they differ from the other patients, the comparison is biased."
    ]
