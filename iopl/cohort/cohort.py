"""The patients of one analysis, in the form that everything downstream works on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.trial_design import TrialDesign
from iopl.outcome import Outcome
from iopl.policy import Arm, Column


@dataclass(frozen=True)
class RowFilter:
    """A filter that left rows out."""

    words: str
    """Such as "Age is at least 18"."""
    of_patients: bool
    """Whether it chose patients, and not merely which of each patient's rows to use."""
    test: dict[str, Any] = field(default_factory=dict, hash=False)
    """What a policy file keeps, to tell whether a new patient passes. See `policy/population.py`."""


@dataclass(frozen=True)
class Exclusion:
    reason: str
    by_arm: tuple[int, ...]
    neither: int = 0
    """Rows in none of the arms that are compared."""

    @property
    def total(self) -> int:
        return sum(self.by_arm) + self.neither


@dataclass(frozen=True, eq=False)
class FurtherOutcome:
    """A harm, a benefit or a competing event. Its arrays are as the cohort's, but `y` may be NaN."""

    name: str
    """Its column."""
    outcome: Outcome
    y: NDArray[np.float64]
    weight: float | None = None
    """What one unit of it weighs, in units of the main outcome. None if it is only shown."""
    event: NDArray[np.bool_] | None = None
    competing: NDArray[np.bool_] | None = None
    exposure: NDArray[np.float64] | None = None
    is_competing: bool = False
    """Whether it is the main outcome's competing event, which stands beside the answer unasked."""


_BY_ROW = ("y", "event", "competing", "exposure")


def _rows_of(values: "FurtherOutcome | Cohort", kept: NDArray[np.bool_]) -> dict[str, Any]:
    return {name: getattr(values, name)[kept] for name in _BY_ROW if getattr(values, name) is not None}


@dataclass(frozen=True, eq=False)
class Cohort:
    covariates: pd.DataFrame
    """Floats for number columns, and categoricals over `Column.levels` for the rest. Indexed from 0."""
    columns: tuple[Column, ...]
    """Those that rules may use."""
    arm: NDArray[np.intp]
    """The position in `arms` of the arm that each patient received."""
    y: NDArray[np.float64]
    """The outcome in its own direction: a number, 1 or 0 for an event, a follow-up time or a count."""
    outcome: Outcome
    arms: tuple[Arm, ...]
    """The control, or reference, comes first."""
    rows: NDArray[np.int64]
    """Each patient's position in the table that was read."""
    rows_read: int
    event: NDArray[np.bool_] | None = None
    """For time to event: whether follow-up ended in the event."""
    adjust_columns: tuple[Column, ...] = ()
    """Further columns of `covariates`, for the nuisance models alone."""
    observational: bool = False
    exclusions: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()
    checksum: str = ""
    """SHA-256 of the file, or of the table's values where there was no file."""
    design: TrialDesign = field(default_factory=TrialDesign)
    source: str = ""
    """The name of the file or files, where there were any."""
    simulated: bool = False
    untried: tuple[str, ...] = ()
    """Titles of the columns that could be baseline characteristics, and that rules were not given."""
    table: str = ""
    """Which sheet or table was read, of a file that has several."""
    filters: tuple[RowFilter, ...] = ()
    competing: NDArray[np.bool_] | None = None
    """For time to event: whether follow-up ended in something after which the event cannot happen."""
    exposure: NDArray[np.float64] | None = None
    """For a count: the time at risk."""
    further: tuple[FurtherOutcome, ...] = ()
    grades: tuple[tuple[float, str], ...] = ()
    """For an outcome on an ordered scale, each grade's points and name, from the lowest up."""

    def with_outcome(self, position: int) -> "Cohort":
        """The same patients with one of `further` as their outcome, which some of them may lack."""
        other = self.further[position]
        arrays = {name: getattr(other, name) for name in _BY_ROW}
        return replace(self, outcome=other.outcome, **arrays, further=(), grades=())

    def recorded(self) -> "Cohort":
        """Without the patients who lack the outcome. Only a further outcome can be lacking."""
        missing = np.isnan(self.y)
        return self.without(missing, "Outcome not recorded") if missing.any() else self

    @property
    def table_name(self) -> str:
        """Such as "colon in cancer.rda"."""
        return f"{self.table} in {self.source}" if self.table and self.source else self.source

    def __len__(self) -> int:
        """The number of rows. See `patients`."""
        return len(self.y)

    @cached_property
    def first_rows(self) -> NDArray[np.intp]:
        """One row for each patient, to count or draw patients by."""
        patient = self.design.patient
        return np.arange(len(self)) if patient is None else np.sort(np.unique(patient, return_index=True)[1])

    @cached_property
    def by_patient(self) -> pd.DataFrame:
        """The covariates, with one row for each patient."""
        return self.covariates.iloc[self.first_rows]

    @property
    def patients(self) -> int:
        return len(self.first_rows)

    @property
    def arm_sizes(self) -> tuple[int, ...]:
        """The number of patients in each arm."""
        return tuple(np.bincount(self.arm[self.first_rows], minlength=len(self.arms)).tolist())

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """What each row counts for in a mean. They average 1."""
        return self.design.row_weights(len(self))

    def without(self, rows: NDArray[np.bool_], reason: str) -> "Cohort":
        """The cohort without these rows, which are recorded as an exclusion."""
        kept, by_arm = ~rows, np.bincount(self.arm[rows], minlength=len(self.arms))
        return replace(
            self,
            covariates=self.covariates[kept].reset_index(drop=True),
            arm=self.arm[kept],
            rows=self.rows[kept],
            **_rows_of(self, kept),
            further=tuple(replace(each, **_rows_of(each, kept)) for each in self.further),
            design=self.design.among(kept),
            exclusions=(*self.exclusions, Exclusion(reason, tuple(by_arm.tolist()))),
        )
