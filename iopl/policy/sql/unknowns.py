"""Patients whose arm is certain although an unknown value hides which rule gives it.

SQL's three-valued logic tells whether one rule surely holds or surely fails. It cannot tell that one rule
or another must hold, as with "age above 60" and "age at most 70". Those cases are listed here, as boxes.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

from iopl.policy.boxes import MISSING, Axis, Box
from iopl.policy.condition import Rule


def unknown_bit(axis: Axis) -> int:
    """A bit above the axis's own, for a value that exists and is not known. Zero if there can be none."""
    may_be_unknown = axis.column.kind == "number" or not axis.column.optional
    return 4 << len(axis.probes) if may_be_unknown else 0


def everything(axis: Axis) -> int:
    """The mask of all the states that a patient's value can be in."""
    return axis.anything & ~(0 if axis.column.optional else MISSING) | unknown_bit(axis)


def box_of(rule: Rule, axes: Sequence[Axis]) -> Box:
    """The states in which the rule surely holds."""

    def side(axis: Axis) -> int:
        masks = [axis.mask(each) for each in rule.conditions if each.column == axis.column.name]
        known = reduce(and_, masks, everything(axis) & ~unknown_bit(axis))
        return _with_unknown(axis, known, axis.recorded) if masks else everything(axis)

    return tuple(map(side, axes))


def joint_covers(
    axes: Sequence[Axis], boxes: Sequence[Box], within: Box, most: int
) -> tuple[list[Box], bool]:
    """The patients who are in no one of `boxes` for sure, but must be in some if they are in `within`.

    These are the consensus terms, found by eliminating one column at a time. Their number can grow
    exponentially, so at most `most` are returned; the flag says whether that is all of them.
    """
    space = tuple(
        side | unknown_bit(axis) if side & axis.recorded else side
        for axis, side in zip(axes, within, strict=True)
    )
    plain = [_meet(box, space) for box in boxes if overlap(box, within)]
    found = _widest((tuple(map(_with_unknown, axes, box, space)) for box in plain), plain, len(plain))
    complete = True
    for k, axis in enumerate(axes):
        if space[k] & unknown_bit(axis) and len(found) <= most:
            terms, is_whole = _eliminate(k, axis, [*plain, *found], space, most)
            found, complete = found + terms, complete and is_whole
    # A side that allows all of `within` need not be tested.
    covers = [
        tuple(
            everything(axis) if side == whole else side
            for axis, side, whole in zip(axes, box, space, strict=True)
        )
        for box in found[:most]
    ]
    return covers, complete and len(found) <= most


def overlap(one: Box, other: Box) -> bool:
    return all(_meet(one, other))


def _eliminate(k: int, axis: Axis, known: Sequence[Box], space: Box, most: int) -> tuple[list[Box], bool]:
    """The patients with column `k` unknown who are in one of the `known` boxes for each value it may have."""
    unknown, values = unknown_bit(axis), space[k] & axis.recorded
    partial = [box for box in known if not box[k] & unknown]
    if reduce(or_, (box[k] for box in partial), 0) & values != values:
        return [], True
    terms, complete = [(*space[:k], unknown, *space[k + 1 :])], True
    choices = {tuple(box for box in partial if box[k] & 4 << probe) for probe in axis.members(values)}
    for choice in sorted(choices, key=lambda boxes: (len(boxes), boxes)):
        freed = [(*box[:k], unknown, *box[k + 1 :]) for box in choice]
        terms = _widest((_meet(term, box) for term in terms for box in freed), known, most + 1)
        complete &= len(terms) <= most
    return terms, complete


def _with_unknown(axis: Axis, side: int, among: int) -> int:
    """An unknown value passes if every recorded value of `among` does."""
    values = among & axis.recorded
    return side | unknown_bit(axis) if values and side & values == values else side


def _meet(one: Box, other: Box) -> Box:
    return tuple(map(and_, one, other))


def _widest(boxes: Iterable[Box], known: Sequence[Box], most: int) -> list[Box]:
    """The boxes that are not empty and lie within no other, nor within a known one."""
    kept: list[Box] = []
    for box in sorted({box for box in boxes if all(box)}, key=lambda b: (-sum(map(int.bit_count, b)), b)):
        if not any(_meet(box, other) == box for other in (*known, *kept)):
            kept.append(box)
        if len(kept) == most:
            break
    return kept
