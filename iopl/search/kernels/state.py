"""The rules being annealed, with a bit for each patient under each of their conditions."""

from typing import NamedTuple

import numpy as np

from iopl.search.kernels.compiling import helper, lowest_bit
from iopl.search.kernels.conditions import Array


class CellLayout(NamedTuple):
    """Patients in cells. All columns' cells are numbered in one sequence, and a box is a mask over it."""

    codes: Array
    """By column and patient: the cell, counted from the column's first."""
    first: Array
    """Each column's first cell, and then the number of cells."""
    ordered: Array
    members: Array
    """The patients of cell c are `members[starts[c]:starts[c + 1]]`."""
    starts: Array
    rare: Array
    """Flags the cells that no condition may name: they pass only where a box has no condition."""


class State(NamedTuple):
    boxes: Array
    """A mask over the cells for each rule."""
    on: Array
    """A rule that does not pay is off. It holds nobody, but goes on looking for a better place."""
    columns: Array
    """For each rule, its first `lengths[rule]` entries are the columns it has a condition on."""
    lengths: Array
    passing: Array
    """By rule and column, the bits of the patients who pass."""
    present: Array
    """The bits of the patients who take part."""
    others: Array
    """The bits of the patients whom the other rules hold."""
    bits: Array
    patients: Array
    weights: Array
    sums: Array
    counts: Array
    trial: Array
    choice: Array
    random: Array

    @staticmethod
    def blank(layout: CellLayout, sizes: Array, rules: int, seed: int) -> "State":
        width, patients = layout.codes.shape
        words = (patients + 63) // 64
        widest = int(np.diff(layout.first).max())
        present = np.zeros(words * 8, np.uint8)
        present[: (patients + 7) // 8] = np.packbits(sizes > 0, bitorder="little")
        return State(
            boxes=np.ones((rules, layout.first[-1]), bool),
            on=np.zeros(rules, bool),
            columns=np.zeros((rules, width), np.int64),
            lengths=np.zeros(rules, np.int64),
            passing=np.full((rules, width, words), -1, np.int64),
            present=present.view(np.int64),
            others=np.zeros(words, np.int64),
            bits=np.zeros(words, np.int64),
            patients=np.zeros(patients, np.uint32),
            weights=np.zeros(patients, np.int64),
            sums=np.zeros(widest, np.int64),
            counts=np.zeros(widest, np.int64),
            trial=np.zeros(widest, bool),
            choice=np.zeros(widest, bool),
            random=np.array([seed], np.uint64),
        )


@helper
def draw(random: Array) -> int:
    """62 random bits, by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(2)))


@helper
def below(random: Array, limit: int) -> int:
    return ((draw(random) >> 31) * limit) >> 31


@helper
def exclude_rare(layout: CellLayout, column: int, mask: Array) -> bool:
    """Make the rare cells fail `mask` if any other cell does, and pass if not. Says whether any fails."""
    rare, cuts = layout.rare[layout.first[column] : layout.first[column + 1]], False
    for cell in range(len(rare)):
        cuts |= not (mask[cell] or rare[cell])
    for cell in range(len(rare)):
        if rare[cell]:
            mask[cell] = not cuts
    return cuts


@helper
def set_condition(layout: CellLayout, state: State, rule: int, column: int, mask: Array) -> None:
    """Only the patients of the cells that change are touched, so a small move is cheap at any resolution."""
    first = layout.first[column]
    current = state.boxes[rule, first : layout.first[column + 1]]
    passing = state.passing[rule, column]
    cuts = exclude_rare(layout, column, mask)
    for cell in range(len(current)):
        if current[cell] != mask[cell]:
            current[cell] = mask[cell]
            for k in range(layout.starts[first + cell], layout.starts[first + cell + 1]):
                patient = layout.members[np.uint64(k)]
                passing[np.uint64(patient >> 6)] ^= 1 << (patient & 63)
    length = 0
    for slot in range(state.lengths[rule]):
        if state.columns[rule, slot] != column:
            state.columns[rule, length] = state.columns[rule, slot]
            length += 1
    if cuts:
        state.columns[rule, length] = column
    state.lengths[rule] = length + cuts


@helper
def drop_condition(layout: CellLayout, state: State, rule: int, column: int) -> None:
    for cell in range(layout.first[column + 1] - layout.first[column]):
        state.trial[cell] = True
    set_condition(layout, state, rule, column, state.trial)


@helper
def intersect(state: State, rule: int, but: int) -> None:
    """Put in `bits` the patients who pass the rule's conditions, leaving out the one on column `but`."""
    bits = state.bits
    for word in range(len(bits)):
        bits[word] = -1
    for slot in range(state.lengths[rule]):
        if state.columns[rule, slot] != but:
            passing = state.passing[rule, state.columns[rule, slot]]
            for word in range(len(bits)):
                bits[word] &= passing[word]


@helper
def unite(state: State, but: int) -> None:
    """Put in `others` the patients whom the rules hold, leaving out the rule `but`."""
    others = state.others
    for word in range(len(others)):
        others[word] = 0
    for rule in range(len(state.on)):
        if state.on[rule] and rule != but:
            intersect(state, rule, np.int64(-1))
            for word in range(len(others)):
                others[word] |= state.bits[word]


@helper
def gather(state: State, weights: Array, shared: int, listed: int) -> int:
    """List the patients in `bits` whom no other rule holds, or if `shared` the rest, weightless."""
    flip = shared - 1
    for word in range(len(state.bits)):
        bits = state.bits[word] & state.present[word] & (state.others[word] ^ flip)
        while bits:
            patient = np.uint64(word * 64 + lowest_bit(bits))
            state.patients[np.uint64(listed)] = patient
            state.weights[np.uint64(listed)] = weights[patient] & flip
            listed += 1
            bits &= bits - 1
    return listed
