"""Which rules hold which patients, also when a value is unknown."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.policy.column import Column, fold
from iopl.policy.condition import Interval, Rule, passes
from iopl.policy.outlook import escapable, matters


def find_column(frame: pd.DataFrame, column: Column) -> Any | None:
    """The frame's name for a column: its own, or failing that its name or label in any letter case."""
    if column.name in frame.columns:
        return column.name
    for wanted in (fold(column.name), fold(column.title)):
        found = [name for name in frame.columns if fold(name) == wanted]
        if len(found) == 1:
            return found[0]
    return None


class Matches:
    """Rules against patients. Each array has a row for each patient."""

    def __init__(self, rules: Sequence[Rule], columns: Mapping[str, Column], frame: pd.DataFrame) -> None:
        self._rules, self._columns = rules, columns
        self.sources = {name: find_column(frame, column) for name, column in columns.items()}
        if absent := [f"“{name}”" for name, source in self.sources.items() if source is None]:
            raise InputError(
                f"The rules need a column called {join_words(absent, 'and one called')}. "
                "Add it to the table, or correct its name.",
                "file",
            )
        self.cells = {name: column.read(frame[self.sources[name]]) for name, column in columns.items()}
        self.unknown = {
            name: (cells.missing & (not columns[name].optional))
            | (cells.foreign & (columns[name].kind == "number"))
            for name, cells in self.cells.items()
        }
        self.held = np.ones((len(frame), len(rules)), dtype=bool)
        """Whether each rule surely holds the patient."""
        self.possible = self.held.copy()
        for j, rule in enumerate(rules):
            for condition in rule.conditions:
                name = condition.column
                met = passes(condition, self.cells[name], columns[name])
                self.held[:, j] &= met & ~self.unknown[name]
                self.possible[:, j] &= met | self.unknown[name]

    def settle(self) -> tuple[NDArray[np.bool_], dict[int, tuple[str, ...]]]:
        """Who is surely inside the rules, and for each undecided row the unknown columns that matter."""
        inside = np.asarray(self.held.any(axis=1))
        needs: dict[int, tuple[str, ...]] = {}
        known: dict[tuple[Any, ...], tuple[bool, tuple[str, ...]]] = {}
        for row in np.flatnonzero(self.possible.any(axis=1) & ~inside):
            live = tuple(np.flatnonzero(self.possible[row]).tolist())
            unknown = tuple(name for name, flags in self.unknown.items() if flags[row])
            if (live, unknown) not in known:
                known[live, unknown] = self._outlook([self._rules[j] for j in live], unknown)
            inside[row], deciding = known[live, unknown]
            if deciding:
                needs[int(row)] = deciding
        return inside, needs

    def _outlook(self, rules: list[Rule], unknown: tuple[str, ...]) -> tuple[bool, tuple[str, ...]]:
        """Whether the rules hold the patient whatever the unknown values, and which of those could matter.

        A value of a column is reduced to the set of rules it leaves standing, as a bit mask.
        """
        options, every = [self._survivors(rules, name) for name in unknown], (1 << len(rules)) - 1
        deciding = tuple(name for k, name in enumerate(unknown) if matters(options, k, every))
        return not escapable(options, every), deciding

    def _survivors(self, rules: list[Rule], name: str) -> set[int]:
        column = self._columns[name]
        conditions = [(j, c) for j, rule in enumerate(rules) for c in rule.conditions if c.column == name]
        if column.kind == "number":
            ends = [
                e for _, c in conditions if isinstance(c, Interval) for e in (c.low, c.high) if e is not None
            ]
            cuts = np.array(ends or [0.0], dtype=float)
            probes = np.concatenate([cuts, np.nextafter(cuts, -np.inf), np.nextafter(cuts, np.inf)])
        else:
            probes = np.arange(len(column.levels), dtype=float)
        masks = [(1 << len(rules)) - 1] * len(probes)
        for j, condition in conditions:
            for k in np.flatnonzero(~condition.admits(probes, column)):
                masks[k] &= ~(1 << j)
        return set(masks)
