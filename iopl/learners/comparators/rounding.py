"""Numbers that a clinician can read. They are rounded in the model, so a picture shows what is applied."""

import math


def round_between(low: float, high: float) -> float:
    """The shortest number in the middle half of a gap. It is at least `low`, and below `high`."""
    middle, slack = low / 2 + high / 2, high / 4 - low / 4
    for digits in range(1, 17):
        rounded = significant(middle, digits)
        if abs(rounded - middle) <= slack and low <= rounded < high:
            return 0.0 if abs(middle) <= slack else rounded
    return low


def significant(value: float, digits: int) -> float:
    return round(value, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0.0
