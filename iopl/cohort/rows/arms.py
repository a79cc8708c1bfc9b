"""The arms that are compared, and the rows in each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.setup import Setup
from iopl.cohort.variable import Variable, rejoined
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy import MOST_ARMS, Arm
from iopl.policy.column import fold


@dataclass(frozen=True, eq=False)
class Allocation:
    column: Variable
    arms: tuple[Arm, ...]
    """The control, or reference, comes first."""
    index: NDArray[np.intp]
    """For each row of the table, its position in `arms`, or -1 if it is in none of them."""


def arm_column(variables: Variables, treatment: str) -> Variable:
    column = variables.get(treatment, "treatment")
    if len(column) < 2:
        holds = f"only one arm, {column.listing()}" if len(column) else "no values"
        raise InputError(
            f"Column “{column.name}” holds {holds}. Choose a column with at least two arms to compare.",
            "treatment",
        )
    return column


def find_arms(variables: Variables, setup: Setup) -> Allocation:
    column = arm_column(variables, setup.treatment)
    groups = _listed(column, setup) if setup.arms else _control_and_treated(column, setup)
    names = [setup.control_name, setup.treated_name] + [""] * (len(groups) - 2)
    arms = tuple(
        Arm(_as_in_data(variables, column, at[0]), name or join_words([column.shown(i) for i in at]))
        for at, name in zip(groups, names, strict=True)
    )
    folded = [fold(arm.name) for arm in arms]
    if twice := [arm.name for arm in arms if folded.count(fold(arm.name)) > 1]:
        which, option = ("Both", "control_name") if len(arms) == 2 else ("Two", "value_labels")
        raise InputError(f"{which} arms are called “{twice[0]}”. Give each its own name.", option)
    index = np.full(len(column) + 1, -1, dtype=np.intp)
    for k, positions in enumerate(groups):
        index[positions] = k
    return Allocation(column, arms, index[column.codes])


def _control_and_treated(column: Variable, setup: Setup) -> list[list[int]]:
    treated, control = column.positions(setup.treated, "treated"), column.positions(setup.control, "control")
    if both := sorted(set(treated) & set(control)):
        raise InputError(
            f"{column.listing(both)} is both the treatment and the control. Choose two different arms.",
            "control",
        )
    return [control, treated]


def _listed(column: Variable, setup: Setup) -> list[list[int]]:
    if setup.treated or setup.control:
        raise InputError("Give either “arms”, or “treated” and “control”, but not both.", "arms")
    groups = [column.positions([value], "arms") for value, _ in rejoined(setup.arms, column.find)]
    positions = [i for group in groups for i in group]
    if twice := sorted({i for i in positions if positions.count(i) > 1}):
        raise InputError(f"The arm {column.listing(twice)} is listed twice. List each arm once.", "arms")
    if not 2 <= len(groups) <= MOST_ARMS:
        raise InputError(
            f"Choose from 2 to {MOST_ARMS} arms to compare; got {len(groups)}. "
            f"“{column.name}” holds {column.listing()}.",
            "arms",
        )
    if len(groups) > 2 and (setup.treated_name or setup.control_name):
        raise InputError(
            f"With more than two arms, name them with value labels, such as “{column.name}:"
            f"{column.text(positions[0])}=NAME”.",
            "treated_name" if setup.treated_name else "control_name",
        )
    return groups


def _as_in_data(variables: Variables, column: Variable, position: int) -> Any:
    cell = variables.raw(column.name).iloc[int(np.argmax(column.codes == position))]
    number = float(cell if isinstance(cell, bool | np.bool_) else column.numbers[position])
    if isinstance(cell, str) or np.isnan(number):
        return column.text(position)
    return int(number) if number.is_integer() else number
