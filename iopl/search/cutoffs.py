"""Round numbers near the middle of a gap between patients."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray


def resolution(values: NDArray[np.float64]) -> Fraction:
    """The step in which a column is recorded, such as 1 or 0.1, judged from a spread of its values."""
    sample = values[:: max(1, len(values) // 50)].tolist()
    exponent = min(int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in sample)
    return Fraction(10) ** min(exponent, 0)


def round_between(below: float, above: float, step: Fraction) -> float:
    """The roundest number in the middle half of the gap, or one of its ends if they are only `step` apart."""
    low, high = Fraction(repr(below)), Fraction(repr(above))
    middle = (low + high) / 2
    reach = (high - low) / 2 if high - low == step else (high - low) / 4
    size = max(abs(low), abs(high))
    power = Fraction(10) ** (math.floor(math.log10(size.numerator) - math.log10(size.denominator)) + 1)
    while True:
        for spacing in (power, power / 2):
            nearest = math.ceil(middle / spacing - Fraction(1, 2)) * spacing
            if abs(nearest - middle) <= reach:
                return float(nearest)
        power /= 10
