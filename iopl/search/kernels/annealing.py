"""Simulated annealing of all rules together. One move draws one condition afresh, given the rest."""

import math
from typing import Any, NamedTuple

import numpy as np

from iopl.search.constants import BREADTH, END_COST, RULE_COST
from iopl.search.kernels.compiling import helper, is_raised, kernel, lowest_bit, part
from iopl.search.kernels.conditions import NONE, Array, DrawTerms, choose, noise, total
from iopl.search.kernels.state import (
    CellLayout,
    State,
    below,
    draw,
    drop_condition,
    exclude_rare,
    gather,
    intersect,
    set_condition,
    unite,
)

ALL = np.int64(-1)
"""Leaves out no rule or column. Typed, as numba would compile a function anew for a literal."""


class Task(NamedTuple):
    weights: Array
    sizes: Array
    """How many patients each row stands for."""
    penalty: int
    conditions: int
    min_patients: int
    one_sided: bool
    cold: float
    """The temperature at which a round ends."""
    hot: float
    """The highest at which one begins. Each round draws its own, as no single one suits every problem."""
    halt: Array


class Found(NamedTuple):
    """The best policy so far."""

    boxes: Array
    on: Array


@part
def _try_column(layout: CellLayout, task: Task, state: State, column: int, listed: int, heat: float) -> float:
    """Draw a condition on the column for the listed patients, into `trial`, and return its score."""
    cells = layout.first[column + 1] - layout.first[column]
    sums, counts, codes = state.sums[:cells], state.counts[:cells], layout.codes[column]
    for cell in range(cells):
        sums[cell] = 0
        counts[cell] = 0
    for k in range(listed):
        patient = state.patients[k]
        cell = codes[patient]
        sums[np.uint64(cell)] += state.weights[k]
        counts[np.uint64(cell)] += task.sizes[patient]
    # Rare cells have no say in the condition. They count only if there is none.
    first, unnamed, rare = layout.first[column], 0, 0
    for cell in range(cells):
        if layout.rare[first + cell]:
            unnamed, rare = unnamed + sums[cell], cell
            sums[cell], counts[cell] = 0, 0
    # Without this charge, a column would be favoured just for having many places to cut.
    edge = END_COST + heat * math.log(cells)
    terms, score = DrawTerms(heat, edge, draw(state.random), task.one_sided), NONE
    for need in (0, task.min_patients):  # The scan is quicker without the need, and mostly meets it anyway.
        score = choose(layout.ordered[column], sums, counts, need, terms, state.trial)
        if total(counts, state.trial) >= task.min_patients:
            break
    if unnamed and not exclude_rare(layout, column, state.trial):
        sums[rare] = unnamed
        score += unnamed
    return score


@helper
def _redraw(layout: CellLayout, task: Task, state: State, rule: int, old: int, heat: float) -> None:
    """Replace the rule's condition on column `old` (-1 adds one)."""
    width = len(layout.ordered)
    intersect(state, rule, old)
    listed = np.int64(0)
    for shared in range(1 + (task.min_patients > 1)):
        listed = gather(state, task.weights, shared, listed)
    best, earned = NONE / 2, 0
    chosen: Any = np.int64(-1)
    offset = below(state.random, width)
    # The descent tries every column, but only once a visit while the rule has room to add it.
    thorough = heat == 0 and (old < 0 or state.lengths[rule] == task.conditions)
    for k in range(-1 if old >= 0 else 0, width if thorough or width < BREADTH else BREADTH):
        column = old if k < 0 else (offset + k) % width
        taken = False
        for slot in range(state.lengths[rule]):
            taken |= state.columns[rule, slot] == column
        if (taken and k >= 0) or is_raised(task.halt):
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


@part
def _visit(layout: CellLayout, task: Task, state: State, rule: int, heat: float) -> None:
    """Redraw each condition of the rule, and try one more if there is room."""
    unite(state, rule)
    length = state.lengths[rule]
    for slot in range(length + 1):
        # A condition that has been redrawn goes to the back, so the first is always the next in turn.
        old = state.columns[rule, 0] if slot < length else -1
        if (old >= 0 or state.lengths[rule] < task.conditions) and not is_raised(task.halt):
            _redraw(layout, task, state, rule, old, heat)


