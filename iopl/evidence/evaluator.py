"""Means with intervals, and the comparison of a policy with each single arm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.findings import HeldOutEvaluation, SingleArms, Verdict
from iopl.evidence.intervals import Mean, good_side, mean_of
from iopl.scores.scores import Scores

_UNSTEADINESS = 3
"""Folds share training patients, and the policy that is returned is none of theirs: the plain standard error
knows of neither. Both grow with the disagreement between repeats, whose variance is added this many times.
benchmarks/evidence.py measures the coverage that results."""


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
            Mean(values).interval(extra_variance=_UNSTEADINESS * disagreement),
            (vs_control, vs_treated),
            verdict,
        )

    def single_arms(self) -> SingleArms:
        net = mean_of(self._net_effects())
        return SingleArms(
            values=tuple(mean_of([s.by_arm[:, k] for s in self.scores]) for k in (0, 1)),
            differences=tuple(
                tuple(mean_of([s.difference(a, b) for s in self.scores]) for b in (0, 1)) for a in (0, 1)
            ),
            best=int(self.sign * net.estimate > 0),
            clearly=good_side(net, self.sign) != 0,
        )

    def _net_effects(self) -> NDArray[np.float64]:
        return np.array([self.sign * scores.gain(self.sign, self.cost) for scores in self.scores])
