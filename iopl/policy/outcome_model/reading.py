"""From patients' values to a model's features, with the reasons to doubt or to withhold a number."""

import numpy as np
import pandas as pd

from iopl.policy.bounds import read_bound
from iopl.policy.column import as_text, find_column
from iopl.policy.condition import Interval
from iopl.policy.outcome_model.model import Array, OutcomeModel, Term

REACH = 0.2
"""How far beyond the trial's range a value still gets a number, as a share of that range."""


class Reading:
    """A table of patients as a model sees it. A column that the table lacks is unknown."""

    def __init__(self, model: OutcomeModel, frame: pd.DataFrame) -> None:
        self.features = np.full((len(frame), len(model.covariance)), np.nan)
        """A row for each patient. NaN where it is unknown."""
        self.thin = np.zeros(len(frame), dtype=bool)
        """Whether the patient has a value that few or none in the trial had."""
        self.notes: dict[int, list[str]] = {}
        """By row, a sentence on each such value."""
        self.refusals: dict[int, str] = {}
        """By row, why there is no number."""
        for term, where in zip(model.terms, model.positions, strict=True):
            source = find_column(frame, term.column)
            if source is not None:
                self.features[:, where.start : where.stop] = self._read(term, frame[source])
        first = len(model.covariance) - len(model.products)
        for k, (a, b) in enumerate(model.products):
            self.features[:, first + k] = self.features[:, a] * self.features[:, b] - model.product_means[k]

    def _read(self, term: Term, written: pd.Series) -> Array:
        column, cells = term.column, term.column.read(written)
        features, known = np.full((len(written), term.size), np.nan), ~np.isnan(cells.values)
        features[known] = term.features(cells.values[known])
        if term.if_missing is not None:
            features[cells.missing] = term.if_missing

        for row in np.flatnonzero(cells.foreign).tolist():
            text = as_text(written.iloc[row])
            if column.kind != "number":
                self.refusals.setdefault(row, f"Nobody in the trial had {column.title} “{text}”.")
            elif bound := read_bound(column.name, text):
                values = _within(term, bound)
                features[row] = term.features(values).mean(axis=0)
                self._check_range(term, row, values[0])
            else:
                self.refusals.setdefault(row, f"{column.title} is “{text}”, which is not a number.")

        if column.kind != "number":
            for row in np.flatnonzero(np.isin(cells.values, term.rare)).tolist():
                level = column.level_title(column.levels[int(cells.values[row])])
                self._doubt(row, f"Few of the trial's patients had {column.title} “{level}”.")
        elif len(term.knots):
            outside = (cells.values < term.knots[0]) | (cells.values > term.knots[-1])
            for row in np.flatnonzero(outside).tolist():
                self._check_range(term, row, cells.values[row])
        return features

    def _check_range(self, term: Term, row: int, value: float) -> None:
        low, high = term.knots[0], term.knots[-1]
        beyond = max(low - value, value - high)
        span = f"about {as_text(low)} to {as_text(high)} {term.column.unit}".strip()
        said = f"{term.column.title} of {as_text(value)}"
        if beyond > REACH * (high - low):
            self.refusals.setdefault(row, f"{said} is far outside the trial's range ({span}).")
        elif beyond > 0:
            self._doubt(row, f"{said} is just outside the trial's range ({span}).")

    def _doubt(self, row: int, note: str) -> None:
        self.thin[row] = True
        self.notes.setdefault(row, []).append(note)


def _within(term: Term, bound: Interval) -> Array:
    """The values that a bound such as ">90" stands for: the trial's that it allows, or else its own end."""
    quantiles = np.array(term.quantiles)
    allowed = quantiles[bound.admits(quantiles, term.column)]
    if len(allowed):
        return allowed
    return np.array([bound.high if bound.low is None else bound.low], dtype=float)
