"""Numbers to positions along an axis, and round numbers to mark it with."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


def round_ticks(low: float, high: float, most: int = 7) -> dict[float, str]:
    """Multiples of 1, 2 or 5 times a power of ten between `low` and `high`, with their labels."""
    least = (high - low) / most
    power = math.floor(math.log10(least))
    step = next(k * 10.0**power for k in (1, 2, 5, 10, 20) if k * 10.0**power >= least)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    values = [k * step for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    form = f",.{decimals}f" if 1e-6 <= step < 1e8 else ".6g"
    return {value: format(value, form).replace("-", "−") for value in values}


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float
    end: float

    @staticmethod
    def around(values: Iterable[float], start: float, end: float) -> "Scale":
        """A scale with some room on either side of the values, even if they are all the same."""
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        pad = max(0.07 * (high - low), 1e-6 * abs(high)) if high > low else 0.1 * abs(high) or 1.0
        return Scale(low - pad, high + pad, start, end)

    def __call__(self, value: float) -> float:
        share = (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self, most: int = 6) -> dict[float, str]:
        return round_ticks(self.low, self.high, most)


def log_ticks(low: float, high: float) -> dict[float, str]:
    """Round numbers for a logarithmic axis: 1, 2 and 5 in each decade, or fewer if there are many decades."""
    if high / low < 8:
        return round_ticks(low, high, 6)
    multiples = (1, 2, 5) if high / low < 1000 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = (k * 10.0**power for power in powers for k in multiples)
    return {value: f"{value:,.10g}" for value in values if low <= value <= high}
