"""How many patients a trial would need to confirm a policy."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from iopl.evidence.findings import Estimate

POWER = 0.8
_Z = float(ndtri(0.975))
_BEYOND_REACH = 1_000_000
_LARGEST_PRACTICAL = 50_000
"""Hardly any trial has randomised more patients, so a larger number helps nobody to plan one."""


def confirming_patients(differences: Sequence[Estimate], sign: int, patients: int) -> int | None:
    """The size at which a trial of the same design wins all these comparisons four times in five.

    It takes the held-out `differences`, measured on `patients`, for the truth, and the comparisons for
    independent. It is rounded up to two figures, and None where one of them shows no benefit to confirm.
    """
    if any(sign * each.estimate <= 0 or each.high == each.low for each in differences):
        return None
    z = np.array([2 * _Z * sign * each.estimate / (each.high - each.low) for each in differences])
    sizes = np.unique(np.outer(10 ** np.arange(6), np.arange(10, 100)))
    power = ndtr(np.sqrt(sizes / patients)[:, None] * z - _Z).prod(axis=1)
    enough = sizes[(power >= POWER) & (sizes <= _BEYOND_REACH)]
    return int(enough[0]) if len(enough) else None


def is_practical(needed: int | None) -> bool:
    return needed is not None and needed <= _LARGEST_PRACTICAL


def confirmation_sentence(needed: int | None) -> str:
    if not is_practical(needed):
        return (
            "The held-out benefit is too small, or absent, for a trial of any practical size to confirm it."
        )
    return (
        f"To confirm these rules, a trial of the same design would need about {needed:,} patients, for "
        f"{POWER:.0%} power. Half the benefit would need four times as many."
    )
