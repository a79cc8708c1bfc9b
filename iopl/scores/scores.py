"""Per-patient scores whose means estimate the outcome under each arm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from iopl.outcome import UNNAMED, Outcome


@dataclass(frozen=True, eq=False)
class Scores:
    by_arm: NDArray[np.float64]
    """A row for each patient and a column for each arm, in the outcome's own units and direction."""
    outcome: Outcome = UNNAMED

    def under(self, assigned: NDArray[np.integer]) -> NDArray[np.float64]:
        """Each patient's score for the arm assigned to them."""
        return self.by_arm[np.arange(len(self.by_arm)), np.asarray(assigned, dtype=np.intp)]

    def difference(self, arm: int, reference: int) -> NDArray[np.float64]:
        return self.by_arm[:, arm] - self.by_arm[:, reference]

    def rewards(self, costs: ArrayLike = 0.0) -> NDArray[np.float64]:
        """What a learner maximises, net of each arm's cost."""
        return np.asarray(self.outcome.sign * self.by_arm - np.asarray(costs))

    def plus(self, weighted: Sequence[tuple[float, "Scores"]]) -> "Scores":
        """In this outcome's units and direction, with each of the others counted by its weight."""
        if not weighted:
            return self
        gained = sum(weight * other.rewards() for weight, other in weighted)
        return Scores(self.by_arm + self.outcome.sign * gained, replace(self.outcome, is_net=True))

    @staticmethod
    def average(several: Sequence["Scores"]) -> "Scores":
        return Scores(np.mean([scores.by_arm for scores in several], axis=0), several[0].outcome)


def scores_by(
    method: str,
    arm: NDArray[np.intp],
    y: NDArray[np.float64],
    expected: NDArray[np.float64],
    propensity: NDArray[np.float64],
    outcome: Outcome = UNNAMED,
) -> Scores:
    """The direct method (DM), inverse propensity scores (IPS), or the doubly robust method (DR)."""
    if method == "dm":
        return Scores(expected, outcome)
    received = np.arange(len(arm)), arm
    by_arm = expected.copy() if method == "dr" else np.zeros_like(expected)
    by_arm[received] += (y - by_arm[received]) / propensity[received]
    return Scores(by_arm, outcome)


def empirical_risk(
    rewards: NDArray[np.float64], received: NDArray[np.intp], assigned: NDArray[np.intp]
) -> float:
    """The paper's J_n: the mean reward lost by moving patients from the arm that they received."""
    scores = Scores(rewards)
    return float(np.mean(scores.under(received) - scores.under(assigned)))


def for_search(rewards: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rounded to 24 bits: the last bits vary with the machine and the arms' order, and would steer a seed."""
    fraction, exponent = np.frexp(rewards)
    return np.ldexp(fraction.astype(np.float32).astype(float), exponent)
