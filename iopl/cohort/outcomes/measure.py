"""Each row's outcome: an amount, a grade, yes or no, or the time to an event."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.kinds import is_measured, yes_and_no
from iopl.cohort.outcomes.competing import competing_values
from iopl.cohort.outcomes.counts import amounts_of, rate_of
from iopl.cohort.outcomes.dates import holds_dates
from iopl.cohort.outcomes.measured import Measured
from iopl.cohort.outcomes.time_to_event import follow_up_time
from iopl.cohort.outcomes.values import (
    take_values,
    third_value_warnings,
    unknown_warnings,
    value_lines,
    without_unknown,
)
from iopl.cohort.rows.selection import Selection
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers, code_warnings, doubts_in
from iopl.cohort.variable import Variable, as_number
from iopl.cohort.vocabulary import answers_in, leading_number, means_lost, means_unknown, natural_order
from iopl.errors import InputError
from iopl.outcome import Measurement, Outcome, TimeToEvent, YesNo
from iopl.phrases import join_words
from iopl.policy.column import as_text, fold

Numbers = NDArray[np.float64]
_CDISC_VALUES = {"AVAL": "{}", "CHG": "Change in {}", "PCHG": "Percent change in {}"}
_MOST_EVENTS_NAMED = 3
_MOST_GRADES = 11
MOST_LISTED = 20
"""A scored outcome with more values than this is a measurement, whose values are not listed."""


def measure(selection: Selection, setup: Setup) -> Measured:
    """Read each row's outcome. Text among numbers is refused only in the rows that are kept."""
    at_outcome, at_baseline, wanted = selection.outcome_variables, selection.variables, selection.log.kept
    column = at_outcome.get(setup.outcome, "outcome")
    _check_options(column, setup)
    names_events = bool(setup.event_value or setup.censored_value)
    if setup.event:
        start = at_baseline.get(setup.start, "start").only(wanted) if setup.start else None
        measured = _time_to_event(column.only(wanted), start, at_outcome.get(setup.event, "event"), setup)
    elif setup.exposure:
        measured = _count(selection, column, setup)
    elif names_events or (not setup.baseline and column.chosen_kind in ("", "category") and _answers(column)):
        measured = _yes_or_no(column, setup)
    elif setup.baseline:
        if (
            baseline := at_baseline.get(setup.baseline, "baseline")
        ).name == column.name and selection.attended is None:
            raise InputError("The baseline is the outcome column itself. Choose the earlier one.", "baseline")
        measured = _change(column, baseline, setup, wanted)
    else:
        y, warnings = _amounts(column, wanted, "outcome")
        outcome = Measurement(column.title, setup.better, column.unit)
        measured = Measured(
            outcome, y, warnings + _two_codes_warnings(column), grades=_grades(column, y, wanted)
        )
    label = _cdisc_label(selection, setup, column) or measured.outcome.label
    label = setup.outcome_name or label + _when(selection, setup)
    return replace(
        measured,
        outcome=replace(measured.outcome, label=label),
        value_lines=_value_lines(selection, setup, measured),
    )


def cdisc_parameter(selection: Selection, setup: Setup, column: Variable) -> str:
    """What a CDISC column such as "Analysis Value" measures: the rows' one PARAM. Otherwise empty."""
    variables = selection.outcome_variables
    if column.name.upper() not in _CDISC_VALUES or column.name in setup.rename or not variables.has("PARAM"):
        return ""
    parameter = variables.get("PARAM", "outcome").among(selection.log.kept)
    return parameter.shown(0) if len(parameter) == 1 else ""


def _cdisc_label(selection: Selection, setup: Setup, column: Variable) -> str:
    if setup.event_value or not (parameter := cdisc_parameter(selection, setup, column)):
        return ""
    return _CDISC_VALUES["CHG" if setup.baseline else column.name.upper()].format(parameter)


def _when(selection: Selection, setup: Setup) -> str:
    """The words that add the visit to the outcome's name, such as " at week 12"."""
    visits = selection.layout.visits
    if visits is None or not setup.outcome_visit or setup.event:
        return ""
    visit = visits.column.shown(visits.position(setup.outcome_visit, "outcome_visit")).replace("_", " ")
    return f" at {visits.column.title} {visit}" if not np.isnan(as_number(visit)) else f" at {visit}"


