"""Values that are known only by a bound, such as an age of ">90" or a result of "<0.5"."""

import re
from typing import Any

import numpy as np

from iopl.policy.column import Column
from iopl.policy.condition import Interval

_NUMBER = r"(-?(?:\d+(?:[.,]\d+)?|\.\d+))"
_SIGN_FIRST = re.compile(rf"([<>]=?) ?{_NUMBER}")
_OR_MORE = re.compile(rf"{_NUMBER} ?\+")
TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
"""A number whose comma may be a decimal comma or may mark thousands."""
_PLAIN = str.maketrans({"≥": ">=", "≤": "<=", "⩾": ">=", "⩽": "<=", "＞": ">", "＜": "<", "−": "-"})


def read_bound(column: str, value: Any) -> Interval | None:
    """The numbers that `value` allows, or None if it is no bound."""
    text = " ".join(str(value).translate(_PLAIN).split())
    if found := _SIGN_FIRST.fullmatch(text):
        sign, digits = found.groups()
    elif found := _OR_MORE.fullmatch(text):
        sign, digits = ">=", found[1]
    else:
        return None
    if TWO_READINGS.fullmatch(digits) or len(digits) > 30:
        return None
    end = float(digits.replace(",", "."))
    if sign.startswith(">"):
        return Interval(column, low=end, includes_low="=" in sign)
    return Interval(column, high=end, includes_high="=" in sign)


def is_outside(bound: Interval, column: Column) -> bool:
    """Whether the bound rules out every value in the trial's range."""
    if column.low is None or column.high is None:
        return False
    return not bound.admits(np.array([column.low, column.high], dtype=float), column).any()
