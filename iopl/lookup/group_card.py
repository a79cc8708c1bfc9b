"""What happened to a group of the trial's patients that the user picked. It is never evidence."""

from dataclasses import dataclass

import numpy as np

from iopl.evidence.group_effects import (
    ArmFigures,
    Chance,
    GroupEffect,
    OutcomeFigures,
    arm_figures,
    chance_of,
    effects_in,
    outcome_figures,
    shrunken_benefit,
)
from iopl.evidence.subgroups import Mask, patients_in
from iopl.lookup.competing import is_owed_to_competing
from iopl.outcome import Outcome
from iopl.question import Question
from iopl.result import Result


@dataclass(frozen=True)
class FurtherInGroup:
    outcome: Outcome
    figures: OutcomeFigures
    elsewhere: tuple[ArmFigures, ...]
    """The outcome on each arm in everyone else."""


@dataclass(frozen=True, eq=False)
class GroupCard:
    """`group_card_html.card_html` shows it."""

    question: Question
    patients: int
    of_patients: int
    figures: OutcomeFigures
    shrunken: dict[int, float]
    """By arm, its shrunken benefit over the control. Only where the analysis and the group allow one."""
    chance: Chance | None
    leading_arm: int | None
    """The arm that did best in the group, net of costs and weights. None if none can be compared."""
    further: tuple[FurtherInGroup, ...] = ()
    net: tuple[GroupEffect, ...] = ()
    """With the further outcomes counted by their weights. Empty if there are no weights."""


def group_card(result: Result, rows: Mask) -> GroupCard:
    """`rows` is a mask over the cohort."""
    cohort, question, rows = result.cohort, result.question, np.asarray(rows, dtype=bool)
    figures = outcome_figures(cohort, result.scores, rows)
    benefits = {effect.arm: effect.inside.estimate for effect in figures.effects if effect.inside}
    shrunken = {}
    if result.estimates is not None:
        for arm in benefits:
            smoothed = shrunken_benefit(cohort, result.scores, result.estimates, (arm, 0))
            shrunken[arm] = float(np.average(smoothed[rows], weights=cohort.weights[rows]))
    net = effects_in(cohort, result.net_scores, rows) if question.has_weights else ()
    return GroupCard(
        question,
        patients_in(cohort, rows),
        cohort.patients,
        figures,
        shrunken,
        chance_of(figures, len(cohort.columns)),
        _leading_arm(result, rows, net or figures.effects),
        tuple(_further(result, position, rows) for position in range(len(result.further))),
        net,
    )


def _further(result: Result, position: int, rows: Mask) -> FurtherInGroup:
    cohort, scores = result.cohort.with_outcome(position), result.further[position].scores
    return FurtherInGroup(
        cohort.outcome, outcome_figures(cohort, scores, rows), arm_figures(cohort, scores, ~rows)
    )


def _leading_arm(result: Result, rows: Mask, effects: tuple[GroupEffect, ...]) -> int | None:
    """An arm is passed over if it owes its lead to more of a competing event."""
    benefits = {effect.arm: effect.inside.estimate for effect in effects if effect.inside}
    if not benefits:
        return None
    costs, benefits = result.question.costs, {0: 0.0, **benefits}
    ranked = sorted(benefits, key=lambda arm: costs[arm] - benefits[arm])
    for place, arm in enumerate(ranked[:-1]):
        given, rivals = np.where(rows, arm, 0), ranked[place + 1 :]
        if not any(is_owed_to_competing(result, given, np.where(rows, rival, 0)) for rival in rivals):
            return arm
    return ranked[-1]