@helper
def _reseed(layout: CellLayout, task: Task, state: State, rule: int) -> None:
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
    for _ in range(1 + below(state.random, min(task.conditions, 6))):
        column = below(state.random, width)
        own, cut = layout.codes[column, centre], layout.codes[column, below(state.random, patients)]
        coins = draw(state.random)
        upwards = cut < own or (cut == own and coins & 1 == 0)
        for cell in range(layout.first[column + 1] - layout.first[column]):
            if layout.ordered[column]:
                state.trial[cell] = cell >= cut if upwards else cell <= cut
            else:
                state.trial[cell] = cell == own or (coins >> (cell % 61)) & 1 == 0
        set_condition(layout, state, rule, column, state.trial)


@helper
def _value(layout: CellLayout, task: Task, state: State) -> int:
    unite(state, ALL)
    value = 0
    for word in range(len(state.others)):
        bits = state.others[word] & state.present[word]
        while bits:
            value += task.weights[np.uint64(word * 64 + lowest_bit(bits))]
            bits &= bits - 1
    for rule in range(len(state.on)):
        if state.on[rule]:
            value -= task.penalty + RULE_COST + END_COST * state.lengths[rule]
            for slot in range(state.lengths[rule]):
                column = state.columns[rule, slot]
                mask = state.boxes[rule, layout.first[column] : layout.first[column + 1]]
                value -= END_COST * (layout.ordered[column] and not mask[0] and not mask[-2])
    return value


@part
def _cool(layout: CellLayout, task: Task, state: State, fresh: int, sweeps: int) -> None:
    """Anneal the rule `fresh` alone (-1 for none), then all together, and descend to a local optimum."""
    span = math.log(task.hot / task.cold) * draw(state.random) / 2.0**62
    value, sweep = -(2**62), -sweeps if fresh >= 0 else 0
    while not is_raised(task.halt):
        heat = 0.0
        if sweep < 0:
            heat = task.cold * math.exp((span + 1) * -sweep / sweeps)
        elif sweep < sweeps:
            heat = task.cold * math.exp(span * (1 - sweep / sweeps))
        for rule in range(len(state.on)):
            if sweep >= 0 or rule == fresh:
                _visit(layout, task, state, rule, heat)
        sweep += 1
        if sweep > sweeps:
            before, value = value, _value(layout, task, state)
            if value <= before:
                break


@part
def _disturb(layout: CellLayout, task: Task, state: State, first: bool) -> int:
    """Reseed the rules that are off, and after the first round one more, which is returned, or a few."""
    fresh = -1 if first else below(state.random, len(state.on))
    for rule in range(len(state.on)):
        if fresh >= 0 and not state.on[rule] and draw(state.random) & 1:
            fresh = rule
    for rule in range(len(state.on)):
        unlucky = fresh >= 0 and below(state.random, 3 * len(state.on)) == 0
        if rule == fresh or unlucky or not state.on[rule]:
            _reseed(layout, task, state, rule)
    return fresh


@part
def _load(layout: CellLayout, state: State, found: Found) -> None:
    for rule in range(len(state.on)):
        state.on[rule] = found.on[rule]
        for column in range(len(layout.ordered)):
            for cell in range(layout.first[column + 1] - layout.first[column]):
                state.choice[cell] = found.boxes[rule, layout.first[column] + cell]
            set_condition(layout, state, rule, column, state.choice)


@part
def _keep(state: State, found: Found) -> None:
    for rule in range(len(state.on)):
        found.on[rule] = state.on[rule]
        for cell in range(state.boxes.shape[1]):
            found.boxes[rule, cell] = state.boxes[rule, cell]


@kernel
def anneal(layout: CellLayout, task: Task, state: State, found: Found, rounds: int, sweeps: int) -> None:
    """Start each round from the policy in `found`, and replace that with the result unless it is worse."""
    best = 0
    for turn in range(rounds + 1):
        _load(layout, state, found)
        if turn:
            fresh = _disturb(layout, task, state, turn == 1)
            # The first round only descends, so that a good start is polished and not melted.
            _cool(layout, task, state, fresh, sweeps if turn > 1 else 0)
        value = _value(layout, task, state)
        if value >= best or not turn:
            best = value
            _keep(state, found)
        if is_raised(task.halt):
            break
