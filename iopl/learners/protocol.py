"""The protocol that our learner and every comparator follow, and how a search ended."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class SearchSummary:
    """`objective` is the mean gain over giving everyone the control, less the penalties."""

    status: str
    """As for `solve`, or "rounded" if the best rules are proved but those returned have rounder cut-offs."""
    objective: float
    bound: float
    seconds: float
    columns: int = 0
    """The hyperboxes in the pools of branch-and-price."""
    nodes: int = 0
    """The nodes of the branch-and-price trees that were taken up. One rule needs only the root."""
    certified: float | None = None
    """(objective − best single arm) / (bound − best single arm). None where no valid bound is known."""


class Learner(Protocol):
    """Learns which arm each patient should get."""

    def fit(self, X: pd.DataFrame, rewards: NDArray[np.float64]) -> Self:
        """`rewards` has a row for each patient and a column for each arm. More is better."""
        ...

    def predict(self, X: pd.DataFrame) -> NDArray[np.intp]:
        """The position of each patient's arm."""
        ...
