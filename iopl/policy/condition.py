"""Conditions and rules: whom they hold, and how they are said."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.phrases import join_words
from iopl.policy.column import Cells, Column, as_text


@dataclass(frozen=True)
class Interval:
    """By default `low < value <= high`. An end that is None is open-ended."""

    column: str
    low: float | None = None
    high: float | None = None
    missing: bool = False
    """Whether a value that was not recorded passes."""
    includes_low: bool = False
    includes_high: bool = True
    only_missing: bool = False
    """No recorded value passes, whatever the ends."""

    def admits(self, values: NDArray[np.float64], column: Column) -> NDArray[np.bool_]:
        passes = ~np.isnan(values) & (not self.only_missing)
        if self.low is not None:
            passes &= values >= self.low if self.includes_low else values > self.low
        if self.high is not None:
            passes &= values <= self.high if self.includes_high else values < self.high
        return passes

    def phrase(self, column: Column) -> str:
        if self.only_missing:
            return "not recorded"
        ends = []
        if self.low is not None:
            ends.append(f"{'at least' if self.includes_low else 'above'} {_cut_off(self.low)}")
        if self.high is not None:
            ends.append(f"{'at most' if self.includes_high else 'below'} {_cut_off(self.high)}")
        if self.low is not None and self.low == self.high and self.includes_low and self.includes_high:
            ends = [_cut_off(self.low)]
        text = f"{' and '.join(ends)} {column.unit}".strip() if ends else "recorded"
        return f"{text}, or not recorded" if self.missing else text


@dataclass(frozen=True)
class Categories:
    """One of some categories. A category that the trial did not have never passes."""

    column: str
    values: tuple[str, ...]
    missing: bool = False

    def admits(self, values: NDArray[np.float64], column: Column) -> NDArray[np.bool_]:
        return np.isin(values, self._positions(column))

    def phrase(self, column: Column) -> str:
        positions = self._positions(column)
        if not positions:
            return "not recorded"
        names = [column.level_title(column.levels[i]) for i in positions]
        is_range = column.kind == "ordered" and len(names) > 2 and positions[-1] - positions[0] < len(names)
        text = f"from {names[0]} to {names[-1]}" if is_range else join_words(names)
        return f"{text}, or not recorded" if self.missing else text

    def _positions(self, column: Column) -> list[int]:
        return [i for i, level in enumerate(column.levels) if level in self.values]


Condition = Interval | Categories


def _cut_off(value: float) -> str:
    return as_text(float(value)).replace("-", "−", int(value < 0))


def passes(condition: Condition, cells: Cells, column: Column) -> NDArray[np.bool_]:
    return np.where(cells.missing, condition.missing, condition.admits(cells.values, column))


def in_words(condition: Condition, column: Column) -> str:
    return f"{column.title} is {condition.phrase(column)}"


@dataclass(frozen=True)
class Rule:
    """Holds the patients who meet every condition, so with none it holds everyone."""

    conditions: tuple[Condition, ...]
    arm: int = 1
    """The position, in `Policy.arms`, of the arm that the rule gives."""

    def in_words(self, columns: Mapping[str, Column]) -> str:
        return " AND ".join(in_words(c, columns[c.column]) for c in self.conditions) or "any patient"
