"""Follow-up that is split over several rows, each from a start to a stop."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import Mask
from iopl.cohort.outcomes.measured import Measured
from iopl.cohort.rows.selection import Selection
from iopl.cohort.setup import Setup
from iopl.cohort.variable import Variable

Numbers = NDArray[np.float64]


def interval_starts(selection: Selection, setup: Setup) -> Variable | None:
    """The column in which each row of follow-up starts, if a patient's follow-up is split over rows."""
    stop = setup.exposure or (setup.event and setup.outcome)
    if not stop or setup.repeats is not None:
        return None
    return _find_starts(selection, selection.variables.get(stop, "exposure" if setup.exposure else "outcome"))


def one_row_each(
    selection: Selection, starts: Variable | None, measured: Measured, further: list[Measured]
) -> tuple[Selection, Measured, list[Measured], list[str]]:
    """Gathers each patient's outcomes into their first row, and leaves out the others."""
    measured, further = _joined(selection, measured), [_joined(selection, each) for each in further]
    time = starts.per_row(starts.numbers) if starts else np.arange(len(measured.y), dtype=float)
    first, notes = _first_of_each(selection, time), []
    selection.log.exclude(~first, "A later part of the same patient's follow-up", "outcome")
    if starts and measured.event is not None and np.nanmax(time[first]) > 1:
        notes.append(
            f"Some patients' first row starts later than 0 in “{starts.name}”. They are taken to have been "
            "at risk from 0, which is wrong if they entered late."
        )
    how = "their counts and times were added up" if measured.event is None else "the first ending counts"
    notes.append(f"Each patient's follow-up is in several rows: {how}, and covariates come from the first.")
    return (
        replace(selection, repeated=0, layout=replace(selection.layout, visits=None)),
        measured,
        further,
        notes,
    )


def _find_starts(selection: Selection, stop: Variable) -> Variable | None:
    """The column in which each of a patient's rows begins where the last stopped, if there is one."""
    kept, case = selection.log.kept, _cases(selection)
    if not selection.repeated or not stop.is_numeric or selection.attended is not None:
        return None
    stops = stop.per_row(stop.numbers)
    order = _in_order(case, stops, kept & np.isfinite(stops))
    follows = case[order[1:]] == case[order[:-1]]
    if not follows.any():
        return None
    variables = selection.variables
    for name in variables.names:
        column = variables[name]
        if name == stop.name or not column.is_numeric:
            continue
        starts = column.per_row(column.numbers)[order]
        # Some files count in whole days, and begin each row on the day after.
        joins = np.isin(starts[1:] - stops[order[:-1]], (0, 1))[follows]
        if joins.mean() > 0.9 and np.mean(starts <= stops[order]) > 0.99:
            return column
    return None


def _first_of_each(selection: Selection, time: Numbers) -> Mask:
    """Of each patient's kept rows, the earliest. Only its covariates are from baseline."""
    case = _cases(selection)
    order = _in_order(case, time, selection.log.kept)
    first = np.zeros(len(case), dtype=bool)
    first[order[np.unique(case[order], return_index=True)[1]]] = True
    return first


def _joined(selection: Selection, measured: Measured) -> Measured:
    """Each row with its patient's whole outcome: the sums of a count, or else the first ending."""
    case, kept = _cases(selection), selection.log.kept
    if measured.exposure is not None:
        known = kept & np.isfinite(measured.y) & np.isfinite(measured.exposure)
        counted = np.bincount(case, known)[case] > 0
        y, exposure = (
            np.where(counted, np.bincount(case, np.where(known, each, 0))[case], np.nan)
            for each in (measured.y, measured.exposure)
        )
        return replace(measured, y=y, exposure=exposure)
    if measured.event is None:
        # Beside a time or a count, any other outcome is read from the patient's last row that has it.
        source = _last_of_each(case, np.flatnonzero(kept & np.isfinite(measured.y)))
        return replace(measured, y=np.append(measured.y, np.nan)[source])

    ended = measured.event == 1
    if measured.competing is not None:
        ended |= measured.competing
    order = _in_order(case, measured.y, kept & np.isfinite(measured.y) & np.isfinite(measured.event))
    first_ending = _last_of_each(case, order[ended[order]][::-1])
    source = np.where(first_ending >= 0, first_ending, _last_of_each(case, order))
    competing = None if measured.competing is None else np.append(measured.competing, False)[source]
    y, event = (np.append(each, np.nan)[source] for each in (measured.y, measured.event))
    return replace(measured, y=y, event=event, competing=competing)


def _cases(selection: Selection) -> NDArray[np.intp]:
    return selection.patient * (selection.copy.max() + 2) + selection.copy + 1


def _in_order(case: NDArray[np.intp], time: Numbers, among: Mask) -> NDArray[np.intp]:
    rows = np.flatnonzero(among)
    return rows[np.lexsort((time[rows], case[rows]))]


def _last_of_each(case: NDArray[np.intp], rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """For every row, the last of `rows` that is the same patient's. It is -1 where there is none."""
    last = np.full(case.max() + 1, -1)
    position = np.full(case.max() + 1, -1)
    np.maximum.at(position, case[rows], np.arange(len(rows)))
    last[position >= 0] = rows[position[position >= 0]]
    return last[case]
