"""A tree of yes/no questions, as a value. A decision list is a tree in which every “yes” ends at an arm."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Assigned
from iopl.policy import Column, Rule
from iopl.policy.column import Cells
from iopl.policy.condition import passes


@dataclass(frozen=True)
class TreeNode:
    patients: int
    """The training patients who reach it."""
    arm: int
    """The position of the arm that suits them best as a group, and that a leaf gives."""
    fork: "Split | None" = None

    def walk(self) -> Iterator["TreeNode"]:
        yield self
        if self.fork:
            yield from self.fork.yes.walk()
            yield from self.fork.no.walk()


@dataclass(frozen=True)
class Split:
    question: Rule
    yes: TreeNode
    no: TreeNode


def joined(question: Rule, yes: TreeNode, no: TreeNode, arm: int) -> TreeNode:
    """A node that asks the question, unless no patient reaches one side or both sides end at the same arm."""
    if not (yes.patients and no.patients):
        return yes if yes.patients else no
    if not yes.fork and not no.fork and yes.arm == no.arm:
        return TreeNode(yes.patients + no.patients, yes.arm)
    return TreeNode(yes.patients + no.patients, arm, Split(question, yes, no))


@dataclass(frozen=True)
class DecisionTree:
    root: TreeNode
    columns: tuple[Column, ...]

    @property
    def questions(self) -> list[Rule]:
        return [node.fork.question for node in self.root.walk() if node.fork]

    @property
    def conditions(self) -> int:
        return sum(len(question.conditions) for question in self.questions)

    @property
    def used(self) -> dict[str, Column]:
        names = {condition.column for question in self.questions for condition in question.conditions}
        return {column.name: column for column in self.columns if column.name in names}

    def predict(self, X: pd.DataFrame) -> Assigned:
        """A missing value answers “no” unless the question provides for it."""
        used = self.used
        cells = {name: column.read(X[name]) for name, column in used.items()}
        return _assign(self.root, cells, used, len(X))


def _assign(node: TreeNode, cells: Mapping[str, Cells], columns: Mapping[str, Column], size: int) -> Assigned:
    if not node.fork:
        return np.full(size, node.arm, dtype=np.intp)
    met = [passes(c, cells[c.column], columns[c.column]) for c in node.fork.question.conditions]
    return np.where(
        np.all(met, axis=0),
        _assign(node.fork.yes, cells, columns, size),
        _assign(node.fork.no, cells, columns, size),
    )
