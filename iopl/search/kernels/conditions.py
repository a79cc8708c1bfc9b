"""The best condition on one column, given the weight and the number of patients in each of its cells.

A column's last cell holds its missing values. A condition is a mask over the cells.
"""

from typing import Any, NamedTuple

import numpy as np

from iopl.search.kernels.compiling import helper, part

Array = np.ndarray[Any, Any]

NOISE = np.random.default_rng(0).gumbel(size=4096) - np.euler_gamma
"""The option that is best after adding this noise, times T, is drawn with odds of exp(weight / T)."""
NONE = -1e300


class DrawTerms(NamedTuple):
    """How a condition is drawn."""

    heat: float
    edge: float
    """The cost of each end that cuts something off."""
    draw: int
    """Random bits, which say where in NOISE to read."""
    one_sided: bool


@helper
def noise(position: int) -> float:
    return NOISE[np.uint64(position & 4095)]


@helper
def best_range(sums: Array, counts: Array, need: int, terms: DrawTerms) -> tuple[float, int, int]:
    """The best run of recorded cells, `low <= cell < high`, that holds `need` patients, with its score."""
    heat, edge, draw, one_sided = terms
    cells = len(sums) - 1
    best, best_low, best_high = NONE, 0, 0
    opening, opening_at = NONE, 0
    low, below_low, below_high, between = 0, 0, 0, 0
    for high in range(1, cells + 1):
        below_high += sums[np.uint64(high - 1)]
        between += counts[np.uint64(high - 1)]
        while low < high and between >= need and not (one_sided and low and high < cells):
            score = heat * noise(draw + low) - below_low - (edge if low else 0.0)
            if score > opening:
                opening, opening_at = score, low
            below_low += sums[np.uint64(low)]
            between -= counts[np.uint64(low)]
            low += 1
        score = opening + below_high + heat * noise((draw >> 12) + high) - (edge if high < cells else 0.0)
        if score > best:
            best, best_low, best_high = score, opening_at, high
    return best, best_low, best_high


@part
def choose_range(sums: Array, counts: Array, need: int, terms: DrawTerms, mask: Array) -> float:
    """Write the best range into `mask`, with or without the missing values, and return its score."""
    heat, edge, draw, _ = terms
    last = len(sums) - 1
    best, low, high = best_range(sums, counts, need, terms)
    missing = counts[last] == 0
    if not missing:
        best -= edge
        bonus = sums[last] + heat * (noise(draw >> 24) - noise(draw >> 36))
        score, other_low, other_high = best_range(sums, counts, need - counts[last], terms)
        if counts[last] >= need and score < -edge:
            score, other_low, other_high = -edge, 0, 0
        if score + bonus >= best:
            best, low, high, missing = score + bonus, other_low, other_high, True
    for cell in range(last):
        mask[cell] = (low <= cell) & (cell < high)
    mask[last] = missing
    return best


@part
def choose_subset(sums: Array, counts: Array, need: int, terms: DrawTerms, mask: Array) -> float:
    """Write the best categories into `mask`. Exact unless some must be added to reach `need` patients."""
    heat, edge, draw, _ = terms
    score, held, cuts = 0.0, 0, False
    for cell in range(len(sums)):
        weight = float(sums[cell])
        mask[cell] = counts[cell] == 0 or weight + edge >= heat * (
            noise(draw + cell) - noise(draw - cell - 1)
        )
        if mask[cell]:
            score += weight
            held += counts[cell]
    while held < need:
        cheapest, least_loss = -1, NONE
        for cell in range(len(sums)):
            if not mask[cell] and sums[cell] / min(counts[cell], need - held) > least_loss:
                cheapest, least_loss = cell, sums[cell] / min(counts[cell], need - held)
        if cheapest < 0:
            return NONE
        mask[cheapest] = True
        score += sums[cheapest]
        held += counts[cheapest]
    for cell in range(len(sums)):
        cuts |= not mask[cell]
    return score - edge if cuts else score


@helper
def choose(ordered: bool, sums: Array, counts: Array, need: int, terms: DrawTerms, mask: Array) -> float:
    if ordered:
        return choose_range(sums, counts, need, terms, mask)
    return choose_subset(sums, counts, need, terms, mask)


@helper
def total(values: Array, mask: Array) -> int:
    result = 0
    for cell in range(len(values)):
        result += values[cell] * mask[cell]
    return result
