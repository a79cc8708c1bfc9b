"""Simulated annealing of all rules together. One move draws one condition afresh, given the rest."""

import math
from typing import NamedTuple

import numpy as np

from iopl.search.kernels.compiling import helper, is_raised, kernel, lowest_bit
from iopl.search.kernels.conditions import NONE, Array, choose, noise, total
from iopl.search.kernels.state import (
    Layout,
    State,
    below,
    draw,
    drop_condition,
    gather,
    intersect,
    set_condition,
    unite,
)

EDGE_COST = 8
RULE_COST = 64
"""Far too little to outweigh a gain: they only choose the shorter of two policies that are as good."""


class Task(NamedTuple):
    weights: Array
    sizes: Array
    """How many patients each row stands for."""
    penalty: int
    least: int
    hot: float
    warm: float
    cold: float
    breadth: int
    prior: float
    slack: float
    halt: Array


class Found(NamedTuple):
    """The best policy of each stage."""

    boxes: Array
    on: Array
    lengths: Array
    inside: Array


@helper
def _try_column(layout: Layout, task: Task, state: State, column: int, listed: int, heat: float) -> float:
    """Draw a condition on the column for the listed patients, into `trial`, and return its score."""
    cells = layout.first[column + 1] - layout.first[column]
    sums, counts, codes = state.sums[:cells], state.counts[:cells], layout.codes[column]
    for cell in range(cells):
        sums[cell] = 0
        counts[cell] = 0
    for k in range(listed):
        patient = state.patients[k]
        sums[codes[patient]] += state.weights[k]
        counts[codes[patient]] += task.sizes[patient]
    # Without this charge, a column would be favoured just for having many places to cut.
    edge = EDGE_COST + heat * task.prior * math.log(cells)
    score = NONE
    for need in (0, task.least):
        score = choose(
            layout.ordered[column], sums, counts, need, heat, edge, draw(state.random), state.trial
        )
        if total(counts, state.trial) >= task.least:
            break
    return score


@helper
def _redraw(layout: Layout, task: Task, state: State, rule: int, old: int, heat: float, breadth: int) -> None:
    """Replace the rule's condition on column `old` (-1 adds one), trying `breadth` unused columns as well."""
    width = len(layout.ordered)
    intersect(state, rule, old)
    listed = gather(state, task.weights, np.bool_(False), np.int64(0))
    if task.least > 1:
        listed = gather(state, task.weights, np.bool_(True), listed)
    best, chosen, earned = NONE / 2, -1, 0
    offset = below(state.random, width)
    for k in range(-1 if old >= 0 else 0, min(breadth, width)):
        column = old if k < 0 else (offset + k) % width if breadth >= width else below(state.random, width)
        taken = False
        for slot in range(state.lengths[rule]):
            taken |= state.columns[rule, slot] == column
        if taken and k >= 0:
            continue
        score = _try_column(layout, task, state, column, listed, heat)
        if score > best:
            cells = layout.first[column + 1] - layout.first[column]
            best, chosen, earned = score, column, total(state.sums[:cells], state.trial)
            for cell in range(cells):
                state.choice[cell] = state.trial[cell]
    if old >= 0 and chosen != old:
        drop_condition(layout, state, rule, old)
    if chosen >= 0:
        set_condition(layout, state, rule, chosen, state.choice)
    if chosen >= 0 or old >= 0:
        state.on[rule] = chosen >= 0 and earned - task.penalty - RULE_COST > heat * noise(draw(state.random))


@helper
def _reseed(layout: Layout, task: Task, state: State, rule: int, conditions: int) -> None:
    """Start the rule again as a random box, if possible around a patient who would gain and has no rule."""
    width, patients = layout.codes.shape
    state.on[rule] = False
    while state.lengths[rule]:
        drop_condition(layout, state, rule, state.columns[rule, 0])
    unite(state, rule)
    centre = 0
    for _ in range(50):
        centre = below(state.random, patients)
        if task.weights[centre] > 0 and not (state.others[centre >> 6] >> (centre & 63)) & 1:
            break
    for _ in range(1 + below(state.random, min(conditions, 6))):
        column = below(state.random, width)
        own, cut = layout.codes[column, centre], layout.codes[column, below(state.random, patients)]
        upwards = cut < own or (cut == own and below(state.random, np.int64(2)) == 0)
        for cell in range(layout.first[column + 1] - layout.first[column]):
            if layout.ordered[column]:
                state.trial[cell] = cell >= cut if upwards else cell <= cut
            else:
                state.trial[cell] = cell == own or below(state.random, np.int64(2)) == 0
        set_condition(layout, state, rule, column, state.trial)


