"""The doubly robust policy tree, grown greedily from the top."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import (
    Comparator,
    Floats,
    Rows,
    best_arm,
    best_setting,
    one_arm_suits_all,
)
from iopl.learners.comparators.questions import Questions, ask
from iopl.learners.comparators.tree import DecisionTree, TreeNode, joined
from iopl.policy import Column, Rule

CUTS = 512
LEAST_IN_LEAF = (5, 3, 1)
LEAST_TO_SPLIT = (20, 10, 5)
CRITERIA = ("value", "gini")
"""The reward of giving each side its best arm (as in EconML), or impurity weighted by the rewards."""


class PolicyTree(Comparator[DecisionTree]):
    def __init__(self, depth: int = 3, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        super().__init__(columns=columns, seed=seed)
        self.depth = depth

    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> DecisionTree:
        questions = ask(X, rewards, columns, CUTS)
        train, held = self._split(X.index, rewards)
        validation, trials = X.iloc[held], []
        for least_in_leaf, criterion in product(LEAST_IN_LEAF, CRITERIA):
            grower = TreeGrower(questions, rewards, criterion, least_in_leaf)
            root = grower.grow(train, self.depth)
            for least in LEAST_TO_SPLIT:
                trials.append(
                    ((grower, least), DecisionTree(_pruned(root, least), columns).predict(validation))
                )
        grower, least = best_setting(trials, rewards[held])
        return DecisionTree(_pruned(grower.grow(np.arange(len(rewards)), self.depth), least), columns)


@dataclass(frozen=True, eq=False)
class TreeGrower:
    questions: Questions
    rewards: Floats
    """As `standardized` gives them, with none below 0."""
    criterion: str
    least_in_leaf: int

    def grow(self, rows: Rows, depth: int) -> TreeNode:
        rewards = self.rewards[rows]
        arm = best_arm(rewards)
        best = self._best_question(rows) if depth and not one_arm_suits_all(rewards) else None
        if best is None:
            return TreeNode(len(rows), arm)
        yes = self.questions.answers[rows, best]
        question = Rule((self.questions.yes[best],))
        return joined(question, self.grow(rows[yes], depth - 1), self.grow(rows[~yes], depth - 1), arm)

    def _best_question(self, rows: Rows) -> int | None:
        weights = np.vstack([np.ones(len(rows)), self.rewards[rows].T])
        yes = weights @ self.questions.answers[rows]
        sums = np.stack([yes, weights.sum(axis=1, keepdims=True) - yes], axis=1)
        patients, by_arm = sums[0], sums[1:]  # Each by side and question.
        best = np.flatnonzero(patients.min(axis=0) >= self.least_in_leaf)
        if not len(best):
            return None
        total = by_arm.sum(axis=0)
        gini = ((by_arm * (total - by_arm)).sum(axis=0) / np.maximum(total, 1e-12)).sum(axis=0)
        forgone = (total - by_arm.max(axis=0)).sum(axis=0)
        # Often no single question changes an arm, so that all have the same value. Impurity then decides.
        for loss in (forgone, gini) if self.criterion == "value" else (gini,):
            best = best[loss[best] <= loss[best].min() + 1e-9]
        # Neighbouring cut-offs part these few patients alike, and the middle one is the safest for new ones.
        alike = best[self.questions.source[best] == self.questions.source[best[0]]]
        return int(alike[(len(alike) - 1) // 2])


def _pruned(node: TreeNode, least_to_split: int) -> TreeNode:
    if not node.fork or node.patients < least_to_split:
        return TreeNode(node.patients, node.arm)
    yes, no = (_pruned(child, least_to_split) for child in (node.fork.yes, node.fork.no))
    return joined(node.fork.question, yes, no, node.arm)
