"""The patients of one analysis, in the form that everything downstream works on."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.policy import Arm, Column


@dataclass(frozen=True)
class Outcome:
    kind: Literal["continuous", "binary", "survival"]
    label: str
    """Such as "Change in CD4 count"; for a yes/no outcome the event, such as "Pancreatitis"."""
    better: Literal["higher", "lower"]
    unit: str = ""
    horizon: float | None = None

    @property
    def sign(self) -> int:
        """Times an outcome, a number of which more is better."""
        return 1 if self.better == "higher" else -1


@dataclass(frozen=True)
class Exclusion:
    reason: str
    treated: int = 0
    control: int = 0
    neither: int = 0
    """Rows in neither of the two arms."""

    @property
    def total(self) -> int:
        return self.treated + self.control + self.neither


@dataclass(frozen=True, eq=False)
class Cohort:
    covariates: pd.DataFrame
    """Floats for number columns, and categoricals over `Column.levels` for the rest. Indexed from 0."""
    columns: tuple[Column, ...]
    """Those that rules may use."""
    is_treated: NDArray[np.bool_]
    y: NDArray[np.float64]
    """The outcome in its own direction: a number, 1 for an event and 0 for none, or the follow-up time."""
    outcome: Outcome
    treated: Arm
    control: Arm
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

    def __len__(self) -> int:
        return len(self.y)
