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
class Cohort:
    covariates: pd.DataFrame
    """Floats for number columns, and categoricals over `Column.levels` for the rest. Indexed from 0."""
    columns: tuple[Column, ...]
    """Those that rules may use."""
    arm: NDArray[np.intp]
    """The position in `arms` of the arm that each patient received."""
    y: NDArray[np.float64]
    """The outcome in its own direction: a number, 1 for an event and 0 for none, or the follow-up time."""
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
            y=self.y[kept],
            rows=self.rows[kept],
            event=None if self.event is None else self.event[kept],
            design=self.design.among(kept),
            exclusions=(*self.exclusions, Exclusion(reason, tuple(by_arm.tolist()))),
        )
