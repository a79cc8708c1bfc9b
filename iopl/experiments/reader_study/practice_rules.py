"""Rules to read, for an analysis that gives everyone one arm. They are no evidence of anything."""

import numpy as np

from iopl.policy import Policy
from iopl.result import Result

RULES, CONDITIONS = 3, 2
LEAST_SHARE = 0.05
"""Of the trial's patients in each rule, so that simulated patients can be found for it."""


def practice_policy(result: Result) -> Policy:
    """A short list fitted to the unsmoothed scores, in which chance alone is enough to make rules."""
    from iopl.learners.rules import RuleSearch, Size  # Loads numba, which the page must not wait for.

    cohort = result.cohort
    rewards = result.net_scores.rewards()
    # Without its mean, an arm that is better for everyone cannot crowd out the others.
    rewards = rewards - np.average(rewards, axis=0, weights=cohort.weights)
    search = RuleSearch(
        cohort.covariates,
        cohort.columns,
        cohort.arms,
        min_patients=round(LEAST_SHARE * len(rewards)),
        weights=cohort.weights,
        rows_per_patient=len(rewards) / cohort.patients,
    )
    (fitted,) = search.fit(slice(None), rewards, [Size(RULES, CONDITIONS)], seed=result.settings.seed)
    return fitted.policy()
