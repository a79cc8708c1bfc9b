"""One outcome as it was read from every row of a table."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from iopl.outcome import Outcome

Numbers = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Measured:
    """Arrays have an entry for each row of the table, and NaN where nothing was recorded."""

    outcome: Outcome
    y: Numbers
    warnings: list[str]
    event: Numbers | None = None
    baseline: Numbers | None = None
    value_lines: list[str] = field(default_factory=list)
    competing: NDArray[np.bool_] | None = None
    exposure: Numbers | None = None
    grades: tuple[tuple[float, str], ...] = ()
    """For an ordered scale, each grade's points and name, from the lowest up."""
