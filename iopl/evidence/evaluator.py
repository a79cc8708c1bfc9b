"""Off-policy evaluation: a policy's value, and how it compares with each single arm."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort, FurtherOutcome
from iopl.cohort.trial_design import TrialDesign
from iopl.evidence.competing import is_bad_competing, trades_for_competing
from iopl.evidence.findings import ArmValues, Estimate, HeldOutEvaluation, SingleArms
from iopl.evidence.intervals import Mean, good_side, mean_of
from iopl.policy import Verdict
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.scores import Scores
from iopl.settings import Settings

Array = NDArray[np.float64]
Assigned = NDArray[np.intp]

_UNSTEADINESS = 3
"""Folds share training patients, and the policy that is returned is none of theirs: the plain standard error
knows of neither. Both grow with the disagreement between repeats, whose variance is added this many times.
benchmarks/evidence.py measures the coverage that results."""


@dataclass(frozen=True, eq=False)
class PolicyEvaluator:
    scores: Sequence[Scores]
    """Doubly robust and cross-fitted, one set for each repeated split."""
    costs: tuple[float, ...]
    design: TrialDesign = field(default_factory=TrialDesign)
    rationed: tuple[bool, ...] = ()
    """Under a budget, the arms that cannot be given to everyone."""
    learned: bool = True
    """False for a fixed policy, which owes nothing to these patients."""
    further: Sequence[tuple[FurtherOutcome, Sequence[Scores]]] = ()
    """Each further outcome, with scores for the same splits."""

    @staticmethod
    def for_fit(cross_fit: CrossFit, cohort: Cohort, settings: Settings) -> "PolicyEvaluator":
        further = [
            (each, fit.held_out_scores) for each, fit in zip(cohort.further, cross_fit.further, strict=True)
        ]
        return replace(PolicyEvaluator.of(cross_fit.held_out_scores, cohort, settings), further=further)

    @staticmethod
    def of(scores: Sequence[Scores], cohort: Cohort, settings: Settings) -> "PolicyEvaluator":
        rationed = settings.costly(cohort.arms) if settings.budget else ()
        return PolicyEvaluator(scores, settings.costs(cohort.arms), cohort.design, rationed)

    @property
    def sign(self) -> int:
        return self.scores[0].outcome.sign

    def check(self, assigned: Assigned) -> HeldOutEvaluation:
        """Judge arms assigned without sight of the patients' outcomes, given in a row for each split."""
        net, arms = self._net(), range(len(self.costs))
        given = assigned[:, :, None] == np.array(arms)
        earned = np.sum(net * given, axis=2)
        vs_arms = tuple(mean_of(earned - net[:, :, k], self.design) for k in arms)
        shares = np.average(given, axis=1, weights=self._weights)
        vs_random = self._vs_random(net, given - shares[:, None, :]) if self.rationed else None
        verdict = verdict_from(_to_beat(vs_arms, vs_random, self.rationed), self.sign)
        allowed = [k for k in arms if not (self.rationed and self.rationed[k])]
        outweighed = verdict is Verdict.TAILORING_HELPS and any(
            trades_for_competing(self.scores, scores, self.design, assigned, np.full_like(assigned, k))
            for each, scores in self.further
            if is_bad_competing(each)
            for k in allowed
        )
        return HeldOutEvaluation(
            self._value(self.scores, assigned, given),
            vs_arms,
            Verdict.NOT_SHOWN if outweighed else verdict,
            vs_random,
            tuple(shares.mean(axis=0).tolist()),
            further=tuple(self._value(scores, assigned, given, charged=False) for _, scores in self.further),
            net_value=self._value(self._weighted(), assigned, given) if self._has_weights else None,
            outweighed=outweighed,
        )

    def value(self, assigned: Assigned) -> float:
        """Without an interval, as suits a policy that was fitted to these same patients."""
        return float(np.average(Scores.average(self.scores).under(assigned), weights=self._weights))

    def single_arms(self) -> SingleArms:
        net, arms = self._net(), range(len(self.costs))
        best = int(np.argmax(self.sign * np.average(net.mean(axis=0), axis=0, weights=self._weights)))
        level = 1 - 0.05 / (len(arms) - 1)  # Bonferroni, over the comparisons that the best arm must win.
        leads = [Mean(net[:, :, best] - net[:, :, k], self.design).interval(level) for k in arms if k != best]
        clearly = all(good_side(lead, self.sign) > 0 for lead in leads)
        main, further = (
            self._arm_values(self.scores),
            [self._arm_values(scores) for _, scores in self.further],
        )
        outweighed = [j for j in range(len(further)) if clearly and self._outweighs(j, further[j], best)]
        return SingleArms(
            main.values,
            main.differences,
            best,
            clearly and not outweighed,
            further=tuple(further),
            weighted=self._arm_values(self._weighted()) if self._has_weights else None,
            outweighed=tuple(outweighed),
        )

    def _arm_values(self, scores: Sequence[Scores]) -> ArmValues:
        arms = range(len(self.costs))
        return ArmValues(
            tuple(mean_of([s.by_arm[:, k] for s in scores], self.design) for k in arms),
            tuple(
                tuple(mean_of([s.difference(a, b) for s in scores], self.design) for b in arms) for a in arms
            ),
        )

    def _value(
        self, scores: Sequence[Scores], assigned: Assigned, given: NDArray[np.bool_], charged: bool = True
    ) -> Estimate:
        values = [each.under(row) for each, row in zip(scores, assigned, strict=True)]
        net = np.array([each.by_arm for each in scores])
        if charged:
            net = net - self.sign * np.array(self.costs)
        return Mean(values, self.design).interval(
            extra_variance=_UNSTEADINESS * self._disagreement(net, given)
        )

    def _outweighs(self, position: int, values: ArmValues, best: int) -> bool:
        """Whether a further outcome that the user has not weighed speaks against the best arm."""
        each, scores = self.further[position]
        others = [k for k in range(len(self.costs)) if k != best]
        if each.weight is not None or each.is_competing != is_bad_competing(each):
            return False
        if not each.is_competing:
            return any(good_side(values.differences[best][k], each.outcome.sign) < 0 for k in others)
        everyone = np.zeros((len(scores), len(scores[0].by_arm)), dtype=np.intp)
        return any(
            trades_for_competing(self.scores, scores, self.design, everyone + best, everyone + k)
            for k in others
        )

    @property
    def _has_weights(self) -> bool:
        return any(each.weight for each, _ in self.further)

    def _weighted(self) -> list[Scores]:
        steering = [(each.weight, scores) for each, scores in self.further if each.weight]
        return [
            own.plus([(weight, s[split]) for weight, s in steering]) for split, own in enumerate(self.scores)
        ]

    @property
    def _weights(self) -> Array:
        return self.design.row_weights(len(self.scores[0].by_arm))

    def _net(self) -> Array:
        """By split, patient and arm: the scores in the outcome's direction, with each arm's cost charged."""
        return np.array([self.sign * scores.rewards(self.costs) for scores in self._weighted()])

    def _vs_random(self, net: Array, excess: Array) -> Estimate:
        """The covariance of assignment and score. Centring the scores gives a fixed policy's variance.

        A budget makes a learner choose whom to treat even from noise. Each pair of folds then counts twice,
        as each trains the other's policy, which doubles the variance.
        """
        centred = net - np.average(net, axis=1, weights=self._weights)[:, None, :]
        mean = Mean(np.sum(excess * centred, axis=2), self.design)
        return mean.interval(extra_variance=mean.variance if self.learned else 0.0)

    def _disagreement(self, net: Array, given: NDArray[np.bool_]) -> float:
        """The variance of the difference in value between the first split's policies and the last's."""
        return Mean(np.sum(net.mean(axis=0) * (1.0 * given[0] - given[-1]), axis=1), self.design).variance


def _to_beat(
    vs_arms: Sequence[Estimate], vs_random: Estimate | None, rationed: Sequence[bool]
) -> list[Estimate]:
    """The comparisons that tailoring must win: with every single arm, or those that a budget allows."""
    if vs_random is None:
        return list(vs_arms)
    return [vs_random, *(each for each, scarce in zip(vs_arms, rationed, strict=True) if not scarce)]


def verdict_from(differences: Sequence[Estimate], sign: int) -> Verdict:
    """Every comparison must be won, so their number calls for no correction (an intersection-union test)."""
    worst = min(good_side(difference, sign) for difference in differences)
    if worst > 0:
        return Verdict.TAILORING_HELPS
    if worst < 0:
        return Verdict.RULES_WORSE
    return Verdict.NOT_SHOWN
