"""Quick fits of several sizes at once, by annealing on coarse columns. They prove nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iopl.search.constants import QUICK_PRICES, QUICK_STARTS
from iopl.search.heuristic.annealer import NEVER
from iopl.search.lists.box_list import BoxList, Size
from iopl.search.lists.budget import budgeted_ladder
from iopl.search.lists.growing import NO_RULE, ListAnnealer
from iopl.search.lists.list_problem import ListProblem
from iopl.search.lists.rounding import rounded
from iopl.search.rule_space import RuleSpace


def quick_fit(
    problem: ListProblem, space: RuleSpace, sizes: Sequence[Size], *, seed: int, effort: float
) -> list[BoxList]:
    """A list on `space.fine` for each size, no worse than those of the sizes it allows. It uses one core."""
    annealer, layout = ListAnnealer(problem, np.random.default_rng(seed), effort, NEVER), space.coarse.layout
    if problem.budget is None:
        found = annealer.ladder(layout, sizes)
    else:
        found = budgeted_ladder(annealer, layout, sizes, prices=QUICK_PRICES, starts=QUICK_STARTS)
    single_arm = problem.best(found[NO_RULE])
    baseline, best = problem.value(single_arm), {NO_RULE: single_arm}
    for size in sizes:
        unrounded = problem.best([single_arm, *(rules.simplified() for rules in found[size])])
        best[size] = rounded(problem, space.coarse, unrounded, baseline)
    chosen = (problem.best(rules for each, rules in best.items() if size.allows(each)) for size in sizes)
    return [refined(space, rules) for rules in chosen]


def refined(space: RuleSpace, rules: BoxList) -> BoxList:
    """A list of `space.coarse` on `space.fine`."""
    return replace(rules, layout=space.fine.layout, boxes=space.to_coarse.unbinned(rules.boxes))
