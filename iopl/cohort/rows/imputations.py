"""Stacked imputations: several completed copies of the data, one below the other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import chance_of_agreeing, count_groups, crossed, place_in_group
from iopl.cohort.rows.identifier import Identifier
from iopl.cohort.rows.visit_names import could_name_visits
from iopl.cohort.setup import Setup, is_off
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of
from iopl.errors import InputError

_SOFTWARE = re.compile(r"X?(_?imputation_|_mi_m|_mj|\.imp)", re.IGNORECASE)
_SUGGESTIVE = re.compile(r"(mi )?(imp|impute|imputed|imputation)( ?(n[or]|num|number|id|set))?|mi m|mj")
_ORIGINAL = re.compile(r"\b(orig(inal)?|observed|raw|unimputed|incomplete)\b")
_MOST_COPIES, _FEWEST_ROWS, _COLUMNS_COMPARED = 1000, 10, 200


@dataclass(frozen=True, eq=False)
class Stack:
    column: Variable
    copy: Codes
    """Each row's imputation, from 0, or -1 for the rows as they were before imputing."""
    patient: Codes | None
    """None where the rows of one copy cannot be matched to those of another."""

    def taking(self, rows: NDArray[np.intp], copy: Codes) -> "Stack":
        return replace(self, copy=copy, patient=None if self.patient is None else self.patient[rows])


def find_stack(variables: Variables, setup: Setup, identifier: Identifier | None) -> Stack | None:
    if is_off(setup.imputation):
        return None
    if setup.imputation:
        return _named(variables, variables.get(setup.imputation, "imputation"), identifier)
    if identifier and setup.repeats in ("first", "last") and not (setup.visit or setup.outcome_visit):
        return None  # One row of each patient is asked for, so nothing is left to pool.
    for column, by_name in _candidates(variables, setup):
        copy = _copies(variables, column)
        if copy.max() < 0:
            continue
        if _SOFTWARE.fullmatch(column.name) or _repeats_patients(
            variables, column, copy, identifier, by_name
        ):
            return Stack(column, copy, _match(variables, column, copy, identifier))
    return None


def with_shared_rows(stack: Stack) -> tuple[NDArray[np.intp], Codes] | None:
    """Stata's "mlong" style stores a complete patient once, among the unimputed rows.

    Returns the table's rows with those patients repeated in every copy, and each row's copy.
    """
    if stack.patient is None:
        return None
    imputed = stack.copy >= 0
    shared = ~imputed & ~np.isin(stack.patient, stack.patient[imputed])
    if not shared.any():
        return None
    copies, own = int(stack.copy.max()) + 1, np.flatnonzero(~shared)
    rows = np.concatenate([own, np.tile(np.flatnonzero(shared), copies)])
    return rows, np.concatenate([stack.copy[own], np.repeat(np.arange(copies), shared.sum())])


def _named(variables: Variables, column: Variable, identifier: Identifier | None) -> Stack:
    copy = _copies(variables, column)
    sizes = np.bincount(copy[copy >= 0])
    if len(sizes) == 0 or len(sizes) > min(_MOST_COPIES, len(copy) / 2) or sizes.min() < sizes.max() / 2:
        raise InputError(
            f"“{column.name}” does not number imputations: each of its values should mark a copy of the "
            f"same patients, and it holds {column.listing()}. Choose another column.",
            "imputation",
        )
    return Stack(column, copy, _match(variables, column, copy, identifier))


def _candidates(variables: Variables, setup: Setup) -> Iterator[tuple[Variable, bool]]:
    """Columns that may number the copies, each with whether its name says so."""
    named = [name for name in variables.names if _SOFTWARE.fullmatch(name)]
    named += [name for name in variables.names if _SUGGESTIVE.fullmatch(words_of(name)) and name not in named]
    yield from ((variables.plain(name), True) for name in named if len(variables.plain(name)) <= _MOST_COPIES)
    taken = {
        variables.name_of(name, "visit")
        for name in (setup.treatment, setup.visit)
        if name and not is_off(name)
    }
    for column in variables.grouping():
        if column.name in {*named, *taken} or not 2 <= len(column) <= _MOST_COPIES:
            continue
        sizes = np.sort(column.counts)
        even = sizes[0] >= _FEWEST_ROWS and sizes[0] == sizes[-1 if len(sizes) == 2 else -2]
        if even and not could_name_visits(column):
            yield column, False


