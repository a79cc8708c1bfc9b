"""Round numbers near the middle of a gap between patients."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LOW, HIGH = 0, 1
Edge = tuple[int, int, int]
"""A rule, a column, and LOW or HIGH."""


class Gap(NamedTuple):
    """Two values that a cut-off must part."""

    below: float
    above: float


class Cut(NamedTuple):
    value: float
    upwards: bool
    """Whether the value itself goes with those above it."""

    def is_above(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        return values >= self.value if self.upwards else values > self.value


Cuts = dict[Edge, Cut]


def resolution(values: NDArray[np.float64]) -> Fraction:
    """The step in which a column is recorded, such as 1 or 0.1, judged from a spread of its values."""
    sample = values[:: max(1, len(values) // 20)].tolist()
    exponent = min(int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in sample)
    return Fraction(10) ** min(exponent, 0)


def round_cut(gap: Gap, step: Fraction) -> Cut:
    """The roundest number in the middle half of the gap, or one of its ends if they are only `step` apart."""
    low, high = Fraction(repr(gap.below)), Fraction(repr(gap.above))
    middle = (low + high) / 2
    reach = (high - low) / 2 if high - low == step else (high - low) / 4
    # The gap holds at most one multiple of this power, so no higher one need be tried.
    power = Fraction(10) ** (math.floor(math.log10(reach.numerator) - math.log10(reach.denominator)) + 2)
    while True:
        for spacing in (power, power / 2):
            nearest = math.ceil(middle / spacing - Fraction(1, 2)) * spacing
            if abs(nearest - middle) <= reach:
                return Cut(float(nearest), float(nearest) == gap.above)
        power /= 10


def share(gaps: dict[Edge, Gap]) -> Iterator[tuple[list[Edge], Gap]]:
    """The fewest groups of edges that can each use one cut-off, with the gap common to the group.

    That leaves fewer numbers to read, and lets all the rules that meet at a boundary help to locate it.
    """
    waiting = dict(gaps)
    while waiting:
        above = min(gap.above for gap in waiting.values())
        group = [edge for edge, gap in waiting.items() if gap.below < above]
        yield group, Gap(max(waiting.pop(edge).below for edge in group), above)
