"""Where patients and rules fall on the plane of two covariates, whatever draws them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, groupby, product
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.phrases import join_words
from iopl.plots.scale import round_ticks
from iopl.plots.style import shorten
from iopl.policy import Column, Condition, Interval, Policy, as_text

Span = tuple[float, float]
FEW_VALUES = 8
MOST_POINTS = 2000
"""A larger trial is drawn as its density, under a sample of its patients."""
SAMPLE = 1000

_T = TypeVar("_T")
_MOST_REMEMBERED = 24
_remembered: WeakKeyDictionary[Cohort, dict[Hashable, Any]] = WeakKeyDictionary()


def remembered(cohort: Cohort, key: Hashable, make: Callable[[], _T]) -> _T:
    """For what does not depend on the rules. It goes when the cohort does, so it must not refer to it."""
    known = _remembered.setdefault(cohort, {})
    value = known.get(key)
    if value is None:
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        value = known[key] = make()
    return cast(_T, value)


def default_axes(policy: Policy, likely: Sequence[str] = ()) -> tuple[str, str]:
    """The two covariates that the rules use most, then the `likely` ones. With only one, that one twice."""
    spare = sorted(policy.columns, key=lambda column: column.kind != "number")
    names = list(dict.fromkeys([*policy.used, *likely, *(column.name for column in spare)]))
    return names[0], names[min(1, len(names) - 1)]


class CovariateAxis:
    """A covariate laid along a line.

    Categories, and numbers with few values, each get a lane in which patients are spread out, so that they
    neither hide each other nor stray over a rule's edge. Missing values get a lane before all the others.
    """

    def __init__(self, column: Column, values: "pd.Series[Any]", patient: Mapping[str, Any] | None) -> None:
        self.column = column
        self._values = column.read(values).values
        own = column.read(pd.Series([(patient or {}).get(column.name)]))
        own_missing = patient is not None and column.optional and bool(own.missing[0])
        seen = np.unique(np.append(self._values, own.values))
        self.has_missing = own_missing or bool(np.isnan(self._values).any())
        seen = seen[~np.isnan(seen)]
        self.lanes = seen if column.kind != "number" or len(seen) <= FEW_VALUES else None
        if self.lanes is None:
            pad = 0.04 * (seen[-1] - seen[0])
            self.recorded, self._lane_width = (seen[0] - pad, seen[-1] + pad), 3.5 * pad
        else:
            self.recorded, self._lane_width = (-0.5, len(seen) - 0.5), 1.0
        end = self.recorded[0] - (0.1 * self._lane_width if self.lanes is None else 0)
        self.missing: Span = (end - self._lane_width, end)
        self.extent: Span = (self.missing[0] if self.has_missing else self.recorded[0], self.recorded[1])
        known = own_missing or not np.isnan(own.values[0])
        self.patient = float(self._place(own.values, np.zeros(1))[0]) if known else None

    @cached_property
    def ordered(self) -> NDArray[np.float64]:
        """The recorded values, from the least."""
        return np.sort(self._values[~np.isnan(self._values)])

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.ordered == np.round(self.ordered)).all())

    @cached_property
    def centres(self) -> NDArray[np.float64]:
        """Every row's position, before any spreading."""
        return self._place(self._values, np.zeros(len(self._values)))

    @property
    def title(self) -> str:
        return shorten(self.column.title, 60) + (f" ({self.column.unit})" if self.column.unit else "")

    def positions(self, rows: NDArray[np.intp], stride: float) -> NDArray[np.float64]:
        """Multiples of an irrational `stride` spread rows evenly, and keep each still between redraws."""
        return self._place(self._values[rows], np.round(0.68 * (rows * stride % 1 - 0.5), 3))

    def _place(self, values: NDArray[np.float64], spread: NDArray[np.float64]) -> NDArray[np.float64]:
        recorded = values if self.lanes is None else np.searchsorted(self.lanes, values) + spread
        return np.where(np.isnan(values), np.mean(self.missing) + spread * self._lane_width, recorded)

    def words(self, rows: NDArray[np.intp]) -> list[str]:
        distinct, codes = np.unique(self._values[rows], return_inverse=True)
        names = [self._name(value) for value in distinct.tolist()]
        return [names[code] for code in codes.tolist()]

    def _name(self, value: float) -> str:
        if value != value:
            return "not recorded"
        column = self.column
        if column.kind == "number":
            return as_text(float(f"{value:.7g}"))
        return column.level_title(column.levels[int(value)])

    def ticks(self) -> dict[float, str]:
        if self.lanes is None:
            ticks = round_ticks(*self.recorded)
        else:
            ticks = {float(i): shorten(self._name(value), 24) for i, value in enumerate(self.lanes)}
        return {float(np.mean(self.missing)): "not recorded", **ticks} if self.has_missing else ticks

    def spans(self, conditions: Sequence[Condition]) -> list[Span]:
        """The stretches of the axis on which all the conditions are met."""
        if not conditions:
            return [self.extent]
        spans = [self.missing] if self.has_missing and all(c.missing for c in conditions) else []
        if self.lanes is not None:
            met = np.all([c.admits(self.lanes, self.column) for c in conditions], axis=0)
            runs = [list(run) for passes, run in groupby(range(len(met)), met.__getitem__) if passes]
            return spans + [(run[0] - 0.46, run[-1] + 0.46) for run in runs]
        intervals = [c for c in conditions if isinstance(c, Interval)]
        low = max([self.recorded[0], *(c.low for c in intervals if c.low is not None)])
        high = min([self.recorded[1], *(c.high for c in intervals if c.high is not None)])
        return spans if low > high or any(c.only_missing for c in intervals) else [*spans, (low, high)]


