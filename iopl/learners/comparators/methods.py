"""The methods by name, with the words that introduce each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from iopl.errors import InputError
from iopl.learners.comparators import optimal_tree
from iopl.learners.comparators.base import Comparator, Rows
from iopl.learners.comparators.decision_list import DecisionList
from iopl.learners.comparators.linear_score import NEEDS_TWO_ARMS, LinearScore
from iopl.learners.comparators.network import Network
from iopl.learners.comparators.policy_tree import PolicyTree
from iopl.phrases import counted
from iopl.policy import Column

OURS = "iopl"


@dataclass(frozen=True)
class Method:
    title: str
    blurb: str
    unit: str = ""
    """What the size M counts. Empty for a method that has no size."""
    largest: int | None = None

    def sizes(self, wanted: Sequence[int]) -> list[int | None]:
        return [size for size in wanted if size <= (self.largest or size)] if self.unit else [None]

    def label(self, size: int | None) -> str:
        if size is None:
            return self.title
        return f"{self.title}, up to {counted(size, self.unit)}"


METHODS = {
    OURS: Method("IOPL", "If-then rules that are searched for together.", "rule"),
    "linear_score": Method("Eligibility score", "Points for each characteristic, and a total that decides."),
    "decision_list": Method(
        "Decision list", "Clauses of one or two conditions, chosen one after another.", "clause"
    ),
    "policy_tree": Method("Policy tree", "A tree of questions, chosen one after another.", "level"),
    "optimal_tree": Method(
        "Optimal tree",
        "A tree whose questions are chosen together, from a limited set of cut-offs.",
        "level",
        optimal_tree.DEEPEST,
    ),
    "network": Method("Neural network", "A black box. It shows what could be had by giving up readability."),
}

_COMPARATORS: dict[str, Callable[..., Comparator[Any]]] = {
    "linear_score": LinearScore,
    "decision_list": DecisionList,
    "policy_tree": PolicyTree,
    "optimal_tree": optimal_tree.OptimalTree,
    "network": Network,
}


def obstacle(key: str, arms: int = 2) -> str:
    """Why a method cannot be used for a trial with this many arms. Empty if it can."""
    if key == "linear_score" and arms > 2:
        return NEEDS_TWO_ARMS
    return optimal_tree.HOW_TO_INSTALL if key == "optimal_tree" and not optimal_tree.is_installed() else ""


def available(arms: int = 2) -> list[str]:
    return [key for key in METHODS if not obstacle(key, arms)]


def require_known(keys: Sequence[str]) -> None:
    if not keys or not set(keys) <= set(METHODS):
        given = ", ".join(map(str, keys)) or "none"
        raise InputError(f"Choose one or more methods from {', '.join(METHODS)}; got {given}.", "methods")


def require_available(keys: Sequence[str], arms: int = 2) -> None:
    require_known(keys)
    for key in keys:
        if reason := obstacle(key, arms):
            raise InputError(reason, "methods")


def comparator(
    key: str,
    size: int | None,
    *,
    seed: int,
    columns: Sequence[Column] | None = None,
    units: Rows | None = None,
) -> Comparator[Any]:
    made = _COMPARATORS[key](*(() if size is None else (size,)), columns=columns, seed=seed)
    made.units = units
    return made
