"""The smallest changes to a patient's values that would give another arm."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, groupby
from typing import NamedTuple

import numpy as np

from iopl.lookup.whatif import WhatIf, trial_range
from iopl.policy import Arm, Column, Condition
from iopl.policy.boxes import MISSING
from iopl.policy.outlook import possible

_EACH_CHANGE = 0.1
"""What one more changed covariate costs, in trial ranges, so that one small change beats two tiny ones."""
_JUMP = 0.5
"""The distance to another category, or between a missing value and any other."""
_MOST_STEPS = 3000


class Change(NamedTuple):
    column: Column
    to: Condition


class Counterfactual(NamedTuple):
    arm: Arm
    """The arm that the patient is sure to get with all the changes."""
    changes: tuple[Change, ...]


class _Move(NamedTuple):
    """A change along one axis, to values that are alike for the branch in question."""

    probes: list[int]
    """Empty for "not recorded"."""
    standing: int
    cost: float


def smallest_changes(what_if: WhatIf, most: int = 3) -> list[Counterfactual]:
    """The smallest first. None merely adds to an earlier one that gives the same arm."""
    found = []
    for arm, moves in _search(what_if):
        probes = {k: moves[k].probes for k in sorted(moves)}
        for k in probes:
            probes[k] = _widest(what_if, probes, k, arm)
        changes = (Change(what_if.axes[k].column, what_if.axes[k].condition(to)) for k, to in probes.items())
        found.append(Counterfactual(what_if.policy.arms[arm], tuple(changes)))
        if len(found) == most:
            break
    return found


def _search(what_if: WhatIf) -> Iterator[tuple[int, dict[int, _Move]]]:
    """Best first, over the branches with another arm: meet the branch, then break each rival above it."""
    outlook, arms = what_if.outlook({}), what_if.policy.branch_arms
    if outlook.arm is None:
        return
    moves_for = cache(lambda k, j: _moves(what_if, k, j, outlook.rivals(j)))
    order = count()
    queue: list[tuple[float, int, int, dict[int, _Move]]] = [
        (0.0, next(order), j, {}) for j, arm in enumerate(arms) if arm != outlook.arm
    ]
    given: list[tuple[int, set[int]]] = []
    for _ in range(_MOST_STEPS):
        if not queue:
            return
        cost, _, j, moves = heapq.heappop(queue)
        if any(arm == arms[j] and axes <= moves.keys() for arm, axes in given):
            continue
        options = [{moves[k].standing} if k in moves else own for k, own in enumerate(what_if.options)]
        unmet = [k for k, masks in enumerate(options) if not all(mask >> j & 1 for mask in masks)]
        rivals = possible(options, outlook.rivals(j))
        if unmet:
            steps = [(unmet[0], move) for move in moves_for(unmet[0], j)]
        elif rivals:
            free, first = [k for k in range(len(options)) if k not in moves], rivals & -rivals
            steps = [(k, move) for k in free for move in moves_for(k, j) if not move.standing & first]
        else:
            given.append((arms[j], set(moves)))
            yield arms[j], moves
            continue
        for k, move in steps:
            heapq.heappush(queue, (cost + move.cost, next(order), j, {**moves, k: move}))


def _moves(what_if: WhatIf, k: int, branch: int, rivals: int) -> list[_Move]:
    """The changes to one axis that meet `branch`. "Not recorded" is one only if no value does."""
    axis, value, relevant = what_if.axes[k], what_if.values[k], rivals | 1 << branch
    standing = [what_if.standing(k, 4 << p) & relevant for p in range(len(axis.probes))]
    probes: Sequence[int] = range(len(standing))
    if axis.column.kind == "category":
        probes = sorted(probes, key=standing.__getitem__)
    moves = []
    for mask, group in groupby(probes, standing.__getitem__):
        run, distance = list(group), _JUMP
        if value is not None and axis.column.kind != "category":
            distance = float(np.abs(axis.probes[run] - value).min()) / trial_range(axis.column, value)
        if mask >> branch & 1:
            moves.append(_Move(run, mask, _EACH_CHANGE + distance))
    if not moves and axis.column.optional and what_if.standing(k, MISSING) >> branch & 1:
        return [_Move([], what_if.standing(k, MISSING), _EACH_CHANGE + _JUMP)]
    return moves


def _widest(what_if: WhatIf, changed: dict[int, list[int]], k: int, arm: int) -> list[int]:
    """The probes of one change, with the neighbours that give the same arm by some other rule."""
    axis, probes = what_if.axes[k], changed[k]
    if not probes:
        return probes
    options = {
        other: {what_if.standing(other, bit) for bit in [4 << p for p in to] or [MISSING]}
        for other, to in changed.items()
    }
    gives = cache(lambda standing: what_if.outlook({**options, k: {standing}}).arm == arm)
    good = [p for p in range(len(axis.probes)) if gives(what_if.standing(k, 4 << p))]
    if axis.column.kind == "category":
        return good
    offset = probes[0] - good.index(probes[0])
    return [p for position, p in enumerate(good) if p - position == offset]
