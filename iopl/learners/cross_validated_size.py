"""The automatic size for rules that are fitted to raw scores: cross-validation, with the one-error rule."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.learners.rules import RuleSearch, Size
from iopl.parallel import checkpoint
from iopl.scores.cross_fitting import assign_folds
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import Scores

Array = NDArray[np.float64]

_FOLDS = 5


def cross_validated_size(
    search: RuleSearch,
    sizes: Sequence[Size],
    sample: TrainingSample,
    *,
    rewards: Array,
    robust_rewards: Array,
    single_arm: int,
    seed: int,
) -> int:
    """The position of the size to use. Rules are fitted to `rewards` and judged by `robust_rewards`.

    The first size, no rule, is credited with `single_arm`, the best over the whole sample. Chosen fold by
    fold it would do worse than chance when the arms are alike, and noise would beat it.
    """
    labels = assign_folds(sample.arm, sample.units, _FOLDS, np.random.default_rng(seed))
    assigned = np.full((len(sizes), len(labels)), single_arm)
    for held in (labels == label for label in np.unique(labels) if labels.any()):
        checkpoint()
        fits = search.fit(sample.rows[~held], rewards[~held], sizes[1:], seed=seed)
        assigned[1:, held] = [fit.assigned[sample.rows[held]] for fit in fits]
    earned = np.array([Scores(robust_rewards).under(each) for each in assigned])
    return first_within_one_error(earned, sample.weights, sample.units)


def first_within_one_error(earned: Array, weights: Array, units: NDArray[np.intp]) -> int:
    """The first row whose mean is within one standard error of the best, by paired differences."""
    shares = weights / weights.sum()
    behind = earned[np.argmax(earned @ shares)] - earned
    errors = [np.linalg.norm(np.bincount(units, shares * (each - each @ shares))) for each in behind]
    return int(np.argmax(behind @ shares <= errors))
