"""Means with intervals, and the comparison of a policy with each single arm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms, Verdict
from iopl.scores.scores import Scores

_UNSTEADINESS = 3
"""Folds share training patients, and the policy that is returned is none of theirs: the plain standard error
knows of neither. Both grow with the disagreement between repeats, whose variance is added this many times.
benchmarks/evidence.py measures the coverage that results."""


def mean_of(values: NDArray[np.float64] | Sequence[NDArray[np.float64]], extra: float = 0.0) -> Estimate:
    """The mean over patients. Given a row for each repeated split, their spread widens the interval."""
    rows = np.atleast_2d(np.asarray(values, dtype=float))
    repeats, patients = rows.shape
    variance = rows.mean(axis=0).var(ddof=1) / patients + extra
    if repeats > 1:
        variance += rows.mean(axis=1).var(ddof=1) / repeats
    mean, margin = float(rows.mean()), float(stdtrit(patients - 1, 0.975) * np.sqrt(variance))
    # Adding zero turns -0.0 into 0.0.
    return Estimate(mean + 0.0, mean - margin + 0.0, mean + margin)


def good_side(difference: Estimate, sign: int) -> int:
    """1 if the whole interval shows a benefit, -1 if it shows harm, and 0 if it takes in zero."""
    return sign if difference.low > 0 else -sign if difference.high < 0 else 0


@dataclass(frozen=True, eq=False)
class PolicyEvaluator:
    """Doubly robust scores of held-out patients, one set for each repeated split."""

    scores: Sequence[Scores]
    sign: int
    cost: float

    def check(self, treats: NDArray[np.bool_]) -> HeldOutEvaluation:
        """Judge held-out recommendations, which have a row for each split."""
        net = self._net_effects()
        vs_treated, vs_control = mean_of(-net * ~treats), mean_of(net * treats)
        sides = good_side(vs_treated, self.sign), good_side(vs_control, self.sign)
        verdict: Verdict = "not_shown"
        if min(sides):
            verdict = "tailoring_helps" if min(sides) > 0 else "single_arm_better"
        disagreement = np.mean(net**2 * 2 * treats.var(axis=0, ddof=1)) / treats.shape[1]
        values = [scores.under(row) for scores, row in zip(self.scores, treats, strict=True)]
        return HeldOutEvaluation(
            mean_of(values, _UNSTEADINESS * disagreement), vs_treated, vs_control, verdict
        )

    def single_arms(self) -> SingleArms:
        net = mean_of(self._net_effects())
        return SingleArms(
            treated=mean_of([scores.treated for scores in self.scores]),
            control=mean_of([scores.control for scores in self.scores]),
            difference=mean_of([scores.gain() for scores in self.scores]),
            better="treated" if self.sign * net.estimate > 0 else "control",
            clearly=good_side(net, self.sign) != 0,
        )

    def _net_effects(self) -> NDArray[np.float64]:
        return np.array([self.sign * scores.gain(self.sign, self.cost) for scores in self.scores])
