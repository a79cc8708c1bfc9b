"""When a cohort cannot give an answer, or gives one that needs a warning."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.errors import InputError
from iopl.evidence.findings import Overlap

LEAST_IN_ARM = 10
LEAST_EVENTS = 5
LEAST_CLUSTERS_IN_ARM = 5
_FEW_CLUSTERS = 30
_FEW_IN_ARM = 100
_FEW_EVENTS = 50
_IMBALANCE = 0.25
_HEAVY_WEIGHT = 10
_UNEVEN = 0.25
"""Kish's effective sample size, as a share of the patients."""


def require_enough(cohort: Cohort, min_patients: int | None = None) -> None:
    for arm, patients in zip(cohort.arms, cohort.arm_sizes, strict=True):
        if patients < LEAST_IN_ARM:
            raise InputError(
                f"Too few patients for an answer: {arm.title} has {patients}, and each arm needs at least "
                f"{LEAST_IN_ARM}. Pool arms, loosen a filter, or use a larger trial.",
                "treatment",
            )
    if (counted := _events(cohort)) and counted[0] < LEAST_EVENTS:
        events, words = counted
        raise InputError(
            f"Too few events for an answer: {events} {words}, where at least {LEAST_EVENTS} are needed. "
            "Choose another outcome or, for time to event, a later horizon.",
            "outcome",
        )
    if min_patients and min_patients > cohort.patients:
        raise InputError(
            f"A rule must hold {min_patients} patients, but the cohort has {cohort.patients}. "
            "Ask for fewer patients in a rule.",
            "min_patients",
        )


def reason_not_to_judge(cohort: Cohort) -> str:
    """Empty, unless too few clusters were randomised for an interval to be trusted."""
    if cohort.design.cluster is None:
        return ""
    counts = [len(np.unique(cohort.design.cluster[cohort.arm == k])) for k in range(len(cohort.arms))]
    if min(counts) >= LEAST_CLUSTERS_IN_ARM:
        return ""
    return (
        f"Too few groups were randomised to judge by: {cohort.arms[np.argmin(counts)].title} has "
        f"{min(counts)} (“{cohort.design.sources.get('cluster', 'cluster')}”), and each arm needs at least "
        f"{LEAST_CLUSTERS_IN_ARM}. A difference between the groups cannot be told from an effect of "
        "treatment."
    )


def cautions(cohort: Cohort, overlap: Overlap | None, censoring_weight: NDArray[np.float64]) -> Iterator[str]:
    unproven = "Tailoring could help and still not be shown here; a larger trial is needed to tell."
    if min(cohort.arm_sizes) < _FEW_IN_ARM:
        yield f"Too few patients for a firm answer: one arm has {min(cohort.arm_sizes)}. {unproven}"
    if (counted := _events(cohort)) and counted[0] < _FEW_EVENTS:
        events, words = counted
        yield f"Too few events for a firm answer: there are {events} {words}. {unproven}"
    if (clusters := cohort.design.clusters) and clusters < _FEW_CLUSTERS and not reason_not_to_judge(cohort):
        yield f"Too few groups for a firm answer: {clusters} were randomised. {unproven}"
    if (weight := cohort.design.weight) is not None and weight.mean() ** 2 < _UNEVEN * np.mean(weight**2):
        worth = cohort.patients * weight.mean() ** 2 / np.mean(weight**2)
        yield (
            f"The weights are so uneven that the {cohort.patients:,} patients count as about {worth:,.0f}, "
            "and the intervals may be too narrow. Check the largest weights, and consider capping them."
        )
    if censoring_weight.max() > _HEAVY_WEIGHT or _follow_up_ends_early(cohort):
        yield (
            "Few or no patients on an arm were followed to the horizon, so a handful stand in for many and "
            "the values are unreliable. Choose an earlier horizon."
        )
    if overlap is not None:
        yield from _observational(overlap)


def _observational(overlap: Overlap) -> Iterator[str]:
    if overlap.poor:
        yield (
            f"Overlap is poor: {overlap.extreme_share:.0%} of patients were of a kind that almost never got "
            "one of the arms, so the data say little about how they would do on it. Keep to patients who "
            "could have had any arm."
        )
    # In a small study chance alone gives differences of this size, so they must exceed it too.
    chance = 3 * np.sqrt(np.sum(1 / np.sort(overlap.propensity.sum(axis=0))[:2]))
    if uneven := [b.label for b in overlap.balance if abs(b.after) > max(_IMBALANCE, chance)]:
        yield (
            f"Even after weighting, the arms differ in {', '.join(uneven)}. A difference in outcome may "
            "come from that and not from treatment."
        )


def _events(cohort: Cohort) -> tuple[int, str] | None:
    first = cohort.first_rows
    return cohort.outcome.events(cohort.y[first], None if cohort.event is None else cohort.event[first])


def _follow_up_ends_early(cohort: Cohort) -> bool:
    if cohort.event is None or cohort.outcome.horizon is None:
        return False
    arms = (np.flatnonzero(cohort.arm == k) for k in range(len(cohort.arms)))
    last = [rows[cohort.y[rows].argmax()] for rows in arms]
    ended = cohort.event if cohort.competing is None else cohort.event | cohort.competing
    return any(cohort.y[i] < cohort.outcome.horizon and not ended[i] for i in last)
