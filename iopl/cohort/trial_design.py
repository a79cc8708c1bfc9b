"""How the rows of a cohort depend on each other, and how much each counts."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class TrialDesign:
    """Each array has an entry for each row of the cohort, and codes run from 0 without gaps.

    With every field empty, each row is one independently randomised patient.
    """

    cluster: Codes | None = None
    """The group that was randomised as a whole."""
    patient: Codes | None = None
    """Set when a patient has several rows: repeated rows that were kept, or stacked imputations."""
    imputation: Codes | None = None
    """Which completed copy of the data a row is in. It comes with `patient`."""
    stratum: Codes | None = None
    """Strata that have their own allocation ratios."""
    weight: NDArray[np.float64] | None = None
    """Sampling weights, all positive."""
    sources: dict[str, str] = field(default_factory=dict)
    """For each of the fields above that is set, the title of the column or columns it came from."""
    notes: tuple[str, ...] = ()
    """Sentences that tell the user what was recognised or asked for."""
    recording: NDArray[np.float64] | None = None
    """Where some outcomes are missing: one over the chance that each row's would be recorded."""
    unrecorded: tuple[float, ...] = ()
    """With `recording`, the share of each arm's patients who lack the outcome."""

    @property
    def clusters(self) -> int | None:
        return None if self.cluster is None else int(self.cluster.max()) + 1

    @property
    def imputations(self) -> int | None:
        return None if self.imputation is None else int(self.imputation.max()) + 1

    def among(self, kept: NDArray[np.bool_]) -> "TrialDesign":
        """The design of the kept rows, with its codes renumbered from 0."""
        codes = {
            name: np.unique(getattr(self, name)[kept], return_inverse=True)[1]
            for name in ("cluster", "patient", "imputation", "stratum")
            if getattr(self, name) is not None
        }
        weights = {
            name: getattr(self, name)[kept]
            for name in ("weight", "recording")
            if getattr(self, name) is not None
        }
        return replace(self, **codes, **weights)  # type: ignore[arg-type]

    def units(self, rows: int) -> Codes:
        """Each row's independent unit: its cluster, or else its patient."""
        codes = self.patient if self.cluster is None else self.cluster
        return np.arange(rows) if codes is None else codes

    def row_weights(self, rows: int) -> NDArray[np.float64]:
        """What each row counts for, averaging 1. A patient's rows share that patient's weight."""
        weights = np.ones(rows) if self.weight is None else self.weight
        if self.recording is not None:
            weights = weights * self.recording
        if self.patient is not None:
            weights = weights / np.bincount(self.patient)[self.patient]
        return weights / weights.mean()
