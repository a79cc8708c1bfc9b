"""A column as a covariate: what a policy knows of it, and its values for the cohort."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pandas import Categorical

from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.kinds import UNUSABLE, kind_of, names_groups, order_of, unusable, yes_and_no
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.errors import InputError
from iopl.policy import Column


@dataclass(frozen=True, eq=False)
class Covariate:
    column: Column
    values: Any
    warnings: list[str]


def reason_to_leave_out(variable: Variable, patients: AnalysisSet) -> str | None:
    """Why a column cannot be a covariate of these patients, or None if it can."""
    if role := patients.roles.get(variable.name):
        return f"it is {role}"
    if fault := unusable(variable):
        return UNUSABLE[fault]
    codes = variable.codes[patients.rows]
    if codes.min() == codes.max():
        return UNUSABLE["empty" if codes[0] < 0 else "constant"]
    if _tells_the_arm(variable, codes, patients):
        return "it is a copy of the arm, since its value tells which arm a patient was in"
    return None


def _tells_the_arm(variable: Variable, codes: NDArray[np.intp], patients: AnalysisSet) -> bool:
    """Whether some two arms have no value in common, other than by chance."""
    arm, unit = patients.arm, patients.design.units(len(patients.arm))
    held = np.zeros((arm.max() + 1, len(variable) + 1), dtype=bool)
    held[arm, codes + 1] = True
    for i, j in combinations(range(len(held)), 2):
        if (held[i] & held[j]).any():
            continue
        # Chance goes by what was randomised: a cluster, or a patient however many rows they have.
        units = min(len(np.unique(unit[arm == k])) for k in (i, j))
        first, second = np.flatnonzero(held[i]), np.flatnonzero(held[j])
        # Measurements seldom coincide anyway, so those must also lie in separate ranges, as doses do.
        apart = variable.is_numeric and (first[-1] < second[0] or second[-1] < first[0])
        few = len(first) + len(second) <= max(2, units / 5) and (units >= 5 or len(held) == 2)
        if few or (apart and units >= 10):
            return True
    return False


def read_covariate(variable: Variable, rows: NDArray[Any], option: str) -> Covariate:
    kind = kind_of(variable)
    if kind == "number":
        return _numbers(variable, rows, option)
    if len(variable) > MOST_CATEGORIES:
        raise InputError(
            f"“{variable.name}” has {len(variable):,} different values, and a covariate can have at most "
            f"{MOST_CATEGORIES} categories. Read it as a number, or leave it out.",
            option,
        )
    if kind == "ordered" and variable.stored_as != "ordered":
        variable = variable.arranged(order_of(variable) or range(len(variable)))
    labels = {**_plain_answers(variable), **variable.value_labels}
    held = variable.among(rows)
    column = Column(
        variable.name,
        kind,
        variable.label,
        variable.unit,
        levels=held.texts,
        level_labels={level: labels[level] for level in held.texts if labels.get(level, level) != level},
        optional=not held.recorded.all(),
        recode=dict(variable.recode),
    )
    values = Categorical.from_codes(held.codes, list(held.texts), ordered=kind == "ordered")
    return Covariate(column, values, code_warnings(held, as_number=False) + _mixture_warnings(held))


def _numbers(variable: Variable, rows: NDArray[Any], option: str) -> Covariate:
    held, notes = as_numbers(variable.among(rows), option, bounds=True)
    values = held.per_row(held.numbers)
    if len(held) == 0:
        raise InputError(f"Column “{variable.name}” has no numbers for these patients. Leave it out.", option)
    column = Column(
        variable.name,
        label=variable.label,
        unit=variable.unit,
        low=float(held.numbers.min()),
        high=float(held.numbers.max()),
        optional=not held.recorded.all(),
        recode=dict(held.recode),
    )
    return Covariate(column, values, notes + code_warnings(held, as_number=True))


def _plain_answers(variable: Variable) -> dict[str, str]:
    """So that a rule says "is yes" for 1, Y or True."""
    if variable.value_labels or (variable.is_numeric and names_groups(variable)):
        return {}
    return {variable.text(i): "yes" if says_yes else "no" for i, says_yes in yes_and_no(variable).items()}


def _mixture_warnings(held: Variable) -> list[str]:
    words = np.flatnonzero(np.isnan(held.numbers))
    rare = 0 < held.counts[words].sum() < 0.1 * held.counts.sum()
    if held.chosen_kind or held.stored_as or not rare or code_warnings(held, as_number=False):
        return []
    return [
        f"“{held.name}” has {held.listing(words.tolist())} among its numbers, so it was read as categories. "
        "If that is a slip, mark it as missing or replace it."
    ]
