"""From a list of hyperboxes to a policy."""

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Arm, Policy, Rule
from iopl.search.decoding import branch_counts, to_rules
from iopl.search.lists.box_list import BoxList
from iopl.search.rule_space import RuleSpace


def list_to_policy(
    space: RuleSpace, found: BoxList, arms: tuple[Arm, ...], sizes: NDArray[np.int64]
) -> Policy:
    """It gives every row of the table the list's arm, and counts each `sizes` times."""
    rules: list[Rule] = []
    held = [found.held[:0]]
    for run in found.runs():
        worded, inside = to_rules(space.grid, *space.worded(found.boxes[run.rules]), arm=run.arm)
        rules += worded
        held.append(inside)
    counts = branch_counts(np.concatenate(held), sizes)
    return Policy(tuple(rules), space.grid.columns, arms, found.default, counts)
