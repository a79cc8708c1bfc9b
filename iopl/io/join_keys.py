"""Choosing the columns on which two tables are joined, so that no patient is multiplied."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.io.identifiers import keys_of, names_a_patient, names_a_site, names_an_occasion, repeats, spelled
from iopl.io.options import AmbiguousFile
from iopl.io.read_log import quote, some
from iopl.phrases import counted
from iopl.policy.column import as_text, fold

LEADING_ZEROS = ("ignore", "keep")


@dataclass(frozen=True, eq=False)
class JoinSide:
    """One of the two tables. Its `cells` have no `attrs`, which pandas would copy with every column."""

    name: str
    cells: pd.DataFrame
    labels: dict[str, str]
    key: tuple[str, ...] = ()
    """The patient's identifier, then any column such as the site or the visit that is matched as well."""
    ignore_zeros: bool = False

    @cached_property
    def keys(self) -> NDArray[np.object_]:
        return keys_of(self.cells, self.key, self.ignore_zeros)

    @cached_property
    def patients(self) -> NDArray[np.object_]:
        return keys_of(
            self.cells, self.key[:1] + tuple(filter(names_a_site, self.key[1:])), self.ignore_zeros
        )

    @property
    def has_repeats(self) -> bool:
        return bool(repeats(self.keys).any())

    def find(self, title: str) -> str | None:
        """The column with this name or, failing that, this label."""
        titles = [(name, name) for name in self.cells.columns] + list(self.labels.items())
        found = [name for name, each in titles if fold(each) == fold(title) and name in self.cells.columns]
        return title if title in found else next(iter(found), None)

    def identifiers(self) -> list[str]:
        return [name for name in self.cells.columns if self.merit(name)]

    def merit(self, column: str) -> int:
        return names_a_patient(column, self.labels.get(column) or "")

    def keyed(self, *columns: str) -> "JoinSide":
        return replace(self, key=self.key + columns)

    def examples(self, rows: NDArray[Any]) -> str:
        return some(map(as_text, self.cells[self.key[0]][rows].drop_duplicates()), 3)


def with_keys(
    first: JoinSide, second: JoinSide, patient_id: str | None, other_id: str | None, leading_zeros: str | None
) -> tuple[JoinSide, JoinSide]:
    """Both tables with their keys. At most one has several rows for a key."""
    left, right = _identifiers(first, second, patient_id, other_id)
    first, second = _settle_zeros(first.keyed(left), second.keyed(right), leading_zeros)
    shared = [(name, found) for name in first.cells.columns if name != left and (found := second.find(name))]
    for mine, theirs in shared:
        # Patient numbers often start again at each site.
        if names_a_site(mine) and (_tells_more(first, mine) or _tells_more(second, theirs)):
            first, second = first.keyed(mine), second.keyed(theirs)
    if not second.has_repeats:
        return first, second
    if not first.has_repeats:
        if _has_a_row_for_each_occasion(second):
            return first, second
        raise _would_multiply(second, "no column, such as a visit, tells those rows apart")
    occasions = [pair for pair in shared if names_an_occasion(pair[0]) and pair[0] not in first.key][:8]
    for size in (1, 2, 3):
        for chosen in combinations(occasions, size):
            if not (narrowed := second.keyed(*(theirs for _, theirs in chosen))).has_repeats:
                return first.keyed(*(mine for mine, _ in chosen)), narrowed
    raise _would_multiply(second, f"no visit column that it shares with {quote(first.name)} tells them apart")


