"""How the best single arm changes as one further outcome's weight is varied, with the others held."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, PatientEstimates
from iopl.evidence.further import FurtherEstimates
from iopl.evidence.intervals import Mean, mean_of
from iopl.scores.scores import Scores

_STEPS = 20
_HALVINGS = 12
_FURTHEST = 20
"""A flip at more than this many times the usual weight is owed to arms that hardly differ on the outcome."""


@dataclass(frozen=True)
class Flip:
    """The weight above which `after` has the better estimate, in place of `before`."""

    weight: float
    before: int
    after: int


@dataclass(frozen=True)
class Stretch:
    """A range of weights over which one arm is clearly best, or, if `arm` is None, none is."""

    start: float
    end: float
    arm: int | None


class WeightSweep:
    """`weights` has an entry for each further outcome. That at `position` is the one that is varied."""

    def __init__(
        self,
        cohort: Cohort,
        scores: Scores,
        further: Sequence[FurtherEstimates],
        costs: tuple[float, ...],
        weights: Sequence[float | None],
        position: int,
    ) -> None:
        self._cohort, self._further, self._costs, self._position = cohort, further, costs, position
        self._held = [(weight, k) for k, weight in enumerate(weights) if weight and k != position]
        self._fixed = scores.plus([(weight, further[k].scores) for weight, k in self._held]).rewards(costs)
        self._varied = further[position].scores.rewards()
        self.chosen = weights[position]
        usual = self._usual_weight()
        reach = max(_FURTHEST * usual, 1.5 * (self.chosen or 0))
        flips = self._flips()
        near = [3 * flip.weight for flip in flips if flip.weight <= reach]
        top = float(f"{max(usual, 1.5 * (self.chosen or 0), *near):.2g}")
        self.flips = [flip for flip in flips if flip.weight < top]
        self.grid = np.linspace(0, top, _STEPS + 1)

    def benefit(self, weight: float, arm: int, other: int = 0) -> Estimate:
        """The net benefit of giving everyone `arm` over `other`, from raw scores. More is better."""
        net = self._fixed + weight * self._varied
        return mean_of(net[:, arm] - net[:, other], self._cohort.design)

    def clearly_best(self, weight: float) -> int | None:
        """The arm that beats every other, allowing for the number of comparisons."""
        net, arms = self._fixed + weight * self._varied, len(self._costs)
        best, level = int(np.argmax(self._cohort.weights @ net)), 1 - 0.05 / (arms - 1)
        leads = (Mean(net[:, best] - net[:, k], self._cohort.design) for k in range(arms) if k != best)
        return best if all(lead.interval(level).low > 0 for lead in leads) else None

    def stretches(self) -> list[Stretch]:
        # No arm is clearly best at a flip, so with those among the points no narrow stretch is missed.
        points = sorted([*self.grid.tolist(), *(flip.weight for flip in self.flips)])
        states = [(weight, self.clearly_best(weight)) for weight in points]
        found, start = [], 0.0
        for (low, before), (high, after) in pairwise(states):
            if before != after:
                end = self._boundary(low, high, before)
                found.append(Stretch(start, end, before))
                start = end
        return [*found, Stretch(start, points[-1], states[-1][1])]

    def shares(self, estimates: PatientEstimates, weights: Sequence[float]) -> NDArray[np.float64]:
        """For each weight and arm, the share of patients whose smoothed effects favour that arm."""
        cohort = self._cohort
        fixed = cohort.outcome.sign * estimates.expected - np.array(self._costs)
        for weight, k in self._held:
            fixed = fixed + weight * self._smoothed(k)
        varied = self._smoothed(self._position)
        best = (np.argmax(fixed + weight * varied, axis=1) for weight in weights)
        totals = np.array([np.bincount(arm, cohort.weights, len(cohort.arms)) for arm in best])
        return np.asarray(totals / totals.sum(axis=1, keepdims=True))

    def _smoothed(self, position: int) -> NDArray[np.float64]:
        expected = self._further[position].expected
        assert expected is not None
        return self._cohort.further[position].outcome.sign * expected

    def _boundary(self, low: float, high: float, below: int | None) -> float:
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if self.clearly_best(middle) == below:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def _usual_weight(self) -> float:
        """One event for one, or else the weight at which the two outcomes vary as much."""
        cohort = self._cohort
        if cohort.outcome.counts_patients and cohort.further[self._position].outcome.counts_patients:
            return 1.0
        return float(self._fixed.std() / (self._varied.std() or 1.0)) or 1.0

    def _flips(self) -> list[Flip]:
        """Each arm's value is a line in the weight. These are the corners of the highest of them."""
        level, slope = (np.average(each, 0, self._cohort.weights) for each in (self._fixed, self._varied))
        best, found = int(np.argmax(level)), []
        while steeper := np.flatnonzero(slope > slope[best]).tolist():
            weight, after = min(
                (float((level[best] - level[k]) / (slope[k] - slope[best])), k) for k in steeper
            )
            found.append(Flip(weight, best, after))
            best = after
        return found
