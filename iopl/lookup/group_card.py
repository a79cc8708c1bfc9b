"""What happened to a group of the trial's patients that the user picked. It is never evidence."""

from dataclasses import dataclass

import numpy as np

from iopl.evidence.group_effects import Chance, OutcomeFigures, chance_of, outcome_figures, shrunken_benefit
from iopl.evidence.subgroups import Mask, patients_in
from iopl.question import Question
from iopl.result import Result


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
    """The arm that did best in the group, net of any least benefit. None if none can be compared."""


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
    net = {arm: benefit - question.costs[arm] for arm, benefit in {0: 0.0, **benefits}.items()}
    return GroupCard(
        question,
        patients_in(cohort, rows),
        cohort.patients,
        figures,
        shrunken,
        chance_of(figures, len(cohort.columns)),
        max(net, key=net.__getitem__) if benefits else None,
    )
