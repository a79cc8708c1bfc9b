"""How many rules, of how many conditions: each must earn its place by the smoothed effects."""

from collections.abc import Sequence

import numpy as np

from iopl.learners.rules import FittedRules, Size

MOST_RULES = 5
RULE_SHARE, CONDITION_SHARE = 0.005, 0.004
"""What a rule, and each of its conditions, must earn: a share of what the best of the candidates gains."""
NOISE_ALLOWANCE = 0.5
"""Standard errors of the overall effect that are added to that gain. Detail costs more in a noisy trial."""
LEAST_GAIN = 0.06
"""What rules must gain at all, in standard errors of the overall effect. Noise alone leaves a smoothed gain
that scales with that error, so one bar suits small and large trials."""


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


def choose_size(candidates: Sequence[FittedRules], standard_error: float) -> int:
    """The position of the candidate that gains most over the first, which has no rule, net of its size."""
    gains = np.array([candidate.objective for candidate in candidates]) - candidates[0].objective
    if gains.max() <= LEAST_GAIN * standard_error:
        return 0
    scale = gains.max() + NOISE_ALLOWANCE * standard_error
    price = [RULE_SHARE * each.rules + CONDITION_SHARE * each.conditions for each in candidates]
    return int(np.argmax((gains / scale - price).round(9)))
