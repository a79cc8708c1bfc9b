"""Roughly how large a subgroup effect a trial could have detected."""

import math

from scipy.special import ndtri

from iopl.evidence.findings import Estimate

POWER = 0.8


def detectable_difference(overall: Estimate, share: float, candidates: int = 1) -> float:
    """The least gap in benefit between a subgroup and the rest that would be found with 80% power.

    `overall` is the difference between two arms in all patients, whose interval already allows for the
    trial's design. The subgroup holds `share` of them. The two-sided 5% level is divided among `candidates`
    subgroups. Outcomes are taken to be as variable in the subgroup as elsewhere.
    """
    standard_error = (overall.high - overall.low) / 2 / ndtri(0.975)
    needed = ndtri(1 - 0.025 / candidates) + ndtri(POWER)
    return float(needed * standard_error / math.sqrt(share * (1 - share)))
