"""The trial's patients who are most like one who is being looked up."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.policy import Column, Policy
from iopl.policy.bounds import read_bound
from iopl.policy.column import Cells
from iopl.result import Result

_LEAST_WEIGHT = 0.3
"""In a distance, the weight of a covariate that does not predict the outcome. The best predictor has 1."""
_APART = 2.0
"""In standard deviations: the gap to another category, or between a missing value and a recorded one."""
_MOST_ROWS = 20_000


class Nearest(NamedTuple):
    rows: NDArray[np.bool_]
    """Over the rows of the cohort. All of a patient's rows are in or out together."""
    has_peer: bool
    """Whether anyone in the trial is close on all the values at once."""


class Neighbours:
    """Distances between patients, over the values entered. Use `of`, which keeps one for each result."""

    _kept: ClassVar["WeakKeyDictionary[Result, Neighbours]"] = WeakKeyDictionary()

    def __init__(self, result: Result) -> None:
        # The result itself is not held, so that it can be forgotten when it is deleted.
        self._cohort = result.cohort
        self._columns = {column.name: column for column in result.cohort.columns}
        self._prognosis = (result.estimates.expected if result.estimates else result.scores.by_arm).mean(
            axis=1
        )
        self._modifiers = result.heterogeneity.modifiers if result.heterogeneity else ()
        self._read: dict[str, tuple[Cells, float]] = {}

    @classmethod
    def of(cls, result: Result) -> "Neighbours":
        if result not in cls._kept:
            cls._kept[result] = cls(result)
        return cls._kept[result]

    @cached_property
    def relevance(self) -> dict[str, float]:
        """From 0 to 1, how much each covariate says of the outcome, or of benefit. The most telling first."""
        rows = slice(None, None, 1 + len(self._cohort) // _MOST_ROWS)
        spread = {
            name: _explained(self._prognosis[rows], column.read(self._cohort.covariates[name][rows]), column)
            for name, column in self._columns.items()
        }
        most = max(spread.values(), default=0.0) or 1.0
        found = {name: 1.0 if name in self._modifiers else value / most for name, value in spread.items()}
        return dict(sorted(found.items(), key=lambda item: -item[1]))

    def nearest(
        self, policy: Policy, patient: Mapping[str, Any], size: int, among: NDArray[np.bool_] | None = None
    ) -> Nearest:
        """About `size` patients: ties at the edge are all kept, so with nothing entered it is everyone."""
        cohort, first = self._cohort, self._cohort.first_rows
        distance, close = np.zeros(len(first)), np.ones(len(first), dtype=bool)
        for name, value in patient.items():
            gaps = self._gaps(name, value)[first]
            weight = 1.0 if name in policy.used else max(_LEAST_WEIGHT, self.relevance[name])
            distance += (weight * gaps) ** 2
            close &= gaps <= 1
        if among is not None:
            distance[~among[first]] = np.inf
        reach = np.partition(distance, size - 1)[size - 1] if size < len(first) else np.inf
        chosen = (distance <= reach) & np.isfinite(distance)
        if (patients := cohort.design.patient) is not None:
            chosen = np.isin(patients, patients[first[chosen]])
        return Nearest(chosen, bool(close.any()))

    def cells(self, name: str) -> Cells:
        return self._cells_and_spread(name)[0]

    def _cells_and_spread(self, name: str) -> tuple[Cells, float]:
        if name not in self._read:
            cells = self._columns[name].read(self._cohort.covariates[name])
            recorded = cells.values[np.isfinite(cells.values)]
            self._read[name] = cells, float(recorded.std()) if len(recorded) else 0.0
        return self._read[name]

    def _gaps(self, name: str, value: Any) -> NDArray[np.float64]:
        """In standard deviations. A bound counts as its end."""
        column, (theirs, spread) = self._columns[name], self._cells_and_spread(name)
        (own,), (missing,), (foreign,) = column.read(pd.Series([value], dtype=object))
        if foreign and column.kind == "number" and (bound := read_bound(name, value)):
            own = bound.high if bound.low is None else bound.low
        if column.kind == "category":
            gaps = np.where(theirs.values != own, _APART, 0.0)
        else:
            with np.errstate(over="ignore"):
                gaps = np.minimum(np.abs(theirs.values - own) / (spread or 1), 1e6)
        return np.where(theirs.missing & missing, 0, np.nan_to_num(gaps, nan=_APART))


def _explained(prognosis: NDArray[np.float64], cells: Cells, column: Column) -> float:
    """The standard deviation of `prognosis` between a column's groups, less what chance would give."""
    values = cells.values
    if column.kind == "number" and np.isfinite(values).any():
        edges = np.nanquantile(values, [0.2, 0.4, 0.6, 0.8])
        values = np.where(np.isnan(values), np.nan, np.searchsorted(edges, values))
    _, groups, sizes = np.unique(values, return_inverse=True, return_counts=True)
    between = np.sum(np.bincount(groups, prognosis - prognosis.mean()) ** 2 / sizes)
    return float(np.sqrt(max(0.0, between - (len(sizes) - 1) * prognosis.var()) / len(prognosis)))
