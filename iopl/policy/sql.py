"""A policy as a SQL CASE expression that gives the same arm as `Policy.predict`."""

import textwrap

import numpy as np
import pandas as pd

from iopl.policy import Column, Interval, Policy, as_text
from iopl.policy.boxes import MISSING, Axis, Box, boxes_of, joint_covers
from iopl.policy.yes_no import ANSWERS

MOST_JOINT_COVERS = 100
"""Keeps the expression readable, and under the depth that databases accept."""

_HOW_TO_READ = (
    "Gives the name of the recommended arm, or NULL where a missing value could change it. "
    "Every column named here must exist, with NULL for a missing value."
)
_CAUTIOUS = "These rules overlap in many ways, so some rows with missing values get NULL where IOPL decides."


def policy_sql(policy: Policy) -> str:
    axes, boxes = boxes_of(policy)
    covers, complete = joint_covers(axes, boxes, MOST_JOINT_COVERS)
    rules = {number: _tests(axes, box) for number, box in enumerate(boxes, 1) if all(box)}
    inside, outside = _text(policy.inside.name), _text(policy.outside.name)
    lines = []
    if guards := [_not_a_number(axis.column) for axis in axes if axis.column.kind == "number"]:
        lines += _when("Text where a number belongs", guards, "NULL", "OR")
    for number, tests in rules.items():
        lines += _when(f"Rule {number}", tests, inside)
    for box in covers:
        lines += _when(
            "One rule or another applies, whatever the missing value is", _tests(axes, box), inside
        )
    # NOT of an unknown is unknown, so a row that a rule might hold falls through to NULL.
    lines += _when("No rule applies", [f"NOT ({_all(tests)})" for tests in rules.values()], outside)
    about = policy.provenance
    remarks = [about.question, about.sentence, about.origin, _HOW_TO_READ, "" if complete else _CAUTIOUS]
    return "\n".join([*(line for remark in remarks for line in _comment(remark)), "CASE", *lines, "END", ""])


def _when(remark: str, tests: list[str], result: str, joint: str = "AND") -> list[str]:
    return [f"  -- {remark}", "  WHEN " + _all(tests, f"\n   {joint} "), f"  THEN {result}"]


def _all(tests: list[str], joint: str = " AND ") -> str:
    return joint.join(tests) or "1 = 1"


def _comment(remark: str) -> list[str]:
    printable = "".join(character if character.isprintable() else " " for character in remark)
    return [f"-- {line}" for line in textwrap.wrap(printable, 100)]


def _tests(axes: list[Axis], box: Box) -> list[str]:
    return [_test(axis, mask) for axis, mask in zip(axes, box, strict=True) if mask != axis.anything]


def _test(axis: Axis, mask: int) -> str:
    column, members = axis.column, axis.members(mask)
    value = _number(column) if column.kind == "number" else _category(column)
    if not members:
        return f"{value} IS NULL"
    if isinstance(condition := axis.condition(members), Interval):
        tests = [f"{value} {end}" for end in _ends(condition)]
    else:
        spellings = [spelling for spelling, meaning in _spellings(column).items() if meaning in members]
        tests = [f"{value} IN ({', '.join(map(_text, spellings))})"]
    if mask & MISSING:
        return f"({value} IS NULL OR {_all(tests)})"
    return _all([f"{value} IS NOT NULL", *tests] if column.optional else tests)


def _ends(interval: Interval) -> list[str]:
    above, below = ">=" if interval.includes_low else ">", "<=" if interval.includes_high else "<"
    ends = [(above, interval.low), (below, interval.high)]
    return [f"{sign} {as_text(end)}" for sign, end in ends if end is not None]


def _cast(column: Column) -> str:
    """Without the cast, a table imported from CSV would be compared as text, where "7" is above "50"."""
    return f"CAST({_name(column)} AS DOUBLE PRECISION)"


def _number(column: Column) -> str:
    # Words go first, because SQLite casts any word to 0.
    olds = sorted(column.recode, key=_is_numeral)
    news = column.read(pd.Series(olds, dtype=object)).values
    cases = [
        f"WHEN {_is_recoded(column, old)} THEN {'NULL' if np.isnan(new) else as_text(new)}"
        for old, new in zip(olds, news, strict=True)
    ]
    return f"CASE {' '.join(cases)} ELSE {_cast(column)} END" if cases else _cast(column)


def _is_recoded(column: Column, old: str) -> str:
    if _is_numeral(old):
        return f"{_cast(column)} = {as_text(float(old))}"
    return f"LOWER(TRIM({_name(column)})) IN ({', '.join(map(_text, _lowered(old)))})"


def _not_a_number(column: Column) -> str:
    words = [f"NOT {_is_recoded(column, old)}" for old in column.recode if not _is_numeral(old)]
    return _all([f"{_cast(column)} <> {_name(column)}", *words])


def _category(column: Column) -> str:
    value = f"TRIM(CAST({_name(column)} AS TEXT))"
    if not _case_counts(column):
        value = f"LOWER({value})"
    for spelling, meaning in _spellings(column).items():
        if meaning is None:
            value = f"NULLIF({value}, {_text(spelling)})"
    return value


def _spellings(column: Column) -> dict[str, float | None]:
    """Each way to write a value, with the position of its category: None if missing, NaN if it has none."""
    written = ["", *column.levels, *column.level_labels.values(), *column.recode]
    written += [as_text(float(text)) for text in column.levels if _is_numeral(text)]
    written += list(ANSWERS)
    cells = column.read(pd.Series(written, dtype=object))
    meanings = [
        None if missing else value for value, missing in zip(cells.values, cells.missing, strict=True)
    ]
    spellings: dict[str, float | None] = {}
    for text, meaning in zip(written, meanings, strict=True):
        for spelling in [text.strip()] if _case_counts(column) else _lowered(text):
            spellings.setdefault(spelling, meaning)
    # How a database prints a whole number that it holds as a float.
    for text, meaning in list(spellings.items()):
        if _is_numeral(text) and text == as_text(float(text)):
            spellings.setdefault(repr(float(text)), meaning)
    return spellings


def _case_counts(column: Column) -> bool:
    return len({level.casefold() for level in column.levels}) < len(column.levels)


def _lowered(text: str) -> list[str]:
    """What LOWER can make of a word in any letter case. SQLite's changes only A to Z."""
    text = text.strip()
    forms = [form.encode().lower().decode() for form in (text.lower(), text, text.upper())]
    return list(dict.fromkeys(forms))


def _is_numeral(text: str) -> bool:
    try:
        return bool(np.isfinite(float(text)))
    except ValueError:
        return False


def _name(column: Column) -> str:
    return '"' + column.name.replace('"', '""') + '"'


def _text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
