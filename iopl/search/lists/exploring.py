"""Iterated local search, for what annealing a run cannot change: the rules' arms and order, and a budget."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import FINAL_PRICES, KICKS, MOST_KICKS, WANDERING
from iopl.search.grid import conditions_of, span, without_rare
from iopl.search.kernels.state import CellLayout
from iopl.search.lists.box_list import BoxList, Run, Size
from iopl.search.lists.budget import adjusted, budgeted_ladder
from iopl.search.lists.growing import ListAnnealer


def explore(annealer: ListAnnealer, layout: CellLayout, size: Size) -> list[BoxList]:
    """The best list found for each default arm that the budget allows."""
    problem, rng = annealer.problem, annealer.rng
    if problem.budget is None:
        found = annealer.ladder(layout, [size], defaults=problem.arms)[size]
        if problem.arms == 2:
            return found
    else:
        found = budgeted_ladder(annealer, layout, [size], prices=FINAL_PRICES, starts=None)[size]
    best: dict[int, BoxList] = {}

    def keep(rules: BoxList) -> None:
        if problem.affordable(rules):
            best[rules.default] = problem.best([best.get(rules.default, rules), rules])

    for rules in found:
        keep(rules)
    brief, current = replace(annealer, effort=0.0), problem.best(best.values())
    for _ in range(min(MOST_KICKS, round(KICKS * (1000 / problem.patients) ** 0.5))):
        if annealer.halt[0]:
            break
        if rng.random() > WANDERING:
            default = int(rng.integers(2 * problem.arms))
            current = problem.best(best.values())
            if default < problem.arms:
                current = best.get(default, BoxList.single_arm(layout, default))
        current = _kicked(brief, current, size)
        keep(current)
    return list(best.values())


def _kicked(annealer: ListAnnealer, rules: BoxList, size: Size) -> BoxList:
    """The local optimum after a random change to one rule. It may be worse, or over the budget."""
    problem, rng, layout = annealer.problem, annealer.rng, rules.layout
    position = int(rng.integers(min(len(rules) + 1, size.rules)))
    box, arm = np.ones(layout.first[-1], dtype=bool), int(rng.integers(problem.arms))
    if position < len(rules):
        if rng.random() < 0.5:
            box, arm = rules.boxes[position], rules.arms[position]
        rules = rules.without(position)
    if problem.arms == 2:
        arm = 1 - rules.default
    box, place = _with_random_condition(layout, box, size, rng), int(rng.integers(len(rules) + 1))
    changed = rules.with_run(Run(arm, place, place), box[None])
    if problem.holds_enough(changed.held[place]):
        rules = changed
    if problem.budget is not None:
        return adjusted(problem, rules, size, rng)
    # The others adapt to the new rule first, or it would often just be dropped again.
    for position in sorted(range(len(rules)), key=lambda k: (k == place, rng.random())):
        if position < len(rules):
            rules = annealer.annealed(rules, rules.rule(position), size._replace(rules=1), rounds=1)
    return annealer.polished(rules, size)


def _with_random_condition(
    layout: CellLayout, box: NDArray[np.bool_], size: Size, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """The box with a random condition on a random column, and some of its other conditions."""
    box, width = box.copy(), len(layout.ordered)
    column = int(rng.integers(width))
    others = rng.permutation([j for j in conditions_of(layout, box) if j != column])
    for j in others[rng.integers(size.conditions or width) :]:
        box[span(layout, j)] = True
    cells = span(layout, column)
    coins = rng.random(cells.stop - cells.start) < 0.5
    below = np.arange(len(coins)) < rng.integers(len(coins))
    box[cells] = without_rare(below ^ coins[0] if layout.ordered[column] else coins, layout.rare[cells])
    return box
