"""Per-patient scores whose means estimate the outcome under each arm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Scores:
    """In the outcome's own units and direction."""

    treated: NDArray[np.float64]
    control: NDArray[np.float64]

    def under(self, treats: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.where(treats, self.treated, self.control)

    def gain(self, sign: int = 1, cost: float = 0.0) -> NDArray[np.float64]:
        """The benefit of the treated arm, less its cost. `sign` is -1 where a lower outcome is better."""
        return sign * (self.treated - self.control) - cost

    @staticmethod
    def average(several: Sequence["Scores"]) -> "Scores":
        return Scores(
            np.mean([s.treated for s in several], axis=0), np.mean([s.control for s in several], axis=0)
        )


def empirical_risk(
    gain: NDArray[np.float64], is_treated: NDArray[np.bool_], treats: NDArray[np.bool_]
) -> float:
    """The paper's J_n: the mean of ψ = T · gain over the patients whose arm the policy would change."""
    return float(np.mean(np.where(is_treated, gain, -gain) * (is_treated != treats)))


def for_search(gain: NDArray[np.float64]) -> NDArray[np.float64]:
    """Gains to 24 bits: the last bits vary with the machine and the arms' order, and would steer a seed."""
    fraction, exponent = np.frexp(gain)
    return np.ldexp(fraction.astype(np.float32).astype(float), exponent)
