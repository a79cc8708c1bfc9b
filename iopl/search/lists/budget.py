"""Lists that give the costly arms to no more than a share of the patients.

Annealing runs with a price on those arms in place of the budget. Its lists are then adjusted, one condition
at a time, until they keep within the budget and make the most of it.
"""

from collections.abc import Sequence

import numpy as np

from iopl.search.constants import END_COST, TOTAL
from iopl.search.grid import conditions_of, holds, span, without_rare
from iopl.search.kernels.budget import Candidates, best_affordable
from iopl.search.kernels.state import CellLayout
from iopl.search.lists.box_list import BoxList, Size
from iopl.search.lists.growing import NO_RULE, ListAnnealer
from iopl.search.lists.list_problem import ListProblem


def shadow_price(problem: ListProblem, limit: float | None = None) -> float:
    """The least price at which those who would still choose a costly arm weigh no more than the limit."""
    if problem.budget is None:
        return 0.0
    costly, weights, own_limit = problem.budget
    rows = np.flatnonzero(weights)
    rewards = problem.rewards[:, rows]
    advantage = (rewards[costly].max(axis=0) - rewards[~costly].max(axis=0)) / weights[rows]
    order = np.argsort(-advantage)
    served = np.searchsorted(weights[rows[order]].cumsum(), own_limit if limit is None else limit, "right")
    return max(0.0, float(advantage[order[served]])) if served < len(rows) else 0.0


def budgeted_ladder(
    annealer: ListAnnealer, layout: CellLayout, sizes: Sequence[Size], *, prices: int, starts: int | None
) -> dict[Size, list[BoxList]]:
    """For each size, lists within the budget, adjusted from the best `starts` found at some prices."""
    problem = annealer.problem
    assert problem.budget is not None
    aim = limit = problem.budget.limit
    found: dict[Size, list[BoxList]] = {size: [] for size in (NO_RULE, *sizes)}
    tried: list[float] = []
    while len(tried) < prices and (price := shadow_price(problem, aim)) not in tried:
        tried.append(price)
        priced = annealer.at_price(price)
        ladder = priced.ladder(layout, sizes)
        for size, lists in found.items():
            lists += ladder[size]
        # Rules are blunter than a ranking of patients, so they spend more or less than was aimed at.
        spent = problem.spending(priced.problem.best(ladder[max(sizes, key=lambda size: size.rules)]))
        aim *= float(np.clip(limit / max(spent, limit / 2), 0.5, 2))

    def promise(rules: BoxList) -> float:
        excess = max(0.0, problem.spending(rules) - limit)
        return problem.value(rules) - 1.5 * max(tried) * excess / problem.patients

    for size, lists in found.items():
        if size.rules:
            promising = sorted((rules for rules in lists if rules), key=promise, reverse=True)[:starts]
            lists += [adjusted(problem, rules, size, annealer.rng) for rules in promising]
        lists[:] = filter(problem.affordable, lists)
    return found


def adjusted(problem: ListProblem, rules: BoxList, size: Size, rng: np.random.Generator) -> BoxList:
    """Change one condition at a time while that overspends less, or else gains more within the budget."""
    unchanged, order = 0, rng.permutation(len(rules)).tolist()
    while unchanged < len(order):
        before, rules = rules, _with_better_conditions(problem, rules, order[0], size, rng)
        unchanged, order = unchanged + 1 if rules is before else 0, order[1:] + order[:1]
    for position in reversed(range(len(rules))):
        if problem.affordable(shorter := rules.without(position)):
            rules = problem.best([shorter, rules]) if problem.affordable(rules) else shorter
    return rules


def _with_better_conditions(
    problem: ListProblem, rules: BoxList, position: int, size: Size, rng: np.random.Generator
) -> BoxList:
    """Replace each of a rule's conditions by the best that the budget allows, and add one if it may."""
    assert problem.budget is not None
    layout, run = rules.layout, rules.rule(position)
    gain, cost = (problem.at_stake(rules, run, amounts) for amounts in (problem.rewards, problem.costs))
    amounts = np.column_stack([gain * (TOTAL / (np.abs(gain).sum() or 1)), cost, problem.sizes])
    slack = problem.budget.limit - problem.spending(rules.without(position))
    box, held, widest = rules.boxes[position], rules.held[position], int(np.diff(layout.first).max())
    totals, masks = np.zeros((widest, 3)), np.zeros((2, widest), dtype=bool)
    improved = False
    for old in [*rng.permutation(conditions_of(layout, box)).tolist(), None]:
        opened = box.copy()
        if old is not None:
            opened[span(layout, old)] = True
        used = conditions_of(layout, opened)
        if len(used) >= (size.conditions or np.inf):
            continue
        rows = np.flatnonzero(holds(layout, opened[None])[0])
        earned, spent, _ = held @ amounts
        # A change must exceed rounding errors, or two conditions could replace each other for ever.
        best = np.array([max(0.0, spent - slack - 1e-9), earned + 16 * END_COST])
        candidates = Candidates(rows, amounts[rows], slack, problem.min_patients, size.one_sided)
        columns = np.delete(np.arange(len(layout.ordered)), used)
        if (column := best_affordable(layout, candidates, columns, totals, best, masks)) >= 0:
            cells = span(layout, column)
            opened[cells] = without_rare(masks[0, : cells.stop - cells.start], layout.rare[cells])
            box, held, improved = opened, holds(layout, opened[None])[0], True
    return rules.with_box(position, box) if improved else rules
