"""What the rules can still come to while some of a patient's values are unknown.

A value of a column is reduced to the set of rules that it leaves standing, as a bit mask. The patient is
inside the rules if some rule survives every column. Listing all combinations would take for ever with many
rules, so each question is put to a backtracking search.
"""

from collections.abc import Sequence, Set
from functools import reduce
from operator import and_, or_

Options = Sequence[Set[int]]
"""For each column, the masks of the values that it may have."""


def possible(options: Options, rules: int) -> int:
    """Those of `rules` that some values would meet."""
    return reduce(and_, (reduce(or_, masks, 0) for masks in options), rules)


def escapable(options: Options, rules: int) -> bool:
    """Whether some values would meet none of `rules`."""
    if not all(options):
        return False
    rules = possible(options, rules)
    if not rules:
        return True
    breakers = [
        [(k, mask) for k, masks in enumerate(options) for mask in masks if not mask & rule]
        for rule in _each(rules)
    ]
    untried = list(options)
    for k, mask in min(breakers, key=len):
        if escapable([*untried[:k], *untried[k + 1 :]], rules & mask):
            return True
        untried[k] = untried[k] - {mask}
    return False


def matters(options: Options, k: int, rules: int) -> bool:
    """Whether column `k` decides the matter for some values of the others."""
    others = [*options[:k], *options[k + 1 :]]
    return any(
        escapable([{other for other in masks if other & rule} for masks in others], rules & mask)
        for mask in options[k]
        for rule in _each(possible(options, rules) & ~mask)
    )


def _each(rules: int) -> list[int]:
    return [1 << j for j in range(rules.bit_length()) if rules >> j & 1]
