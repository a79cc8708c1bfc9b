"""The best tree of a given depth over a set of cut-offs, from STreeD. It needs the package pystreed."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import (
    Comparator,
    Floats,
    Rows,
    best_arm,
    best_setting,
    one_arm_suits_all,
    regrets,
)
from iopl.learners.comparators.questions import Questions, ask
from iopl.learners.comparators.tree import DecisionTree, TreeNode, joined
from iopl.policy import Column, Rule

CUTS = 124
DEEPEST = 4
"""Each further level multiplies the time by about the number of questions."""
LEAST_IN_LEAF = (15, 5)
HOW_TO_INSTALL = "The optimal tree needs the package pystreed. Install IOPL with its “streed” extra."


def is_installed() -> bool:
    return find_spec("pystreed") is not None


class OptimalTree(Comparator[DecisionTree]):
    def __init__(self, depth: int = 3, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        super().__init__(columns=columns, seed=seed)
        self.depth = depth

    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> DecisionTree:
        questions = ask(X, rewards, columns, CUTS)
        train, held = self._split(X.index, rewards)
        # A tree one level shallower costs next to nothing, and guards against fitting noise.
        grid = [(depth, least) for depth in (max(self.depth - 1, 1), self.depth) for least in LEAST_IN_LEAF]
        trials = (
            (
                setting,
                DecisionTree(best_tree(questions, rewards, train, *setting), columns).predict(X.iloc[held]),
            )
            for setting in dict.fromkeys(grid)
        )
        setting = best_setting(trials, rewards[held])
        return DecisionTree(best_tree(questions, rewards, np.arange(len(rewards)), *setting), columns)


def best_tree(questions: Questions, rewards: Floats, rows: Rows, depth: int, least_in_leaf: int) -> TreeNode:
    from pystreed import STreeDInstanceCostSensitiveClassifier

    if len(rows) < 2 * least_in_leaf or not questions.yes or one_arm_suits_all(rewards[rows]):
        return TreeNode(len(rows), best_arm(rewards[rows]))
    solver = STreeDInstanceCostSensitiveClassifier(max_depth=depth, min_leaf_node_size=least_in_leaf)
    solver.fit(questions.answers[rows].astype(np.intc), regrets(rewards[rows]))
    return _read(solver.tree_, questions, rewards, rows)


def _read(found: Any, questions: Questions, rewards: Floats, rows: Rows) -> TreeNode:
    arm = best_arm(rewards[rows])
    if found.is_leaf_node():
        return TreeNode(len(rows), arm)
    yes = questions.answers[rows, found.feature]
    return joined(
        Rule((questions.yes[found.feature],)),
        _read(found.right_child, questions, rewards, rows[yes]),
        _read(found.left_child, questions, rewards, rows[~yes]),
        arm,
    )
