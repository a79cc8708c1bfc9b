"""How each value of a categorical outcome is taken: as an event, as none, as a score or as unknown."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.kinds import yes_and_no
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.cohort.vocabulary import answers_in, is_redcap_code, means_lost, means_unknown
from iopl.errors import InputError
from iopl.phrases import counted
from iopl.policy.column import as_text, fold
from iopl.policy.yes_no import ANSWERS

Taken = Literal["event", "no event", "unknown"]
_PAIRS = [
    *({died, lived} for died in ("dead", "died", "deceased") for lived in ("alive", "survived")),
    {"positive", "negative"},
    {"present", "absent"},
    {"success", "failure"},
    {"responder", "non-responder"},
    {"event", "no event"},
]
_COMPLETED = re.compile(r"complete(d|r)?\b", re.IGNORECASE)
_CENSORED = re.compile(r"\bcensor", re.IGNORECASE)


def unknown_values(column: Variable) -> list[int]:
    """The values whose code or label says that the outcome is not known, unless the user calls them real."""
    worded = np.flatnonzero(np.isnan(column.numbers)).tolist()
    labelled = [i for code in column.value_labels for i in column.find(code)]
    candidates = sorted({*worded[: 10 * MOST_CATEGORIES], *labelled} - _genuine(column))
    # "-" beside "+" is a result.
    found = [i for i in candidates if means_unknown(column.shown(i)) and "+" not in (column.spellings or ())]
    # A code such as "NP" could be a real category, but not among numbers or beside yes and no.
    coded = [i for i in candidates if i not in found and is_redcap_code(column.text(i))]
    rest = [column.text(i) for i in worded if i not in (*found, *coded)] if coded else []
    found += coded if len(answers_in(rest)) == len(rest) else []
    return sorted(found + _codes_beside_two_values(column, found))


def _codes_beside_two_values(column: Variable, unknown: list[int]) -> list[int]:
    """Customary codes such as 9 or -99, if the only other values are 0 and 1, or 1 and 2."""
    if len(column) > 8 or column.chosen_kind in ("number", "ordered"):
        return []
    known = column.arranged(np.setdiff1d(np.arange(len(column)), unknown))
    codes = {doubt.value for doubt in doubts_in(known, as_number=True) if doubt.kind == "code"}
    if set(known.texts) - codes not in ({"0", "1"}, {"1", "2"}):
        return []
    return [i for i, text in enumerate(column.texts) if text in codes]


def without_unknown(column: Variable) -> tuple[Variable, list[str]]:
    if not (unknown := unknown_values(column)):
        return column, []
    return column.arranged(np.setdiff1d(np.arange(len(column)), unknown)), unknown_warnings(column, unknown)


def unknown_warnings(column: Variable, unknown: Sequence[int]) -> list[str]:
    if not (rows := int(column.counts[list(unknown)].sum())):
        return []
    verb = "was" if len(unknown) == 1 else "were"
    return [
        f"In “{column.name}”, {column.listing(unknown)} {verb} read as not recorded ({counted(rows, 'row')})."
    ]


def take_values(column: Variable, setup: Setup) -> list[Taken]:
    """How each value is taken, in a yes/no outcome or in the column that says how follow-up ended."""
    if setup.event_value and setup.censored_value:
        raise InputError(
            "Give either “event_value” or “censored_value”, not both: each decides the other.",
            "censored_value",
        )
    positions = range(len(column))
    unknown = set(unknown_values(column))
    if answers := yes_and_no(column):
        unknown |= set(positions) - set(answers) - _genuine(column)
    lost = {i for i in positions if means_lost(column.shown(i))} - _genuine(column)
    if setup.event:  # Such a patient was followed up to the recorded time, and is censored there.
        lost |= {i for i in positions if _CENSORED.search(column.shown(i))} - _genuine(column)
        unknown -= lost
    if setup.censored_value:
        none = set(column.positions(setup.censored_value, "censored_value"))
        unknown -= none
        events = set(positions) - none - unknown - lost
    else:
        events = set(column.positions(setup.event_value, "event_value"))
        unknown -= events
    # Where the outcome is whether a patient stayed in the trial, leaving it is no unknown.
    others = set(positions) - events - unknown
    if any(_COMPLETED.fullmatch(column.shown(i)) for i in positions) or (events and not others):
        events |= (unknown & lost) if setup.censored_value else set()
        unknown -= lost
    taken: dict[int, Taken] = {**dict.fromkeys(unknown, "unknown"), **dict.fromkeys(events, "event")}
    return [taken.get(i, "no event") for i in positions]


def third_value_warnings(column: Variable, taken: Sequence[Taken]) -> list[str]:
    """Warn of a further value beside a pair such as "Dead" and "Alive": it may mean "unknown"."""
    said = {fold(column.shown(i)): i for i in range(len(column)) if taken[i] != "unknown"}
    pair = next((pair for pair in _PAIRS if pair <= said.keys()), None)
    paired = [said[word] for word in pair] if pair else [said[w] for w in said if w in ANSWERS]
    if sorted(taken[i] for i in paired) != ["event", "no event"]:
        return []
    others = [i for i in said.values() if i not in (*paired, *_genuine(column)) and taken[i] == "no event"]
    if not others or len(others) > 2:
        return []
    return [
        f"In “{column.name}”, {column.listing(others)} ({counted(int(column.counts[others].sum()), 'row')}) "
        "counted as no event. If that means that the outcome is not known, mark it as missing."
    ]


def value_lines(column: Variable, taken: NDArray[np.float64], words: Sequence[str] | None) -> list[str]:
    """Every value that the file has, with its count and what was made of it.

    `taken` is each row's result. `words` name the results 0 and 1; without them it is a score.
    """

    def line(shown: str, rows: NDArray[np.bool_]) -> str:
        result = float(np.nanmax(taken[rows], initial=-np.inf))
        if np.isinf(result):
            how = "unknown, left out"
        else:
            how = f"scored {as_text(result)}" if words is None else words[int(result)]
        return f"  {shown}: {counted(int(rows.sum()), 'row')}, {how}"

    lines = [line(column.coded(i), column.codes == i) for i in range(len(column))]
    lines += [] if column.recorded.all() else [line("(blank)", ~column.recorded)]
    return [f"How the values of “{column.name}” were taken:", *lines]


def _genuine(column: Variable) -> set[int]:
    return {i for value in column.genuine for i in column.find(value)}
