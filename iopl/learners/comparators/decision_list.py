"""The decision list of Zhang and colleagues: clauses of one or two conditions, chosen one after another."""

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
    regrets,
)
from iopl.learners.comparators.questions import Questions, ask
from iopl.learners.comparators.tree import DecisionTree, TreeNode, joined
from iopl.policy import Column, Rule

CUTS = 160
SIZE_REWARDS = (1.0, 0.5, 0.1, 0.02)
BREVITY_REWARDS = (0.1, 0.01, 0.001)


class DecisionList(Comparator[DecisionTree]):
    """At most `clauses` clauses, and then an arm for everyone else."""

    def __init__(self, clauses: int = 3, *, columns: Sequence[Column] | None = None, seed: int = 0) -> None:
        super().__init__(columns=columns, seed=seed)
        self.clauses = clauses

    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> DecisionTree:
        questions = ask(X, rewards, columns, CUTS)
        train, held = self._split(X.index, rewards)
        validation, trials = X.iloc[held], []
        for brevity, size in product(BREVITY_REWARDS, SIZE_REWARDS):
            writer = ListWriter(questions, rewards, size, brevity)
            trials.append(
                (writer, DecisionTree(writer.write(train, self.clauses), columns).predict(validation))
            )
        writer = best_setting(trials, rewards[held])
        return DecisionTree(writer.write(np.arange(len(rewards)), self.clauses), columns)


@dataclass(frozen=True, eq=False)
class ListWriter:
    """A clause costs the regret of its patients, as if all the others will get their own best arm."""

    questions: Questions
    rewards: Floats
    size_reward: float
    """For each patient that a clause takes (the paper's ξ)."""
    brevity_reward: float
    """For each condition that a clause does without, and each patient in the data (the paper's η)."""

    def write(self, rows: Rows, clauses: int, everyone: int | None = None) -> TreeNode:
        everyone = everyone or len(rows)
        rest = TreeNode(len(rows), best_arm(self.rewards[rows]))
        if not clauses or not len(rows):
            return rest
        _, arm, picks = min(
            (cost, arm, picks)
            for arm in range(self.rewards.shape[1])
            for cost, picks in self._candidates(rows, arm, self.brevity_reward * everyone)
        )
        if not picks:
            return rest
        conditions, count = self.questions.yes + self.questions.no, len(self.questions.yes)
        taken = np.all([self.questions.answers[rows, k % count] == (k < count) for k in picks], axis=0)
        others = self.write(rows[~taken], clauses - 1, everyone)
        question = Rule(tuple(conditions[k] for k in picks))
        return joined(question, TreeNode(int(taken.sum()), arm), others, rest.arm)

    def _candidates(self, rows: Rows, arm: int, price: float) -> list[tuple[float, tuple[int, ...]]]:
        """The cheapest clauses, as positions among the questions followed by their opposites."""
        cost = regrets(self.rewards[rows])[:, arm] - self.size_reward
        total = float(cost.sum())
        found: list[tuple[float, tuple[int, ...]]] = [(total, ())]
        answers = self.questions.answers[rows]
        open_ = np.flatnonzero(answers.any(axis=0) & ~answers.all(axis=0))
        if not len(open_):
            return found
        answers = answers[:, open_].astype(float)
        positions = np.concatenate([open_, open_ + len(self.questions.yes)]).tolist()
        yes = cost @ answers
        singles = np.concatenate([yes, total - yes])
        found.append((singles.min() + price, (positions[singles.argmin()],)))
        # One matrix product prices every pair of yeses, and subtraction gives the other three quadrants.
        both = answers.T @ (answers * cost[:, None])
        source = self.questions.source[open_]
        barred = np.where(source[:, None] == source, np.inf, 0.0)
        for shift, pairs in (
            ((0, 0), both),
            ((0, len(open_)), yes[:, None] - both),
            ((len(open_), len(open_)), total - yes[:, None] - yes + both),
        ):
            pairs = pairs + barred
            first, second = np.add(np.unravel_index(pairs.argmin(), pairs.shape), shift)
            if pairs.min() < -1e-9:  # A pair that takes nobody costs nothing, and must not win by that.
                found.append((pairs.min() + 2 * price, (positions[first], positions[second])))
        return found