def axis_of(cohort: Cohort, column: Column, patient: Mapping[str, Any] | None = None) -> CovariateAxis:
    def make() -> CovariateAxis:
        return CovariateAxis(column, cohort.covariates[column.name], patient)

    return remembered(cohort, column, make) if patient is None else make()


@dataclass(frozen=True)
class Footprint:
    """One rule on the plane. It takes several rectangles where its categories are not neighbours."""

    rule: int
    rectangles: list[tuple[Span, Span]]
    hidden: tuple[str, ...]
    """The titles of the rule's other covariates. With any, the rectangles are only its projection."""

    @property
    def label(self) -> str:
        return f"Rule {self.rule}{'*' if self.hidden else ''}"


class Projection:
    def __init__(
        self, policy: Policy, cohort: Cohort, x: str, y: str, patient: Mapping[str, Any] | None = None
    ) -> None:
        columns = {c.name: c for c in (*cohort.adjust_columns, *cohort.columns, *policy.columns)}
        self.x, self.y = (axis_of(cohort, columns[name], patient) for name in (x, y))
        self.shuffled = remembered(
            cohort, "shuffled", lambda: np.random.default_rng(0).permutation(cohort.first_rows)
        )
        """One row for each patient, in a random order that never changes."""
        self.footprints: list[Footprint] = []
        self.undrawn: list[int] = []
        """Rules on other covariates alone, which would cover the whole plane, and rules that miss it."""
        for number, rule in enumerate(policy.rules, 1):
            names = dict.fromkeys(c.column for c in rule.conditions)
            hidden = tuple(columns[name].title for name in names if name not in (x, y))
            if rectangles := self.rectangles(rule.conditions):
                self.footprints.append(Footprint(number, rectangles, hidden))
            else:
                self.undrawn.append(number)

    def rectangles(self, conditions: Sequence[Condition]) -> list[tuple[Span, Span]]:
        """Where the conditions can be met. Nowhere if all of them are on other covariates."""
        across, up = ([c for c in conditions if c.column == axis.column.name] for axis in (self.x, self.y))
        if conditions and not (across or up):
            return []
        return list(product(self.x.spans(across), self.y.spans(up)))

    def positions(self, rows: NDArray[np.intp]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.x.positions(rows, 0.7548776662), self.y.positions(rows, 0.5698402910)

    def labels(self, width: float, height: float) -> list[tuple[Footprint, float, float]]:
        """Where to centre labels, given a label's size as a share of the plot's.

        Each of a rule's larger rectangles gets one, in its first free corner or else the least crowded.
        """
        size = np.array([width * np.ptp(self.x.extent), height * np.ptp(self.y.extent)])
        low, high = np.transpose([self.x.extent, self.y.extent])
        labels: list[tuple[Footprint, float, float]] = []
        for footprint in self.footprints:
            areas = np.ptp(footprint.rectangles, axis=2).prod(axis=1)
            for (x0, x1), (y0, y1) in compress(footprint.rectangles, areas >= 0.45 * areas.max()):
                dx, dy = np.minimum(size, [x1 - x0, y1 - y0]) / 2
                spots = list(product([x0 + dx, x1 - dx, (x0 + x1) / 2], [y1 - dy, y0 + dy, (y0 + y1) / 2]))
                inside = np.clip(spots, low + size / 2, high - size / 2)
                room = np.ones(len(spots))
                for _, x, y in labels:
                    room = np.minimum(room, (abs(inside - (x, y)) / size).max(axis=1))
                x, y = inside[room.argmax()].tolist()
                labels.append((footprint, x, y))
        return labels

    def notes(self) -> list[str]:
        """What the picture cannot show, as sentences to go under it."""
        notes = []
        if partial := [f for f in self.footprints if f.hidden]:
            uses = "; ".join(f"rule {f.rule} also uses {join_words(list(f.hidden), 'and')}" for f in partial)
            notes.append(f"* A dashed rule takes only some of the patients inside it ({uses}).")
        if self.undrawn:
            numbers = join_words([str(number) for number in self.undrawn], "and")
            subject = f"Rules {numbers} have" if len(self.undrawn) > 1 else f"Rule {numbers} has"
            notes.append(f"{subject} no rectangle on these two axes.")
        if self.x.lanes is not None or self.y.lanes is not None:
            notes.append("Patients with the same value are spread out a little, so that each can be seen.")
        return notes
