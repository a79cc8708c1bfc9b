"""The best tree of a given depth over a set of cut-offs, from STreeD. It needs the package pystreed."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Comparator, Floats, Rows, best_setting, validation_split
from iopl.learners.comparators.questions import Questions, ask
from iopl.learners.comparators.tree import Node, Tree, joined
from iopl.policy import Column, Rule

CUTS = 124
DEEPEST = 4
"""Each further level multiplies the time by about the number of questions."""
LEAST_IN_LEAF = (15, 5)
HOW_TO_INSTALL = "The optimal tree needs the package pystreed. Install IOPL with its “streed” extra."


def is_installed() -> bool:
    return find_spec("pystreed") is not None


class OptimalTree(Comparator[Tree]):
    def __init__(self, depth: int = 3, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        super().__init__(columns=columns, seed=seed)
        self.depth = depth

    def _learn(self, X: pd.DataFrame, gain: Floats, columns: tuple[Column, ...]) -> Tree:
        questions = ask(X, gain, columns, CUTS)
        train, held = validation_split(gain, self.seed)
        # A tree one level shallower costs next to nothing, and guards against fitting noise.
        grid = [(depth, least) for depth in (max(self.depth - 1, 1), self.depth) for least in LEAST_IN_LEAF]
        trials = (
            (setting, Tree(best_tree(questions, gain, train, *setting), columns).predict(X.iloc[held]))
            for setting in dict.fromkeys(grid)
        )
        setting = best_setting(trials, gain[held])
        return Tree(best_tree(questions, gain, np.arange(len(gain)), *setting), columns)


def best_tree(questions: Questions, gain: Floats, rows: Rows, depth: int, least_in_leaf: int) -> Node:
    from pystreed import STreeDInstanceCostSensitiveClassifier

    if len(rows) < 2 * least_in_leaf or not questions.yes or not gain[rows].min() < 0 < gain[rows].max():
        return Node(len(rows), bool(gain[rows].sum() > 0))
    forgone = np.column_stack([np.maximum(gain[rows], 0), np.maximum(-gain[rows], 0)])
    solver = STreeDInstanceCostSensitiveClassifier(max_depth=depth, min_leaf_node_size=least_in_leaf)
    solver.fit(questions.answers[rows].astype(np.intc), forgone)
    return _read(solver.tree_, questions, gain, rows)


def _read(found: Any, questions: Questions, gain: Floats, rows: Rows) -> Node:
    treats = bool(gain[rows].sum() > 0)
    if found.is_leaf_node():
        return Node(len(rows), treats)
    yes = questions.answers[rows, found.feature]
    return joined(
        Rule((questions.yes[found.feature],)),
        _read(found.right_child, questions, gain, rows[yes]),
        _read(found.left_child, questions, gain, rows[~yes]),
        treats,
    )
