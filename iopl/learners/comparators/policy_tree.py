"""The doubly robust policy tree, grown greedily from the top."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Comparator, Floats, Rows, best_setting, validation_split
from iopl.learners.comparators.questions import Questions, ask
from iopl.learners.comparators.tree import Node, Tree, joined
from iopl.policy import Column, Rule

CUTS = 512
LEAST_IN_LEAF = (5, 3, 1)
LEAST_TO_SPLIT = (20, 10, 5)
CRITERIA = ("value", "gini")
"""The gain of giving each side its better arm (as in EconML), or impurity weighted by the gain's size."""


class PolicyTree(Comparator[Tree]):
    def __init__(self, depth: int = 3, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        super().__init__(columns=columns, seed=seed)
        self.depth = depth

    def _learn(self, X: pd.DataFrame, gain: Floats, columns: tuple[Column, ...]) -> Tree:
        questions = ask(X, gain, columns, CUTS)
        train, held = validation_split(gain, self.seed)
        validation, trials = X.iloc[held], []
        for least_in_leaf, criterion in product(LEAST_IN_LEAF, CRITERIA):
            grower = Grower(questions, gain, criterion, least_in_leaf)
            root = grower.grow(train, self.depth)
            for least in LEAST_TO_SPLIT:
                trials.append(((grower, least), Tree(_pruned(root, least), columns).predict(validation)))
        grower, least = best_setting(trials, gain[held])
        return Tree(_pruned(grower.grow(np.arange(len(gain)), self.depth), least), columns)


@dataclass(frozen=True, eq=False)
class Grower:
    questions: Questions
    gain: Floats
    criterion: str
    least_in_leaf: int

    def grow(self, rows: Rows, depth: int) -> Node:
        gain = self.gain[rows]
        treats = bool(gain.sum() > 0)
        best = self._best_question(rows) if depth and gain.min() < 0 < gain.max() else None
        if best is None:
            return Node(len(rows), treats)
        yes = self.questions.answers[rows, best]
        question = Rule((self.questions.yes[best],))
        return joined(question, self.grow(rows[yes], depth - 1), self.grow(rows[~yes], depth - 1), treats)

    def _best_question(self, rows: Rows) -> int | None:
        gain = self.gain[rows]
        weights = np.array([np.ones(len(rows)), np.maximum(gain, 0), np.maximum(-gain, 0)])
        yes = weights @ self.questions.answers[rows]
        patients, helped, harmed = np.stack([yes, weights.sum(axis=1, keepdims=True) - yes], axis=1)
        best = np.flatnonzero(patients.min(axis=0) >= self.least_in_leaf)
        if not len(best):
            return None
        gini = (helped * harmed / np.maximum(helped + harmed, 1e-12)).sum(axis=0)
        forgone = np.minimum(helped, harmed).sum(axis=0)
        # Often no single question changes an arm, so that all have the same value. Impurity then decides.
        for loss in (forgone, gini) if self.criterion == "value" else (gini,):
            best = best[loss[best] <= loss[best].min() + 1e-9]
        # Neighbouring cut-offs part these few patients alike, and the middle one is the safest for new ones.
        alike = best[self.questions.source[best] == self.questions.source[best[0]]]
        return int(alike[(len(alike) - 1) // 2])


def _pruned(node: Node, least_to_split: int) -> Node:
    if not node.fork or node.patients < least_to_split:
        return Node(node.patients, node.treats)
    yes, no = (_pruned(child, least_to_split) for child in (node.fork.yes, node.fork.no))
    return joined(node.fork.question, yes, no, node.treats)
