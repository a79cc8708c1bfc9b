"""Which new patients an analysis's filters would have left out."""

import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.policy.column import Column, find_column
from iopl.policy.provenance import Provenance

COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


def population_notes(about: Provenance, frame: pd.DataFrame) -> dict[int, str]:
    """By row, a note for each patient who is known to lie outside the population."""
    outside = np.zeros(len(frame), dtype=bool)
    for record in about.outcome.get("filters") or ():
        try:
            outside |= _fails(record, frame)
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            continue  # A file made by hand may hold anything here.
    note = f"Outside the analysis, which was only of {about.population}."
    return dict.fromkeys(np.flatnonzero(outside).tolist(), note)


def _fails(record: Mapping[str, Any], frame: pd.DataFrame) -> NDArray[np.bool_]:
    column, relation, values = (
        Column(record["column"], label=record["label"]),
        record["relation"],
        record["values"],
    )
    source = find_column(frame, column)
    if source is None:
        return np.zeros(len(frame), dtype=bool)
    if relation in COMPARISONS:
        numbers = column.read(frame[source]).values
        return np.asarray(~np.isnan(numbers) & ~COMPARISONS[relation](numbers, float(values[0])))
    cells = Column(column.name, "category", levels=tuple(values)).read(frame[source])
    return cells.foreign if relation == "=" else ~np.isnan(cells.values)