def _check_options(column: Variable, setup: Setup) -> None:
    names_events = setup.event_value or setup.censored_value
    if len(column) == 0:
        raise InputError(f"Column “{column.name}” is empty. Choose another outcome.", "outcome")
    if len(column) == 1 and not setup.start and not (column.is_flag and (names_events or yes_and_no(column))):
        raise constant_outcome(column.name, f"it is {column.listing()} for every patient")
    if setup.exposure and (setup.event or setup.baseline):
        raise InputError(
            "A count takes neither an event column nor a baseline. Omit those, or the exposure.",
            "exposure",
        )
    for_times = {"horizon": "A horizon", "competing_value": "A competing value"}
    if not setup.exposure:
        for_times["start"] = "A start date"
    for option, what in for_times.items():
        if getattr(setup, option) and not setup.event:
            raise InputError(f"{what} is for a time to event. Name the event column too, or omit it.", option)
    if setup.baseline and (setup.event or names_events):
        raise InputError(
            "Only a measured outcome can be a change from baseline. Omit the baseline.", "baseline"
        )


def _value_lines(selection: Selection, setup: Setup, measured: Measured) -> list[str]:
    variables = selection.outcome_variables
    rows = selection.log.kept if selection.attended is None else selection.log.kept & selection.attended
    column = variables.before_recoding(variables.name_of(setup.event or setup.outcome, "outcome")).among(rows)
    if measured.event is not None:
        endings = (
            measured.event if measured.competing is None else np.where(measured.competing, 2, measured.event)
        )
        return value_lines(column, endings[rows], ("censored", "event", "competing"))
    if measured.exposure is not None:
        return []
    if measured.outcome.counts_patients:
        return value_lines(column, measured.y[rows], ("no event", "event"))
    is_scale = len(column) <= (MOST_LISTED if column.value_labels or column.spellings else MOST_LISTED // 2)
    return value_lines(column, measured.y[rows], None) if is_scale and not setup.baseline else []


def _answers(column: Variable) -> dict[str, bool]:
    """The values that say yes or no. Empty unless all the others mean "unknown"."""
    known = without_unknown(column)[0]
    return {known.text(i): says_yes for i, says_yes in yes_and_no(known).items()}


def _two_codes_warnings(column: Variable) -> list[str]:
    """Warn of a measurement with only two values, which may be codes for yes and no in either order."""
    known = without_unknown(column)[0]
    if known.chosen_kind or len(known) > 5 or np.isnan(known.numbers).any():
        return []
    suspect = {doubt.value for doubt in doubts_in(known, as_number=True)}
    if len(codes := [i for i in range(len(known)) if known.text(i) not in suspect]) != 2:
        return []
    return [
        f"“{column.name}” has only the two values {known.listing(codes)}, which were averaged as a "
        f"measurement, so “higher” means {known.listing(codes[1:])}. If they are codes for yes and no, say "
        "which is the event, with the option “event_value”."
    ]


def constant_outcome(name: str, detail: str) -> InputError:
    return InputError(
        f"The outcome “{name}” is constant: {detail}, so the arms cannot be compared. Choose another.",
        "outcome",
    )


def grades_of(column: Variable) -> dict[int, float] | None:
    """The points of each value of an ordered scale, from lowest to highest; None if it has no known order."""
    real = {i for value in column.genuine for i in column.find(value)}
    known = [i for i in range(len(column)) if i in real or not means_unknown(column.text(i))]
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
    if not column.is_numeric and holds_dates(column):
        raise InputError(
            f"Column “{column.name}” holds dates. Choose a column of numbers, or for a time to an event name "
            "the “event” and the “start” date.",
            option,
        )
    column, unknown = without_unknown(column)
    numeric_rows = column.counts[~np.isnan(column.numbers)].sum()
    is_amount = is_measured(column) or numeric_rows > column.counts.sum() / 2
    if column.chosen_kind == "number" or (is_amount and column.chosen_kind != "ordered"):
        column, notes = as_numbers(column.only(wanted), option)
        return column.per_row(column.numbers), unknown + notes + code_warnings(column, as_number=True)
    if not (grades := grades_of(column)):
        texts = np.flatnonzero(np.isnan(column.numbers)).tolist()
        raise InputError(
            f"Column “{column.name}” holds text ({column.listing(texts or None)}), not numbers. "
            "Say which values count as the event, or put the values in order.",
            option,
        )
    scale = ", ".join(f"{column.shown(i)} = {as_text(float(points))}" for i, points in grades.items())
    y = column.per_row([grades.get(i, np.nan) for i in range(len(column))])
    return y, [f"“{column.name}” was scored in points, and “higher” means more points: {scale}.", *unknown]


def _grades(column: Variable, y: Numbers, wanted: NDArray[np.bool_]) -> tuple[tuple[float, str], ...]:
    """The points and names of an ordered scale. Empty for a measurement."""
    rows = np.flatnonzero(wanted & np.isfinite(y))
    points, first = np.unique(y[rows], return_index=True)
    if not 3 <= len(points) <= _MOST_GRADES or (points % 1).any() or np.ptp(points) > 2 * _MOST_GRADES:
        return ()
    return tuple(zip(points.tolist(), map(column.shown, column.codes[rows[first]]), strict=True))


def _count(selection: Selection, column: Variable, setup: Setup) -> Measured:
    variables, wanted = selection.outcome_variables, selection.log.kept
    exposure = variables.get(str(setup.exposure), "exposure")
    if exposure.name == column.name:
        raise InputError("The exposure is the outcome column itself. Choose the time at risk.", "exposure")
    time, warnings = amounts_of(exposure, wanted, "exposure", "A time at risk")
    if setup.start:
        start = variables.get(setup.start, "start")
        time = time - amounts_of(start, wanted, "start", "A start")[0]
        if (time < 0).any():
            raise InputError(
                f"Some rows stop (“{exposure.name}”) before they start. Check “{start.name}”.", "start"
            )
    # In a file with a row for each interval, each row says whether it ended in an event.
    if setup.event_value or (not column.is_numeric and _answers(column)):
        read = _yes_or_no(column, setup)
        y, notes = read.y, read.warnings
    else:
        y, notes = amounts_of(column, wanted, "outcome", "A count")
    return Measured(rate_of(column, exposure, y, time, setup.better), y, warnings + notes, exposure=time)


def _change(column: Variable, baseline: Variable, setup: Setup, wanted: NDArray[np.bool_]) -> Measured:
    if len(baseline) == 0:
        raise InputError(f"Column “{baseline.name}” has no baseline values. Choose another.", "baseline")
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
    outcome = Measurement(f"Change in {_mid_sentence(column)}", setup.better, column.unit or baseline.unit)
    return Measured(outcome, after - before, warnings + more, baseline=before)


def _yes_or_no(column: Variable, setup: Setup) -> Measured:
    if not (setup.event_value or setup.censored_value):
        yes = tuple(text for text, says_yes in _answers(column).items() if says_yes)
        if "0" in yes:
            raise InputError(
                f"In “{column.name}”, 0 is labelled yes. Say which value is the event.", "event_value"
            )
        setup = replace(setup, event_value=yes)
    flags, y, warnings = _flags(column, setup)
    events = np.flatnonzero(flags == 1).tolist()
    said = answers_in([column.shown(i) for i in range(len(column))]) if _answers(column) else {}
    label = column.title
    if setup.censored_value and len(events) > 2:
        label += f" is not {join_words([column.shown(i) for i in np.flatnonzero(flags == 0).tolist()])}"
    elif [fold(column.shown(i)) for i in events] == [fold(label)]:
        label = column.shown(events[0])
    elif not all(said.get(i) for i in events):
        label += f" is {join_words([column.shown(i) for i in events])}"
    return Measured(YesNo(label, setup.better), y, warnings)


def _flags(column: Variable, setup: Setup) -> tuple[Numbers, Numbers, list[str]]:
    """1 for an event, 0 for none and NaN for unknown: for each value, and for each row."""
    codes = {"event": 1.0, "no event": 0.0, "unknown": np.nan}
    taken = take_values(column, setup)
    flags = np.array([codes[how] for how in taken])
    if column.is_flag and flags.all():
        note = f"“{column.name}” holds only {column.listing()} and blanks, so a blank was read as no event."
        return flags, np.nan_to_num(column.per_row(flags)), [note]
    warnings = unknown_warnings(column, np.flatnonzero(np.isnan(flags)).tolist())
    # A value that the user has named, or that is censored because the patient was lost, raises no doubt.
    named = column.positions(setup.event_value + setup.censored_value, "event_value")
    plain = [i for i in np.flatnonzero(~np.isnan(flags)).tolist() if not means_lost(column.shown(i))]
    rest = replace(column.arranged(plain), genuine=(*column.genuine, *map(column.text, named)))
    how, others = ("events", flags == 1) if setup.censored_value else ("no event", flags == 0)
    counted_so = f"Counted as {how}: {column.listing(np.flatnonzero(others).tolist())}."
    doubts = [f"{warning} {counted_so}" for warning in code_warnings(rest)]
    if not (doubts or setup.event or setup.censored_value):
        doubts = third_value_warnings(column, taken)
    return flags, column.per_row(flags), warnings + doubts


def _time_to_event(time: Variable, start: Variable | None, status: Variable, setup: Setup) -> Measured:
    if not (setup.event_value or setup.censored_value):
        raise InputError(
            f"Say which value of “{status.name}” means that the event happened, or which means censored. "
            f"It holds {status.listing()}; files differ in whether 1 means an event or censored.",
            "event_value",
        )
    flags, event, warnings = _flags(status, setup)
    if fold(status.name) == "cnsr" and 0 not in status.numbers[flags == 1]:
        warnings.append("In CDISC files “CNSR” is 0 for an event and 1 for censored. Check the event value.")
    competing, notes = competing_values(status, flags, setup)
    flags[competing] = 0
    is_competing = np.isin(status.codes, competing)
    event[is_competing] = 0
    warnings += notes
    found = follow_up_time(time, start, setup)
    y, outcome = found.times, _named_by_event(found.label, found.unit, status, flags, setup)
    if (event == 0).any() and not np.isfinite(y[event == 0]).any() and np.isfinite(y[event == 1]).any():
        raise InputError(
            f"“{time.name}” is recorded only for patients who had the event. Choose a column that also says "
            "when the others were last seen.",
            "outcome",
        )
    if not is_competing[np.isfinite(y)].any():
        return Measured(outcome, y, found.warnings + warnings, event)
    words = join_words([status.shown(i) for i in competing])
    if any(not np.isnan(as_number(status.shown(i))) for i in competing):
        words = f"{status.title} is {words}"
    return Measured(
        replace(outcome, competing=words), y, found.warnings + warnings, event, competing=is_competing
    )


def _named_by_event(label: str, unit: str, status: Variable, flags: Numbers, setup: Setup) -> Outcome:
    """The outcome, saying what counted as its event. `label` is as in `FollowUp`."""
    values = [status.shown(i) for i in np.flatnonzero(flags == 1).tolist()]
    are_codes = any(not np.isnan(as_number(value)) for value in values) or bool(_answers(status))
    if len(values) > _MOST_EVENTS_NAMED:
        censored = [status.shown(i) for i in np.flatnonzero(flags == 0).tolist()]
        event, until = f"any {status.title}", "to"
        if 0 < len(censored) <= _MOST_EVENTS_NAMED:
            event, until = f"{status.title} is not {join_words(censored)}", "until"
    elif are_codes:
        event, until = f"{status.title} is {join_words(values)}", "until"
    else:
        event, until = join_words(values), "to"
    if label or setup.outcome_name:
        return TimeToEvent(label, setup.better, unit, setup.horizon, event)
    return TimeToEvent(f"Time {until} {event}", setup.better, unit, setup.horizon)


def _mid_sentence(column: Variable) -> str:
    """A label loses its opening capital, unless that is part of an abbreviation."""
    label = column.label
    return label[0].lower() + label[1:] if label[1:2].islower() else column.title
