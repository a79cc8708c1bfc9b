"""Round numbers for cut-offs. Decimal arithmetic keeps 0.1 from becoming 0.1000000000000000055."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context, Decimal, localcontext
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_EXACT = Context(prec=40)
"""Enough digits to part two neighbouring floats."""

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


def roundest(low: float | Decimal, high: float | Decimal) -> float:
    """The roundest number from `low` to a greater `high`, and among equals the nearest to the middle.

    Multiples of 100 are rounder than those of 50, then come those of 10, 5, 1, 0.5 and so on.
    """
    with localcontext(_EXACT):
        start, end = Decimal(str(low)), Decimal(str(high))
        middle, half = (start + end) / 2, Decimal("0.5")
        # The range holds at most one multiple of this power of ten, so no higher one need be tried.
        power = Decimal(1).scaleb((end - start).adjusted() + 1)
        while True:
            for step in (power, power * half):
                nearest = (middle / step - half).to_integral_value(ROUND_CEILING) * step
                if start <= nearest <= end:
                    return float(nearest) + 0.0
            power = power.scaleb(-1)


def roundness(value: float) -> float:
    """The largest step, of those in `roundest`, that divides the value: 5 for 75, 10 for 60."""
    if not value:
        return math.inf
    _, digits, exponent = Decimal(repr(value)).normalize(_EXACT).as_tuple()
    step = 5 if digits[-1] == 5 else 1
    return float(f"{step}e{exponent}")


def resolution(values: NDArray[np.float64]) -> Decimal:
    """The step in which a column is recorded, such as 1 or 0.1, judged from a spread of its values."""
    sample = values[:: max(1, len(values) // 20)].tolist()
    exponent = min(int(Decimal(repr(value)).normalize(_EXACT).as_tuple().exponent) for value in sample)
    return Decimal(f"1e{min(exponent, 0)}")


def round_cut(gap: Gap, step: Decimal) -> Cut:
    """The roundest number in the middle half of the gap, or one of its ends if they are only `step` apart."""
    with localcontext(_EXACT):
        low, high = Decimal(repr(gap.below)), Decimal(repr(gap.above))
        margin = 0 if high - low == step else (high - low) / 4
        value = roundest(low + margin, high - margin)
    return Cut(value, upwards=value == gap.above)


def share(gaps: dict[Edge, Gap]) -> Iterator[tuple[list[Edge], Gap]]:
    """The fewest groups of edges that can each use one cut-off, with the gap common to the group.

    That leaves fewer numbers to read, and lets all the rules that meet at a boundary help to locate it.
    """
    waiting = dict(gaps)
    while waiting:
        above = min(gap.above for gap in waiting.values())
        group = [edge for edge, gap in waiting.items() if gap.below < above]
        yield group, Gap(max(waiting.pop(edge).below for edge in group), above)
