"""How one group of patients fared on each arm, and whether chance would explain its standing out."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, Heterogeneity, PatientEstimates, SingleArms
from iopl.evidence.forest import estimated_benefit
from iopl.evidence.intervals import Mean
from iopl.evidence.subgroups import LEAST_IN_ARM, Contrast, Mask, patients_in
from iopl.evidence.wording import possible_value
from iopl.scores.scores import Scores

LEAST_EVENTS = 5
"""With fewer, the scores hardly vary, and an interval from them would be far too narrow."""


@dataclass(frozen=True)
class ArmFigures:
    patients: int
    outcome: float | None
    """None if too few of the group had this arm."""


@dataclass(frozen=True)
class GroupEffect:
    """The doubly robust benefit of one arm over the control. More is better, and None is too few."""

    arm: int
    inside: Estimate | None
    outside: Estimate | None
    p_value: float | None
    """For the same benefit inside and outside, had the group been chosen beforehand."""


@dataclass(frozen=True)
class OutcomeFigures:
    by_arm: tuple[ArmFigures, ...]
    effects: tuple[GroupEffect, ...]
    """For each arm but the control."""
    adjusted: bool
    """Whether the arms' outcomes are means of scores, which allow for confounding, censoring, time at risk
    and outcomes that were not recorded."""


@dataclass(frozen=True)
class Chance:
    """How often chance alone gives a difference as large, if benefit is the same for everyone."""

    one_group: float
    """In one group of this size, on any of the arms."""
    after_looking: float
    """In at least one of the groups of this size that could have been picked."""


def leading_contrast(arms: SingleArms, heterogeneity: Heterogeneity | None, sign: int) -> Contrast:
    """The best arm besides the control, and the control."""
    if heterogeneity:
        return heterogeneity.contrast
    return max(range(1, len(arms.values)), key=lambda arm: sign * arms.values[arm].estimate), 0


def outcome_figures(cohort: Cohort, scores: Scores, rows: Mask) -> OutcomeFigures:
    """All that is said of one outcome in a group. `rows` is a mask over the cohort."""
    return OutcomeFigures(
        arm_figures(cohort, scores, rows), effects_in(cohort, scores, rows), _is_adjusted(cohort)
    )


def effects_in(cohort: Cohort, scores: Scores, rows: Mask) -> tuple[GroupEffect, ...]:
    return tuple(_effect(cohort, scores, rows, arm) for arm in range(1, len(cohort.arms)))


def _is_adjusted(cohort: Cohort) -> bool:
    is_confounded = cohort.observational or cohort.design.stratum is not None
    return is_confounded or cohort.outcome.needs_scores or bool(np.isnan(cohort.y).any())


def arm_figures(cohort: Cohort, scores: Scores, rows: Mask) -> tuple[ArmFigures, ...]:
    adjusted, by_arm = _is_adjusted(cohort), []
    for arm in range(len(cohort.arms)):
        own, outcome = rows & (cohort.arm == arm), None
        if _enough(cohort, own & ~np.isnan(cohort.y)):
            values, among = (scores.by_arm[:, arm], rows) if adjusted else (cohort.y, own)
            mean = float(np.average(values[among], weights=cohort.weights[among]))
            outcome = possible_value(mean, cohort.outcome)
            if cohort.exposure is not None:
                outcome = max(0.0, outcome)
        by_arm.append(ArmFigures(patients_in(cohort, own), outcome))
    return tuple(by_arm)


def shrunken_benefit(
    cohort: Cohort, scores: Scores, estimates: PatientEstimates, contrast: Contrast
) -> NDArray[np.float64]:
    """Each row's smoothed benefit, moved to average what the whole trial found, as in the forest plot."""
    smoothed = estimated_benefit(cohort, estimates, contrast)
    raw = cohort.outcome.sign * scores.difference(*contrast)
    return smoothed + float(np.average(raw - smoothed, weights=cohort.weights))


def chance_of(figures: OutcomeFigures, covariates: int) -> Chance | None:
    """By Šidák's correction, for the arms and for the groups of one size that a user can pick.

    Those are either end of each covariate, and the four corners of each pair: twice the covariates squared.
    They overlap, so this errs towards chance, which leaves room for trying other sizes too.
    """
    p_values = [effect.p_value for effect in figures.effects if effect.p_value is not None]
    if not p_values:
        return None
    one_group = _at_least_once(min(p_values), len(p_values))
    return Chance(one_group, _at_least_once(one_group, 2 * max(2, covariates) ** 2))


def _at_least_once(chance: float, tries: int) -> float:
    return 1.0 if chance >= 1 else -math.expm1(tries * math.log1p(-chance))


def _enough(cohort: Cohort, rows: Mask) -> bool:
    units = cohort.design.units(len(cohort))[rows]
    return min(int(np.count_nonzero(np.bincount(units))), patients_in(cohort, rows)) >= LEAST_IN_ARM


def _comparable(cohort: Cohort, rows: Mask, arm: int) -> bool:
    rows = rows & ~np.isnan(cohort.y)
    treated, controls = rows & (cohort.arm == arm), rows & (cohort.arm == 0)
    if not (_enough(cohort, treated) and _enough(cohort, controls)):
        return False
    both = cohort.first_rows[(treated | controls)[cohort.first_rows]]
    events = cohort.outcome.events(cohort.y[both], None if cohort.event is None else cohort.event[both])
    return events is None or events[0] >= LEAST_EVENTS


def _effect(cohort: Cohort, scores: Scores, rows: Mask, arm: int) -> GroupEffect:
    benefit = cohort.outcome.sign * scores.difference(arm, 0)
    inside, outside = (
        Mean(benefit, cohort.design, side) if _comparable(cohort, side, arm) else None
        for side in (rows, ~rows)
    )
    p_value = _p_value(cohort, benefit, rows, inside, outside) if inside and outside else None
    return GroupEffect(
        arm, inside.interval() if inside else None, outside.interval() if outside else None, p_value
    )


def _p_value(cohort: Cohort, benefit: NDArray[np.float64], rows: Mask, inside: Mean, outside: Mean) -> float:
    df, variance = min(inside.df, outside.df), inside.variance + outside.variance
    if cohort.design.cluster is not None:
        # A cluster can have patients on both sides, so the two means are not independent.
        share = float(np.average(rows, weights=cohort.weights))
        influence = np.where(
            rows, (benefit - inside.estimate) / share, (outside.estimate - benefit) / (1 - share)
        )
        variance = Mean(influence, cohort.design).variance * (df + 1) / df
    else:
        # A small group that happens to vary little would otherwise seem to stand out.
        sizes = patients_in(cohort, rows), patients_in(cohort, ~rows)
        variance = max(variance, float(benefit.var()) * (1 / sizes[0] + 1 / sizes[1]))
    if not variance > 0:
        return 1.0
    return float(2 * stdtr(df, -abs(inside.estimate - outside.estimate) / math.sqrt(variance)))
