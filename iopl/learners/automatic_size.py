"""How many rules, of how many conditions: each must earn its place by the smoothed effects."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.effects import SmoothedEffects
from iopl.learners.rules import FittedRules, Size

MOST_RULES = 5
RULE_SHARE, CONDITION_SHARE = 0.003, 0.004
"""What a rule, and each of its conditions, must earn: a share of what the best of the candidates gains."""
LEAST_GAIN, LEAST_GAIN_UNSUPPORTED = 0.01, 0.3
"""What rules must gain at all, in standard errors of the overall effect. The higher bar holds where the data
speak against a varying effect: it can still be cleared through baseline risk, a least benefit or a budget."""
LEAST_BAYES_FACTOR = 0.48


def candidate_sizes(max_conditions: int | None) -> list[Size]:
    """From no rule upwards. Below the user's limit on conditions, each condition has one cut-off."""
    short = [conditions for conditions in (1, 2) if max_conditions is None or conditions < max_conditions]
    return [
        Size(0, None),
        *(Size(1, conditions, one_sided=True) for conditions in short),
        Size(1, max_conditions),
        *(Size(2, conditions, one_sided=True) for conditions in short[1:]),
        *(Size(rules, max_conditions) for rules in range(2, MOST_RULES + 1)),
    ]


def choose_size(
    candidates: Sequence[FittedRules],
    effects: SmoothedEffects,
    rewards: NDArray[np.float64],
    weights: NDArray[np.float64],
) -> int:
    """The position of the candidate that gains most over the first, which has no rule, net of its size."""
    gains = np.array([candidate.objective for candidate in candidates]) - candidates[0].objective
    supported = effects.log_bayes_factor >= np.log(LEAST_BAYES_FACTOR)
    if gains.max() <= (LEAST_GAIN if supported else LEAST_GAIN_UNSUPPORTED) * effects.standard_error:
        return 0
    price = [RULE_SHARE * each.rules + CONDITION_SHARE * each.conditions for each in candidates]
    return int(np.argmax((gains / gains.max() - price).round(9)))