@helper
def _value(task: Task, state: State) -> int:
    unite(state, np.int64(-1))
    value = 0
    for word in range(len(state.others)):
        bits = state.others[word] & state.present[word]
        while bits:
            value += task.weights[np.uint64(word * 64 + lowest_bit(bits))]
            bits &= bits - 1
    for rule in range(len(state.on)):
        if state.on[rule]:
            value -= task.penalty + RULE_COST + EDGE_COST * state.lengths[rule]
    return value


@helper
def _visit(
    layout: Layout, task: Task, state: State, rule: int, conditions: int, heat: float, breadth: int
) -> None:
    """Redraw each condition of the rule, and try one more if there is room."""
    unite(state, rule)
    length = state.lengths[rule]
    for slot in range(length + 1):
        # A condition that has been redrawn goes to the back, so the first is always the next in turn.
        old = state.columns[rule, 0] if slot < length else -1
        if (old >= 0 or state.lengths[rule] < conditions) and not is_raised(task.halt):
            _redraw(layout, task, state, rule, old, heat, breadth)


@helper
def _round(
    layout: Layout, task: Task, state: State, rules: int, conditions: int, fresh: int, sweeps: int
) -> int:
    """Anneal the rule `fresh` alone (-1 for none), then all together, and descend to a local optimum."""
    alone = sweeps if fresh >= 0 else 0
    warm = task.warm
    value, sweep = np.int64(-(2**62)), 0
    while not is_raised(task.halt):
        heat, breadth = 0.0, len(layout.ordered)
        if sweep < alone:
            heat, breadth = task.hot * (task.cold / task.hot) ** (sweep / sweeps), task.breadth
        elif sweep < alone + sweeps:
            heat, breadth = warm * (task.cold / warm) ** ((sweep - alone) / sweeps), task.breadth
        for rule in range(rules):
            if sweep >= alone or rule == fresh:
                _visit(layout, task, state, rule, conditions, heat, breadth)
        sweep += 1
        if sweep > alone + sweeps:
            before, value = value, _value(task, state)
            if value <= before:
                break
    return value


@helper
def _load(layout: Layout, state: State, boxes: Array, on: Array) -> None:
    for rule in range(len(on)):
        state.on[rule] = on[rule]
        for column in range(len(layout.ordered)):
            set_condition(layout, state, rule, column, boxes[rule, layout.first[column] :])


@helper
def _keep(state: State, found: Found, stage: int) -> None:
    for rule in range(len(state.on)):
        found.on[stage, rule] = state.on[rule]
        found.lengths[stage, rule] = state.lengths[rule]
        for cell in range(state.boxes.shape[1]):
            found.boxes[stage, rule, cell] = state.boxes[rule, cell]
    for word in range(len(state.others)):
        found.inside[stage, word] = state.others[word]


@kernel
def anneal(layout: Layout, task: Task, state: State, stages: Array, found: Found) -> None:
    """Run each stage (rules, conditions, rounds, sweeps) from the best policy of the one before.

    The first starts from what `found` holds for it. No stage may allow less than the one before.
    """
    for stage in range(len(stages)):
        rules, conditions = stages[stage, 0], stages[stage, 1]
        best, accepted = np.int64(0), np.int64(0)
        for turn in range(stages[stage, 2] + 1):
            source = max(stage - 1, 0) if turn == 0 else stage
            _load(layout, state, found.boxes[source], found.on[source])
            fresh = -1
            if turn > 1:
                fresh = below(state.random, rules)
                for rule in range(rules):
                    if not state.on[rule] and below(state.random, np.int64(2)) == 0:
                        fresh = rule
            for rule in range(rules):
                if turn > 0 and (rule == fresh or not state.on[rule]):
                    _reseed(layout, task, state, rule, conditions)
            if turn > 0:
                _round(layout, task, state, rules, conditions, fresh, stages[stage, 3])
            value = _value(task, state)
            if turn == 0 or value >= best:
                best = value
                _keep(state, found, stage)
            if is_raised(task.halt):
                break
