"""Per-patient scores whose means estimate the outcome under each arm."""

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
