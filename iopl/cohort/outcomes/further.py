"""The outcomes that stand beside the main one: harms, benefits, and any competing event."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import FurtherOutcome
from iopl.cohort.outcomes.horizon import settle_horizon
from iopl.cohort.outcomes.measure import measure
from iopl.cohort.outcomes.measured import Measured
from iopl.cohort.rows.selection import Selection
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from iopl.outcome import Outcome, TimeToEvent
from iopl.phrases import counted

Rows = NDArray[np.int64]

_LEAST_RECORDED = 10


def further_setups(selection: Selection, setup: Setup) -> list[tuple[str, Setup, float | None]]:
    """Each further outcome's column, the set-up that would read it as the main one, and its weight."""
    variables = selection.outcome_variables
    found: list[tuple[str, Setup, float | None]] = []
    options = {variables.name_of(name, "outcome_options"): own for name, own in setup.outcome_options.items()}
    main = _identity(selection, setup)
    for option, chosen in (("harms", setup.harms), ("benefits", setup.benefits)):
        for wanted, weight in chosen.items():
            name = variables.name_of(wanted, option)
            own = setup.for_outcome(name, is_harm=option == "harms", options=options.pop(name, {}))
            if name == variables.name_of(setup.treatment, "treatment"):
                raise InputError(f"“{name}” is the arm, so it cannot be an outcome. Choose another.", option)
            if _identity(selection, own) == main or (
                name == main[0] and not own.event_value and not own.event
            ):
                raise InputError(
                    f"“{name}” is the main outcome already, and would be counted twice. Leave it out of "
                    f"“{option}”.",
                    option,
                )
            if name in (each for each, _, _ in found):
                raise InputError(f"“{name}” is named twice as a harm or a benefit. Keep one.", option)
            found.append((name, own, weight))
    for name in options:
        raise InputError(
            f"“outcome_options” describes “{name}”, which is no harm or benefit. Name it as one.",
            "outcome_options",
        )
    return found


def _identity(selection: Selection, setup: Setup) -> tuple[Any, ...]:
    variables = selection.outcome_variables
    columns = (variables.name_of(name, "outcome") if name else None for name in (setup.outcome, setup.event))
    return *columns, setup.event_value, setup.censored_value


def measure_further(selection: Selection, name: str, own: Setup) -> Measured:
    try:
        return measure(selection, own)
    except InputError as error:
        raise InputError(
            f"The further outcome “{name}” cannot be read. {error} Its own options go in “outcome_options”, "
            f"as in “{name}:event_value=…”.",
            "harms",
        ) from error


def further_outcome(
    name: str, measured: Measured, weight: float | None, rows: Rows, arm: NDArray[np.intp]
) -> tuple[FurtherOutcome, list[str]]:
    """For the cohort's rows, with warnings. A patient who lacks it is kept, and allowed for."""
    y, outcome, warnings = measured.y[rows], measured.outcome, list(measured.warnings)
    known = np.isfinite(y)
    event = competing = exposure = None
    if measured.event is not None:
        known &= np.isfinite(measured.event[rows]) & (y >= 0)
        event = known & (measured.event[rows] == 1)
        competing = None if measured.competing is None else known & measured.competing[rows]
    if measured.exposure is not None:
        known &= measured.exposure[rows] > 0
        exposure = np.where(known, measured.exposure[rows], 0.0)
    if np.bincount(arm, known).min() < _LEAST_RECORDED or np.ptp(y[known]) == 0:
        raise InputError(
            f"“{name}” is recorded for under {_LEAST_RECORDED} patients of an arm, or is the same for all of "
            "them, so the arms cannot be compared on it. Leave it out.",
            "harms",
        )
    if event is not None:
        ended = event if competing is None else event | competing
        outcome, notes = settle_horizon(outcome, y[known], event[known], arm[known], ended[known])
        warnings += [f"For “{name}”: {note}" for note in notes]
    if np.mean(~known) > 0.05:
        warnings.append(
            f"“{name}” is not recorded for {counted(int(np.sum(~known)), 'row')}. They are taken to be like "
            "others of the same arm and covariates. If a blank means that it did not happen, say so."
        )
    y = np.where(known, y, np.nan)
    return FurtherOutcome(name, outcome, y, weight, event, competing, exposure), warnings


def left_out_warnings(name: str, measured: Measured, rows: Rows, unrecorded: Rows) -> list[str]:
    """Warn if the patients who lack the main outcome differ in this one, as when the dead have no score."""
    values = measured.y if measured.event is None else measured.event
    kept, lost = (values[some][np.isfinite(values[some])] for some in (rows, unrecorded))
    if min(len(kept), len(lost)) < 2:
        return []
    error = np.concatenate([kept, lost]).std() * np.sqrt(1 / len(kept) + 1 / len(lost))
    if abs(lost.mean() - kept.mean()) <= 3 * error:
        return []
    return [
        f"“{name}” averages {lost.mean():.3g} among the patients who lack the main outcome, and "
        f"{kept.mean():.3g} among the rest. Only the rest are analysed, so the figures for both outcomes may "
        "mislead. Analyse it as the main outcome too, or give those patients a value."
    ]


def competing_outcome(
    main: Outcome, y: NDArray[np.float64], event: NDArray[np.bool_], competing: NDArray[np.bool_]
) -> FurtherOutcome:
    """The competing event as an outcome of its own, with which the main event in turn competes."""
    label = f"Time until {main.competing}"
    outcome = TimeToEvent(label, "higher", main.unit, main.horizon, event=main.competing)
    return FurtherOutcome(main.competing, outcome, y, None, competing, event, is_competing=True)
