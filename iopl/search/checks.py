"""Refuses what the search cannot work with."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.settings import SOLVERS, require_one_of


def check_limits(
    *,
    max_rules: Any,
    penalty: Any,
    max_conditions: Any,
    min_patients: Any,
    solver: Any,
    time_limit: Any,
    seed: Any,
) -> None:
    """The arguments that `solve` and `IOPL` share."""
    for name, value in (("max_rules", max_rules), ("min_patients", min_patients), ("seed", seed)):
        require_whole(name, value, 0)
    require_whole("max_conditions", max_conditions, 1, optional=True)
    require_amount("penalty", penalty)
    require_amount("time_limit", time_limit, optional=True)
    require_one_of("solver", solver, SOLVERS)


def checked_gain(gain: Any, patients: int) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(gain):
            raise TypeError("it is complex")
        numbers = np.asarray(gain, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The gain must be a number for each patient, but {error}.", "gain") from error
    if numbers.shape not in ((patients,), (patients, 1)):
        raise InputError(
            f"The gain must be one number for each of the {patients:,} patients; got shape {numbers.shape}.",
            "gain",
        )
    if not np.isfinite(numbers).all():
        row = int(np.isfinite(numbers).argmin())
        raise InputError(
            f"The gain at position {row} is missing or infinite. Give it a value, or leave the patient out.",
            "gain",
        )
    return numbers.ravel()


def require_whole(name: str, value: Any, least: int, optional: bool = False) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
    if not (whole or (optional and value is None)):
        _refuse(name, f"a whole number, {least} or more", value)


def require_amount(name: str, value: Any, optional: bool = False) -> None:
    amount = isinstance(value, Real) and math.isfinite(value) and float(value) >= 0
    if not (amount or (optional and value is None)):
        _refuse(name, "a number, 0 or more", value)


def _refuse(name: str, requirement: str, value: Any) -> None:
    raise InputError(f"The setting “{name}” must be {requirement}; got {value!r}.", name)
