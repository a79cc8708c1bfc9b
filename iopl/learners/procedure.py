"""Everything that learns from outcomes: smoothing, the rules at each size, and the choice of size.

The held-out check refits all of it without each fold, so it judges just what the final fit does.
"""

from dataclasses import dataclass
from math import ceil, hypot

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.effects import EffectSmoother, SmoothedEffects
from iopl.learners.automatic_size import candidate_sizes, choose_size
from iopl.learners.cross_validated_size import cross_validated_size
from iopl.learners.rules import FittedRules, RuleSearch, Size
from iopl.parallel import checkpoint
from iopl.progress import SILENT, Monitor
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import Scores, for_search
from iopl.settings import Settings

_EFFORT_ON_RAW_SCORES = 2.0
"""Raw scores are rugged, and a short search would fit less of their noise than the final one does."""


@dataclass(frozen=True, eq=False)
class ProcedureFit:
    effects: SmoothedEffects
    rewards: NDArray[np.float64]
    """What the rules were fitted to."""
    by_size: list[FittedRules]
    """One for each of `Procedure.sizes`."""
    size: Size
    """The one that was asked for, or that the sample chose."""
    rules: FittedRules
    weighted_effects: tuple[SmoothedEffects, ...] = ()
    """Of each further outcome that steers."""


class Procedure:
    def __init__(self, cohort: Cohort, settings: Settings) -> None:
        rows_each = len(cohort) / cohort.patients
        self._costs = settings.costs(cohort.arms)
        self._smoothed, self._penalty = settings.smoothed, settings.penalty
        self._asked = None if settings.automatic else Size(settings.most_rules, settings.max_conditions)
        self._effort = 1.0 if self._smoothed else _EFFORT_ON_RAW_SCORES
        self._solver, self._time_limit = settings.solver, settings.time_limit
        self.sizes = candidate_sizes(settings.max_conditions)
        self.smoother = EffectSmoother(cohort.covariates, [column.name for column in cohort.columns])
        self._search = RuleSearch(
            cohort.covariates,
            cohort.columns,
            cohort.arms,
            min_patients=ceil(settings.least_patients(cohort.patients) * rows_each - 1e-9),
            penalty=settings.penalty,
            weights=cohort.weights,
            costly=settings.costly(cohort.arms),
            max_share=settings.budget,
            rows_per_patient=rows_each,
        )

    def fit(self, sample: TrainingSample, seed: int) -> ProcedureFit:
        """A quick fit, by annealing. Without smoothing, the effects only describe how benefit varies."""
        smoothed = sample if self._smoothed else sample.doubly_robust()
        effects, *others = self._smooth(smoothed, seed)
        checkpoint()
        rewards = self._rewards(_net(sample, effects, others) if self._smoothed else sample.net_scores)
        errors = [
            weight * each.standard_error for (weight, _), each in zip(sample.weighted, others, strict=True)
        ]
        error = hypot(effects.standard_error, *errors)
        by_size = self._search.fit(
            sample.rows, rewards, self.sizes, seed=seed, effort=self._effort, penalty=0.0
        )
        size = self._asked or self.sizes[self._choose(sample, error, rewards, by_size, seed)]
        if size in self.sizes and not self._penalty:
            rules = by_size[self.sizes.index(size)]
        else:
            [rules] = self._search.fit(sample.rows, rewards, [size], seed=seed, effort=self._effort)
        return ProcedureFit(effects, rewards, by_size, size, rules, tuple(others))

    def finish(self, fit: ProcedureFit, seed: int, monitor: Monitor = SILENT) -> FittedRules:
        """Branch-and-price, from a quick fit to all patients."""
        return self._search.fit_exact(
            fit.rewards,
            fit.size,
            start=fit.rules,
            seed=seed,
            solver=self._solver,
            time_limit=self._time_limit,
            monitor=monitor,
            thorough=not self._smoothed,
        )

    def refit(self, sample: TrainingSample, draws: NDArray[np.intp], size: Size, seed: int) -> FittedRules:
        """Rules of one size for a bootstrap sample, in which each row occurs `draws` times."""
        drawn = sample.resampled(draws)
        scores = drawn.net_scores
        if self._smoothed:
            effects, *others = self._smooth(drawn, seed)
            scores = _net(drawn, effects, others)
        repeated = np.repeat(np.arange(len(drawn.rows)), draws[draws > 0])
        rewards = self._rewards(scores)[repeated]
        return self._search.fit(drawn.rows[repeated], rewards, [size], seed=seed, effort=self._effort)[0]

    def _smooth(self, sample: TrainingSample, seed: int) -> list[SmoothedEffects]:
        """Each outcome that steers, on its own scale and with its own prognosis. The main one comes first."""
        return [self.smoother.fit(each, seed) for each in (sample, *(other for _, other in sample.weighted))]

    def _rewards(self, scores: Scores) -> NDArray[np.float64]:
        rewards = scores.rewards(self._costs)
        # Only differences between arms matter. Centring keeps a large common level from costing them digits.
        return for_search(rewards - rewards.mean(axis=1, keepdims=True))

    def _choose(
        self,
        sample: TrainingSample,
        standard_error: float,
        rewards: NDArray[np.float64],
        by_size: list[FittedRules],
        seed: int,
    ) -> int:
        if self._smoothed:
            return choose_size(by_size, standard_error)
        return cross_validated_size(
            self._search,
            self.sizes,
            sample,
            rewards=rewards,
            robust_rewards=self._rewards(sample.doubly_robust().net_scores),
            single_arm=int(by_size[0].assigned[0]),
            seed=seed,
        )


def _net(sample: TrainingSample, effects: SmoothedEffects, others: list[SmoothedEffects]) -> Scores:
    pairs = zip(sample.weighted, others, strict=True)
    weighted = [(weight, Scores(each.fitted, other.outcome)) for (weight, other), each in pairs]
    return Scores(effects.fitted, sample.outcome).plus(weighted)
