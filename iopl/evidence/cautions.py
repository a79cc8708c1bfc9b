"""When a cohort cannot give an answer, or gives one that needs a warning."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.errors import InputError
from iopl.evidence.findings import Overlap
from iopl.settings import Settings

LEAST_IN_ARM = 10
LEAST_EVENTS = 5
_FEW_IN_ARM = 100
_FEW_EVENTS = 50
_IMBALANCE = 0.25
_HEAVY_WEIGHT = 10


def require_enough(cohort: Cohort, settings: Settings) -> None:
    for arm, patients in zip((cohort.treated, cohort.control), _arm_sizes(cohort), strict=True):
        if patients < LEAST_IN_ARM:
            raise InputError(
                f"Too few patients for an answer: {arm.title} has {patients}, and each arm needs at least "
                f"{LEAST_IN_ARM}. Pool arms, loosen a filter, or use a larger trial.",
                "treatment",
            )
    events, words = _events(cohort)
    if events < LEAST_EVENTS:
        raise InputError(
            f"Too few events for an answer: {events} {words}, where at least {LEAST_EVENTS} are needed. "
            "Choose another outcome or, for time to event, a later horizon.",
            "outcome",
        )
    if settings.least_patients(len(cohort)) > len(cohort):
        raise InputError(
            f"A rule must hold {settings.min_patients} patients, but the cohort has {len(cohort)}. "
            "Ask for fewer patients in a rule.",
            "min_patients",
        )


def cautions(cohort: Cohort, overlap: Overlap | None, censoring_weight: NDArray[np.float64]) -> Iterator[str]:
    unproven = "Tailoring could help and still not be shown here; a larger trial is needed to tell."
    events, words = _events(cohort)
    if min(_arm_sizes(cohort)) < _FEW_IN_ARM:
        yield f"Too few patients for a firm answer: one arm has {min(_arm_sizes(cohort))}. {unproven}"
    if cohort.outcome.kind != "continuous" and events < _FEW_EVENTS:
        yield f"Too few events for a firm answer: there are {events} {words}. {unproven}"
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
            f"Overlap is poor: {overlap.extreme_share:.0%} of patients were of a kind that almost always got "
            "the same arm, so the data say little about how they would do on the other. Keep to patients who "
            "could have had either arm."
        )
    # In a small study chance alone gives differences of this size, so they must exceed it too.
    chance = 3 / np.sqrt(len(overlap.propensity) * overlap.propensity.mean(axis=0).prod())
    if uneven := [b.label for b in overlap.balance if abs(b.after) > max(_IMBALANCE, chance)]:
        yield (
            f"Even after weighting, the arms differ in {', '.join(uneven)}. A difference in outcome may "
            "come from that and not from treatment."
        )


def _arm_sizes(cohort: Cohort) -> tuple[int, int]:
    return int(cohort.is_treated.sum()), int((~cohort.is_treated).sum())


def _events(cohort: Cohort) -> tuple[int, str]:
    """The count that limits what can be learned, and its name."""
    if cohort.event is not None:
        return int(
            np.sum(cohort.event & (cohort.y <= (cohort.outcome.horizon or np.inf)))
        ), "events by the horizon"
    if cohort.outcome.kind == "binary":
        events = int(cohort.y.sum())
        return min((events, "patients with the event"), (len(cohort) - events, "patients without the event"))
    return len(cohort), "patients"


def _follow_up_ends_early(cohort: Cohort) -> bool:
    if cohort.event is None or cohort.outcome.horizon is None:
        return False
    arms = (np.flatnonzero(arm) for arm in (cohort.is_treated, ~cohort.is_treated))
    last = [rows[cohort.y[rows].argmax()] for rows in arms]
    return any(cohort.y[i] < cohort.outcome.horizon and not cohort.event[i] for i in last)
