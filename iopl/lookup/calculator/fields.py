"""Which fields the calculator has, and what the script needs in order to read each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from iopl.lookup.expected import further_columns
from iopl.lookup.wording import range_words
from iopl.policy import Column, Policy
from iopl.policy.column import fold
from iopl.policy.population import population_notes

IN_VIEW, MOST_TELLING = 6, 2
"""The form is filled up to this many fields, and has at least so many of the most telling."""


@dataclass(frozen=True)
class Field:
    column: Column
    in_view: bool
    may_be_unrecorded: bool
    may_be_other: bool
    """Whether a patient could have a category that is not among the column's."""


def fields_of(policy: Policy) -> list[Field]:
    """The rules' own columns, and then the model's, the most telling first."""
    columns, model = list(policy.used.values()), policy.model
    shown, learnt_blanks = len(columns), set()
    if model is not None:
        columns += further_columns(policy)
        shown = max(IN_VIEW, shown + MOST_TELLING)
        learnt_blanks = {term.column.name for term in model.terms if term.if_missing is not None}
    return [
        Field(
            column,
            in_view=position < shown,
            may_be_unrecorded=column.optional or column.name in learnt_blanks,
            # Rules written by hand list only the categories that they name.
            may_be_other=model is None or (column.kind == "category" and len(column.levels) > 2),
        )
        for position, column in enumerate(columns)
    ]


def field_table(policy: Policy, column: Column) -> dict[str, Any]:
    table: dict[str, Any] = {"title": column.title, "population": _population(policy, column)}
    if column.kind == "number":
        span = f"{range_words(column)} {column.unit}".strip()
        table |= {"unit": column.unit, "low": column.low, "high": column.high, "span": span}
        table["codes"] = _codes(column)
    return table


def stretch_probes(cuts: list[float]) -> list[float]:
    """A value below the first cut-off, and then each cut-off and a value just above it."""
    if not cuts:
        return [0.0]
    probes = [float(np.nextafter(cuts[0], -np.inf))]
    for cut in cuts:
        probes += [cut, float(np.nextafter(cut, np.inf))]
    return probes


def _codes(column: Column) -> list[tuple[float | str, float | None]]:
    """What the trial's file wrote for another number, or (None) for a missing one."""
    codes: list[tuple[float | str, float | None]] = []
    for written in column.recode:
        (value,), (missing,), (foreign,) = column.read(pd.Series([written], dtype=object))
        number = _finite(written)
        if not foreign:
            codes.append((fold(written) if number is None else number, None if missing else float(value)))
    return codes


def _population(policy: Policy, column: Column) -> dict[str, Any] | None:
    """For each category or stretch, whether the analysis left such patients out. None if it left none out."""
    if not policy.provenance.population:
        return None
    cuts: list[float] = []
    values: list[Any] = list(column.levels)
    if column.kind == "number":
        cuts = _filter_numbers(policy.provenance.outcome.get("filters"))
        values = stretch_probes(cuts)
    outside = population_notes(policy.provenance, pd.DataFrame({column.name: values}))
    if not outside:
        return None
    return {"cuts": cuts, "notes": [outside.get(row) for row in range(len(values))]}


def _filter_numbers(filters: Any) -> list[float]:
    try:
        numbers = {_finite(value) for record in filters for value in record["values"]}
    except (KeyError, TypeError):
        return []  # A file made by hand may hold anything here.
    return sorted(number for number in numbers if number is not None)


def _finite(written: Any) -> float | None:
    try:
        number = float(written)
    except (TypeError, ValueError):
        return None
    return number if np.isfinite(number) else None