def _identifiers(
    first: JoinSide, second: JoinSide, patient_id: str | None, other_id: str | None
) -> tuple[str, str]:
    lefts, rights = first.identifiers(), second.identifiers()
    if patient_id:
        left, right = first.find(patient_id), second.find(patient_id)
        if not left and not right:
            raise InputError(f"Neither table has a column {quote(patient_id)} to join on.", "patient_id")
        lefts, rights = [left] if left else lefts, [right] if right else rights
    if other_id:
        if not (right := second.find(other_id)):
            raise InputError(f"{quote(second.name)} has no column {quote(other_id)} to join on.", "join_id")
        rights = [right]
    pairs = [(left, right) for left in lefts for right in rights]
    if not patient_id and not other_id:
        # A bare "id" beside a patient's number may only count the rows, so it is not paired with one.
        pairs = [
            (left, right)
            for left, right in pairs
            if fold(left) == fold(right)
            or (first.merit(left), second.merit(right))
            == (max(map(first.merit, lefts)), max(map(second.merit, rights)))
        ]
    if not pairs and not other_id:
        pairs = [pair for pair in _shared_unique(first, second) if not patient_id or pair[0] in lefts]
    if not pairs:
        raise InputError(
            f"{quote(first.name)} and {quote(second.name)} are joined on the patient's identifier, and none "
            "was recognised in both. Name the column that holds it.",
            "patient_id",
        )

    def fit(pair: tuple[str, str]) -> tuple[Any, ...]:
        mine, theirs = set(spelled(first.cells[pair[0]], True)), set(spelled(second.cells[pair[1]], True))
        common = len((mine & theirs) - {""})
        merit = min(first.merit(pair[0]), second.merit(pair[1]))
        return common > 1, merit, common, fold(pair[0]) == fold(pair[1])

    return max(pairs, key=fit)


def _shared_unique(first: JoinSide, second: JoinSide) -> list[tuple[str, str]]:
    """An identifier with an unknown name: the first column of both tables, if it is unique in one."""
    left, right = first.cells.columns[0], second.cells.columns[0]
    is_unique = first.cells[left].is_unique or second.cells[right].is_unique
    return [(left, right)] if fold(left) == fold(right) and is_unique else []


def _settle_zeros(first: JoinSide, second: JoinSide, leading_zeros: str | None) -> tuple[JoinSide, JoinSide]:
    if leading_zeros not in (None, *LEADING_ZEROS):
        raise InputError(f"Leading zeros must be “ignore” or “keep”; got {leading_zeros!r}.", "leading_zeros")
    if leading_zeros == "keep":
        return first, second
    loose = replace(first, ignore_zeros=True), replace(second, ignore_zeros=True)
    gained = pd.Index(loose[0].keys).isin(loose[1].keys) & ~pd.Index(first.keys).isin(second.keys)
    if not gained.any():
        return first, second
    for side, loosened in zip((first, second), loose, strict=True):
        if (merged := repeats(loosened.keys) & ~repeats(side.keys)).any():
            if leading_zeros is None:
                return first, second
            raise InputError(
                f"Without leading zeros, {side.examples(merged)} in {quote(side.name)} would be the same as "
                "another of its patients. Keep the zeros, or correct the identifiers.",
                "leading_zeros",
            )
    if leading_zeros == "ignore":
        return loose
    row = int(gained.argmax())
    here = quote(as_text(first.cells[first.key[0]].iloc[row]))
    there = second.examples(loose[1].keys == loose[0].keys[row])
    raise AmbiguousFile(
        f"{quote(first.name)} has a patient {here}, and {quote(second.name)} has {there}. The identifiers of "
        f"{counted(len(set(first.keys[gained])), 'patient')} match only if leading zeros are ignored.",
        "leading_zeros",
        {"ignore": f"{here} and {there} are the same patient", "keep": "They are different patients"},
    )


def _tells_more(side: JoinSide, column: str) -> bool:
    return len(set(side.keyed(column).keys)) > len(set(side.keys))


def _has_a_row_for_each_occasion(side: JoinSide) -> bool:
    """Most patients have several rows, and columns named like a visit tell nearly all of them apart."""
    later = repeats(side.keys)
    occasions = [
        name
        for name in side.cells.columns
        if name not in side.key
        and (names_an_occasion(name) or names_an_occasion(side.labels.get(name) or ""))
    ]
    is_usual = len(set(side.keys[later])) > len(set(side.keys)) / 5
    return is_usual and repeats(side.keyed(*occasions).keys).sum() <= later.sum() / 5


def _would_multiply(side: JoinSide, reason: str) -> InputError:
    later = repeats(side.keys)
    return InputError(
        f"{quote(side.name)} has more than one row for {counted(len(set(side.patients[later])), 'patient')} "
        f"({side.examples(later)}), and {reason}. Joining it would count those patients more than once. "
        "Keep one row for each patient there, or join on another column.",
        "join",
    )
