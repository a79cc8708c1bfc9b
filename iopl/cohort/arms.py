"""Which rows are in the two arms that are compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.setup import Setup
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy import Arm
from iopl.policy.column import fold


@dataclass(frozen=True, eq=False)
class Arms:
    column: Variable
    treated: Arm
    control: Arm
    in_treated: NDArray[np.bool_]
    """For each row of the table."""
    in_control: NDArray[np.bool_]


def arm_column(variables: Variables, treatment: str) -> Variable:
    column = variables.get(treatment, "treatment")
    if len(column) < 2:
        holds = f"only one arm, {column.listing()}" if len(column) else "no values"
        raise InputError(
            f"Column “{column.name}” holds {holds}. Choose a column with at least two arms to compare.",
            "treatment",
        )
    return column


def find_arms(variables: Variables, setup: Setup) -> Arms:
    column, names = arm_column(variables, setup.treatment), (setup.treated_name, setup.control_name)
    first, second = column.positions(setup.treated, "treated"), column.positions(setup.control, "control")
    if both := sorted(set(first) & set(second)):
        raise InputError(
            f"{column.listing(both)} is both the treatment and the control. Choose two different arms.",
            "control",
        )
    arms = [
        Arm(_as_in_data(variables, column, at[0]), name or join_words([column.shown(i) for i in at]))
        for at, name in zip((first, second), names, strict=True)
    ]
    if fold(arms[0].name) == fold(arms[1].name):
        raise InputError(f"Both arms are called “{arms[0].name}”. Give each its own name.", "control_name")
    return Arms(column, arms[0], arms[1], np.isin(column.codes, first), np.isin(column.codes, second))


def _as_in_data(variables: Variables, column: Variable, position: int) -> Any:
    cell = variables.raw(column.name).iloc[int(np.argmax(column.codes == position))]
    number = float(cell if isinstance(cell, bool | np.bool_) else column.numbers[position])
    if isinstance(cell, str) or np.isnan(number):
        return column.text(position)
    return int(number) if number.is_integer() else number
