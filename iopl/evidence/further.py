"""What an analysis found of each further outcome."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Quarter
from iopl.evidence.survival_curves import survival_curve
from iopl.scores.scores import Scores


@dataclass(frozen=True, eq=False)
class FurtherEstimates:
    """Of one further outcome. Its arms' values are in `SingleArms.further`."""

    scores: Scores
    """Doubly robust and cross-fitted."""
    expected: NDArray[np.float64] | None = None
    """For each row and arm, from smoothed effects fitted to all patients. None without a held-out check."""
    by_risk: tuple[Quarter, ...] = ()
    """In the quarters of the main outcome's risk, for the same two arms as `Heterogeneity.contrast`."""


def competing_shares(cohort: Cohort, weights: NDArray[np.float64]) -> tuple[float, ...]:
    """For each arm, the share who had the competing event by the horizon. Empty if there is none."""
    for position, further in enumerate(cohort.further):
        if further.is_competing:
            own = cohort.with_outcome(position)
            curves = (survival_curve(own, own.arm == k, weights) for k in range(len(own.arms)))
            return tuple(1 - float(curve.survival[-1]) for curve in curves)
    return ()


def net_scores(main: Scores, cohort: Cohort, further: tuple[FurtherEstimates, ...]) -> Scores:
    """In the main outcome's units and direction, counting each further outcome by its weight."""
    pairs = zip(cohort.further, further, strict=True)
    return main.plus([(each.weight, found.scores) for each, found in pairs if each.weight])