def _copies(variables: Variables, column: Variable) -> Codes:
    """Each row's imputation, or -1 for unimputed rows: those numbered 0 or blank, or that still have gaps."""
    sets = np.arange(len(column))
    if _SOFTWARE.fullmatch(column.name):
        original = column.numbers == 0
    elif len(column) > 1:
        gaps = np.bincount(column.codes + 1, variables.blanks, len(column) + 1)[1:]
        says_so = column.numbers == 0
        says_so |= [bool(_ORIGINAL.search(words_of(column.shown(i)))) for i in sets.tolist()]
        runner_up = np.sort(gaps)[-2]
        original = (gaps > runner_up) & (says_so | (runner_up == gaps.min()))
        original |= says_so & np.isnan(column.numbers)
    else:
        original = np.zeros(len(column), dtype=bool)
    return np.append(np.where(original, -1, np.cumsum(~original) - 1), -1)[column.codes]


def _others(variables: Variables, column: Variable) -> list[Variable]:
    """The columns in which copies can be compared. One that numbers the rows never agrees."""
    others = (variables.plain(name) for name in variables.names[:_COLUMNS_COMPARED] if name != column.name)
    return [other for other in others if len(other) > 1 and not other.numbers_the_rows]


def _repeats_patients(
    variables: Variables, column: Variable, copy: Codes, identifier: Identifier | None, by_name: bool
) -> bool:
    """Whether the first two copies hold the same patients, and differ only as imputed values do."""
    if copy.max() < 1:
        return False
    first, second = np.flatnonzero(copy == 0), np.flatnonzero(copy == 1)
    others = _others(variables, column)
    if not others or abs(len(first) - len(second)) > (0.05 * len(first) if by_name else 0):
        return False
    patient = _match(variables, column, copy, identifier)
    if patient is None:
        whole = crossed(*(other.codes for other in others))
        twins, by_chance = (
            np.isin(whole[first], whole[second]).mean(),
            1 - count_groups(whole[first]) / len(first),
        )
        return bool(twins > 0.2 + 3 * by_chance) or (by_name and len(first) == len(second) and copy.max() > 1)
    if by_name:
        return True
    key = crossed(patient, place_in_group(crossed(patient, copy)))
    _, a, b = np.intersect1d(key[first], key[second], return_indices=True)
    pairs = [(other.codes[first[a]], other.codes[second[b]]) for other in others]
    if len(a) < _FEWEST_ROWS or np.median([_kappa(*pair) for pair in pairs]) < 0.5:
        return False
    # Two rows of a patient are more often two eyes, or two kinds of event, than two imputations.
    least = 0.6 if copy.max() == 1 else 0.15
    return all(_kappa(*pair) > least and not _drifts(*pair) for pair in pairs)


def _match(
    variables: Variables, column: Variable, copy: Codes, identifier: Identifier | None
) -> Codes | None:
    """Each row's patient: by the identifier, by the order of the rows, or by the fully observed columns."""
    rows = [np.flatnonzero(copy == k) for k in range(copy.max() + 1)]
    if identifier and np.isin(identifier.codes[rows[-1]], identifier.codes[rows[0]]).mean() > 0.5:
        return identifier.codes
    if len({len(each) for each in rows}) > 1:
        return None
    grid, others = np.array(rows), _others(variables, column)
    fixed = [o for o in others if not np.ptp(np.sort(o.codes[grid], axis=1), axis=0).any()]
    key = crossed(*(o.codes for o in fixed)) if fixed else np.zeros(len(copy), dtype=np.intp)
    telling = count_groups(key[grid[0]]) / grid.shape[1]
    if telling >= 0.98 and not np.ptp(np.sort(key[grid], axis=1), axis=0).any():
        return crossed(key, place_in_group(crossed(key, copy)))
    if not fixed or np.ptp(key[grid], axis=0).any():
        return None
    agreement = [_kappa(o.codes[grid[0]], o.codes[grid[-1]]) for o in others if o not in fixed]
    if telling < 0.8 and agreement and np.median(agreement) < 0.25:
        return None
    # Unimputed rows that are fewer than a copy's cannot be placed by their order, and are never analysed.
    return place_in_group(copy) % grid.shape[1]


def _kappa(first: Codes, second: Codes) -> float:
    """Agreement beyond chance, from 0 to 1."""
    chance = chance_of_agreeing(np.concatenate([first, second]))
    return 1.0 if chance > 0.98 else float(((first == second).mean() - chance) / (1 - chance))


def _drifts(first: Codes, second: Codes) -> bool:
    """Whether one copy nearly always holds the higher value, which two imputations would not."""
    up, down = int((second > first).sum()), int((second < first).sum())
    return up + down >= 20 and min(up, down) < 0.05 * (up + down)
