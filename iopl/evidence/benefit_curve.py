"""How much of an arm's benefit is kept when only those predicted to gain most are given it.

Patients are ranked by models that were fitted without them, and judged by their raw doubly robust scores.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, PatientEstimates
from iopl.evidence.forest import estimated_benefit
from iopl.evidence.intervals import mean_of
from iopl.evidence.subgroups import Contrast, Mask, benefit_among
from iopl.scores.scores import Scores


@dataclass(frozen=True)
class CurvePoint:
    share: float
    """The share of patients who get the arm."""
    kept: Estimate
    """The benefit over giving it to nobody, averaged over all patients."""


class BenefitCurve:
    """For giving some patients the first arm of `contrast`, and the rest the second."""

    def __init__(
        self, cohort: Cohort, scores: Scores, estimates: PatientEstimates, contrast: Contrast
    ) -> None:
        self._cohort, self._scores, self._contrast = cohort, scores, contrast
        arm, reference = contrast
        self._raw = cohort.outcome.sign * scores.difference(arm, reference)
        self._predicted = estimated_benefit(cohort, estimates, contrast)
        rank = _held_out_priority(cohort, estimates, contrast)
        # Ties are broken at random: a file may well be sorted by arm or by outcome.
        order = np.lexsort((np.random.default_rng(0).random(len(rank)), -rank))
        weights = cohort.weights[order] / cohort.weights.sum()
        self._place = np.empty(len(rank))
        self._place[order] = weights.cumsum() - weights / 2

    def share_gaining(self, least: float) -> float:
        """The share of patients whose smoothed benefit is at least `least`."""
        return float(np.average(self._predicted >= least, weights=self._cohort.weights))

    def at(self, share: float) -> CurvePoint:
        return CurvePoint(share, mean_of(self._raw * self._treated(share), self._cohort.design))

    def points(self, steps: int = 20) -> list[CurvePoint]:
        return [self.at(k / steps) for k in range(steps + 1)]

    def either_side(self, share: float) -> tuple[Estimate | None, Estimate | None]:
        """The mean benefit of those who would get the arm, and of the rest. None for too few."""
        treated = self._treated(share)
        return (
            benefit_among(self._cohort, self._scores, treated, self._contrast),
            benefit_among(self._cohort, self._scores, ~treated, self._contrast),
        )

    def _treated(self, share: float) -> Mask:
        return self._place < share


def _held_out_priority(
    cohort: Cohort, estimates: PatientEstimates, contrast: Contrast
) -> NDArray[np.float64]:
    """Higher for those predicted to gain more, by models that were fitted without them.

    The ranks are of each arm's benefit over the control. Between two other arms, each rank is first turned
    back into an amount, through the distribution of that arm's benefit over all patients.
    """
    ranks, (arm, reference) = estimates.benefit_rank, contrast
    if not (arm and reference):
        return ranks[:, arm] if arm else -ranks[:, reference]
    grid = np.linspace(0, 1, len(ranks))
    first, second = (
        np.interp(ranks[:, k], grid, np.sort(estimated_benefit(cohort, estimates, (k, 0)))) for k in contrast
    )
    return np.asarray(first - second)
