"""Each row's outcome: an amount, a grade, yes or no, or the time to an event."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Outcome
from iopl.cohort.kinds import is_measured, unusable, yes_and_no
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import answers_in, leading_number, means_unknown, natural_order
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.column import as_text, fold

Numbers = NDArray[np.float64]
_UNITS_OF_TIME = ("hours", "days", "weeks", "months", "years")


@dataclass(frozen=True, eq=False)
class Measured:
    """Arrays have an entry for each row of the table, and NaN where nothing was recorded."""

    outcome: Outcome
    y: Numbers
    warnings: list[str]
    event: Numbers | None = None
    baseline: Numbers | None = None


def measure(variables: Variables, setup: Setup, wanted: NDArray[np.bool_]) -> Measured:
    """Stray text is a fault only in the rows that are `wanted`."""
    column = variables.get(setup.outcome, "outcome")
    if len(column) == 0:
        raise InputError(f"Column “{column.name}” is empty. Choose another outcome.", "outcome")
    if len(column) == 1 and not (column.is_flag and (setup.event_value or yes_and_no(column))):
        raise constant_outcome(column.name, f"it is {column.listing()} for every patient")
    if setup.horizon is not None and not setup.event:
        raise InputError(
            "A horizon is for a time to event. Name the event column too, or omit it.", "horizon"
        )
    if setup.baseline and (setup.event or setup.event_value):
        raise InputError(
            "Only a measured outcome can be a change from baseline. Omit the baseline.", "baseline"
        )
    if setup.event:
        measured = _time_to_event(column.only(wanted), variables.get(setup.event, "event"), setup)
    elif setup.event_value or (
        not setup.baseline and column.chosen_kind in ("", "category") and yes_and_no(column)
    ):
        measured = _yes_or_no(column, setup)
    elif setup.baseline:
        measured = _change(column, variables.get(setup.baseline, "baseline"), setup, wanted)
    else:
        y, warnings = _amounts(column, wanted, "outcome")
        measured = Measured(Outcome("continuous", column.title, setup.better, column.unit), y, warnings)
    return replace(
        measured, outcome=replace(measured.outcome, label=setup.outcome_name or measured.outcome.label)
    )


def constant_outcome(name: str, detail: str) -> InputError:
    return InputError(
        f"The outcome “{name}” is constant: {detail}, so the arms cannot be compared. Choose another.",
        "outcome",
    )


def grades_of(column: Variable) -> dict[int, float] | None:
    """The points of each value of an ordered scale, from lowest to highest; None if it has no known order."""
    known = [i for i in range(len(column)) if not means_unknown(column.text(i))]
    if column.stored_as == "ordered":
        order = known
    elif found := natural_order([column.text(i) for i in known]):
        order = [known[i] for i in found]
    else:
        return None
    # "0 none, 1 mild, 3 severe" keeps its own points, unless the user has put it in another order.
    own = [number for i in order if (number := leading_number(column.text(i))) is not None]
    keeps_own = len(own) == len(order) and own == sorted(set(own))
    return dict(zip(order, own if keeps_own else range(1, len(order) + 1), strict=True))


def _amounts(column: Variable, wanted: NDArray[np.bool_], option: str) -> tuple[Numbers, list[str]]:
    if column.stored_as == "date" or (not column.is_numeric and unusable(column) == "date"):
        raise InputError(f"Column “{column.name}” holds dates. Choose a column of numbers.", option)
    numeric_rows = column.counts[~np.isnan(column.numbers)].sum()
    is_amount = is_measured(column) or numeric_rows > column.counts.sum() / 2
    if column.chosen_kind == "number" or (is_amount and column.chosen_kind != "ordered"):
        column, notes = as_numbers(column.only(wanted), option)
        return column.per_row(column.numbers), notes + code_warnings(column, as_number=True)
    if not (grades := grades_of(column)):
        texts = np.flatnonzero(np.isnan(column.numbers)).tolist()
        raise InputError(
            f"Column “{column.name}” holds text ({column.listing(texts or None)}), not numbers. "
            "Say which values count as the event, or put the values in order.",
            option,
        )
    scale = ", ".join(f"{column.shown(i)} = {as_text(float(points))}" for i, points in grades.items())
    y = column.per_row([grades.get(i, np.nan) for i in range(len(column))])
    return y, [f"“{column.name}” was scored in points, and “higher” means more points: {scale}."]


def _change(column: Variable, baseline: Variable, setup: Setup, wanted: NDArray[np.bool_]) -> Measured:
    if baseline.name == column.name:
        raise InputError("The baseline is the outcome column itself. Choose the earlier one.", "baseline")
    after, warnings = _amounts(column, wanted, "outcome")
    before, more = _amounts(baseline, wanted, "baseline")
    # Points given by rank differ between two columns as soon as one of them lacks a grade.
    scales = [
        {fold(c.text(i)): p for i, p in (grades_of(c) or {}).items()}
        for c in (column, baseline)
        if c.spellings
    ]
    if len(scales) == 2 and any(scales[1].get(text, points) != points for text, points in scales[0].items()):
        raise InputError(
            f"“{column.name}” and “{baseline.name}” do not have the same grades. Replace them with numbers.",
            "baseline",
        )
    outcome = Outcome(
        "continuous", f"Change in {_mid_sentence(column)}", setup.better, column.unit or baseline.unit
    )
    return Measured(outcome, after - before, warnings + more, baseline=before)


def _yes_or_no(column: Variable, setup: Setup) -> Measured:
    answers = yes_and_no(column)
    if setup.event_value:
        events = column.positions(setup.event_value, "event_value")
    else:
        events = [i for i, says_yes in answers.items() if says_yes]
        if any(column.numbers[i] == 0 for i in events):
            raise InputError(
                f"In “{column.name}”, 0 is labelled yes. Say which value is the event.", "event_value"
            )
    y, warnings = _flags(column, events)
    label = column.title
    said = answers_in([column.shown(i) for i in range(len(column))]) if answers else {}
    if not all(said.get(i) for i in events):
        label += f" is {join_words([column.shown(i) for i in events])}"
    return Measured(Outcome("binary", label, setup.better), y, warnings)


def _flags(column: Variable, events: Sequence[int]) -> tuple[Numbers, list[str]]:
    """1 for an event and 0 for none."""
    flags = np.isin(np.arange(len(column)), events).astype(float)
    if column.is_flag and flags.all():
        note = f"“{column.name}” holds only {column.listing()} and blanks, so a blank was read as no event."
        return np.nan_to_num(column.per_row(flags)), [note]
    answers = yes_and_no(column)
    settled = {*events, *(i for value in column.genuine for i in column.find(value))}
    unknown = [
        i
        for i in range(len(column))
        if i not in settled and (i not in answers if answers else means_unknown(column.shown(i)))
    ]
    flags[unknown] = np.nan
    warnings = [f"In “{column.name}”, {column.listing(unknown)} was read as not recorded."] if unknown else []
    rest = column.arranged(np.flatnonzero(~np.isnan(flags)))
    for warning in code_warnings(rest):
        warnings.append(
            f"{warning} Counted as no event: {column.listing(np.flatnonzero(flags == 0).tolist())}."
        )
    return column.per_row(flags), warnings


def _time_to_event(time: Variable, status: Variable, setup: Setup) -> Measured:
    if not setup.event_value:
        raise InputError(
            f"Say which value of “{status.name}” means that the event happened. "
            f"It holds {status.listing()}; files differ in whether 1 means an event or censored.",
            "event_value",
        )
    events = status.positions(setup.event_value, "event_value")
    event, warnings = _flags(status, events)
    if fold(status.name) == "cnsr" and 0 not in status.numbers[events]:
        warnings.append("In CDISC files “CNSR” is 0 for an event and 1 for censored. Check the event value.")
    if len(censored := np.unique(status.codes[event == 0])) > 1:
        warnings.append(
            f"In “{status.name}”, {status.listing(censored.tolist())} all count as censored. "
            "If one is a competing event, such as death from another cause, consider counting it as an event."
        )
    time, notes = as_numbers(time, "outcome")
    if len(negative := np.flatnonzero(time.numbers < 0)):
        raise InputError(
            f"A follow-up time cannot be negative, but “{time.name}” holds "
            f"{time.listing(negative.tolist())}. Mark such a value as missing, or correct it.",
            "outcome",
        )
    unit = time.unit or next((word for word in time.wording.split() if word in _UNITS_OF_TIME), "")
    label = "Time to the event" if fold(time.title) in (unit, "time") else time.title
    outcome = Outcome("survival", label, setup.better, unit, setup.horizon)
    return Measured(outcome, time.per_row(time.numbers), notes + code_warnings(time, True) + warnings, event)


def _mid_sentence(column: Variable) -> str:
    """A label loses its opening capital, unless that is part of an abbreviation."""
    label = column.label
    return label[0].lower() + label[1:] if label[1:2].islower() else column.title
