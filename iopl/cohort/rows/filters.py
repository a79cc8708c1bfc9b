"""Which rows pass a filter such as "age>=18"."""

from typing import Any

import numpy as np

from iopl.cohort.groups import Mask
from iopl.cohort.option_parsing import RELATIONS, Filter
from iopl.cohort.suspect_values import as_numbers
from iopl.cohort.variable import as_number
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.population import COMPARISONS


def apply_filter(variables: Variables, rule: Filter) -> tuple[Mask, str]:
    """The rows that pass, and the reason to give for leaving out the others."""
    passing, words = _applied(variables, rule)
    return passing, f"Outside the filter “{words}”"


def describe_filter(variables: Variables, rule: Filter) -> str:
    """Such as "Age is at least 18"."""
    return _applied(variables, rule)[1]


def filter_record(variables: Variables, rule: Filter) -> dict[str, Any]:
    """The filter as plain values. Categories are listed by code and by label, as a list may hold either."""
    column, values = variables.get(rule.column, "where"), list(rule.values)
    if rule.relation not in COMPARISONS:
        positions = column.positions(rule.values, "where")
        values = list(dict.fromkeys([*map(column.text, positions), *map(column.shown, positions)]))
    return {"column": column.name, "label": column.title, "relation": rule.relation, "values": values}


def _applied(variables: Variables, rule: Filter) -> tuple[Mask, str]:
    column = variables.get(rule.column, "where")
    if rule.relation in COMPARISONS:
        if len(rule.values) != 1 or np.isnan(limit := as_number(rule.values[0])):
            raise InputError(
                f"The filter on “{column.name}” needs one number after “{rule.relation}”.", "where"
            )
        column, _ = as_numbers(column, "where", bounds=True)
        passing, values = COMPARISONS[rule.relation](column.per_row(column.numbers), limit), rule.values[0]
    else:
        if not (positions := column.positions(rule.values, "where")):
            raise InputError(f"The filter on “{column.name}” needs a value.", "where")
        passing = np.isin(column.codes, positions, invert=rule.relation == "!=")
        values = join_words([column.shown(i) for i in positions])
    return passing, f"{column.title} {RELATIONS[rule.relation]} {values}"
