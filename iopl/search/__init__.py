"""Finds the rules that hold the most gain. docs/method.md explains how.

`branch_and_price` has the paper's master problem, pricing and branching over hyperboxes, and `heuristic` the
annealing that starts it. Both take one gain for each patient. `lists` builds on them for several arms,
a budget and clinical cut-offs. `kernels` holds the compiled inner loops.
"""

from iopl.search.solving import Solution, solve, warm_up

__all__ = ["Solution", "solve", "warm_up"]
