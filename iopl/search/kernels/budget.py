"""The best single condition that keeps within a budget."""

from typing import NamedTuple

import numpy as np

from iopl.search.constants import END_COST
from iopl.search.kernels.compiling import helper, kernel
from iopl.search.kernels.conditions import Array
from iopl.search.kernels.state import CellLayout

GAIN, COST, PATIENTS = range(3)


class Candidates(NamedTuple):
    """The patients who pass a rule's other conditions."""

    rows: Array
    amounts: Array
    """For each of `rows`: the GAIN and the COST if the rule holds it, and the PATIENTS it stands for."""
    slack: float
    """What is left of the budget without the rule. It is negative if the rule must save that much."""
    min_patients: int
    one_sided: bool


@helper
def _improves(candidates: Candidates, gain: float, cost: float, patients: float, best: Array) -> bool:
    """Less overspending comes first, then more gain. An improvement is written into `best`."""
    excess = max(0.0, cost - candidates.slack)
    if patients < candidates.min_patients or excess > best[0] or (excess == best[0] and gain <= best[1]):
        return False
    best[0], best[1] = excess, gain
    return True


@helper
def _best_range(
    layout: CellLayout, candidates: Candidates, column: int, totals: Array, best: Array, mask: Array
) -> bool:
    first = layout.first[column]
    last = layout.first[column + 1] - first - 1
    best_low, best_high, best_missing = -1, -1, 0
    for missing in range(1 if layout.rare[first + last] else 2):
        for high in range(last + 1):
            gain, cost = missing * totals[last, GAIN], missing * totals[last, COST]
            patients = missing * totals[last, PATIENTS]
            if high == 0 and _improves(candidates, gain - END_COST, cost, patients, best):
                best_low, best_high, best_missing = 0, 0, missing
            for low in range(high - 1, -1, -1):
                gain, cost = gain + totals[low, GAIN], cost + totals[low, COST]
                patients += totals[low, PATIENTS]
                ends = int(low > 0) + int(high < last)
                if ends == 2 and candidates.one_sided:
                    continue
                if ends == 0 and layout.rare[first + last]:
                    continue
                if _improves(candidates, gain - END_COST * max(ends, 1), cost, patients, best):
                    best_low, best_high, best_missing = low, high, missing
    if best_low >= 0:
        for cell in range(last):
            mask[cell] = best_low <= cell < best_high
        mask[last] = best_missing
    return best_low >= 0


@helper
def _best_subset(
    layout: CellLayout,
    candidates: Candidates,
    column: int,
    totals: Array,
    best: Array,
    mask: Array,
    taken: Array,
) -> bool:
    """Greedy, as for a knapsack: categories go in by gain for their cost, each as far as it fits."""
    first, improved = layout.first[column], False
    cells = layout.first[column + 1] - first
    left_out = 0
    for cell in range(cells):
        taken[cell] = False
        left_out += not layout.rare[first + cell]
    gain, cost, patients = -float(END_COST), 0.0, 0.0
    while left_out > 1:
        chosen, highest = -1, -np.inf
        for cell in range(cells):
            fits = totals[cell, COST] <= 0 or cost + totals[cell, COST] <= candidates.slack
            rate = totals[cell, GAIN] / (abs(totals[cell, COST]) + 1e-9)
            if fits and not taken[cell] and totals[cell, PATIENTS] > 0 and rate > highest:
                chosen, highest = cell, rate
        if chosen < 0:
            break
        taken[chosen], left_out = True, left_out - 1
        gain, cost = gain + totals[chosen, GAIN], cost + totals[chosen, COST]
        patients += totals[chosen, PATIENTS]
        if _improves(candidates, gain, cost, patients, best):
            improved = True
            for cell in range(cells):
                mask[cell] = taken[cell]
    return improved


@kernel
def best_affordable(
    layout: CellLayout, candidates: Candidates, columns: Array, totals: Array, best: Array, masks: Array
) -> int:
    """The column, among `columns`, of the best condition that beats `best`, or -1.

    `best` holds the overspending and the gain to beat, and is updated. The condition's mask is written into
    `masks[0]`. `totals` and `masks[1]` are scratch space.
    """
    chosen = -1
    for column in columns:
        first, codes = layout.first[column], layout.codes[column]
        for cell in range(layout.first[column + 1] - first):
            for kind in range(3):
                totals[cell, kind] = 0.0
        for k in range(len(candidates.rows)):
            cell = codes[candidates.rows[k]]
            if not layout.rare[first + cell]:
                for kind in range(3):
                    totals[cell, kind] += candidates.amounts[k, kind]
        if layout.ordered[column]:
            improved = _best_range(layout, candidates, column, totals, best, masks[0])
        else:
            improved = _best_subset(layout, candidates, column, totals, best, masks[0], masks[1])
        if improved:
            chosen = column
    return chosen
