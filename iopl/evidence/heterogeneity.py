"""Whether benefit varies, and held-out benefit by quarter of risk and of predicted benefit."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Heterogeneity, Quarter, SingleArms
from iopl.evidence.intervals import mean_of
from iopl.evidence.procedure_check import ProcedureCheck
from iopl.scores.scores import Scores


def heterogeneity(
    cohort: Cohort,
    scores: Scores,
    arms: SingleArms,
    check: ProcedureCheck,
    *,
    p_value: float,
    modifiers: tuple[str, ...],
) -> Heterogeneity:
    arm = max(range(1, len(cohort.arms)), key=lambda k: cohort.outcome.sign * arms.values[k].estimate)
    return Heterogeneity(
        p_value=p_value,
        modifiers=modifiers if p_value < 0.05 else (),
        contrast=(arm, 0),
        by_risk=quarters(cohort, scores, arm, check.risk_rank),
        by_benefit=quarters(cohort, scores, arm, check.benefit_rank[:, arm]),
    )


def quarters(cohort: Cohort, scores: Scores, arm: int, rank: NDArray[np.float64]) -> tuple[Quarter, ...]:
    """The effect of `arm` over the control in each quarter of the patients, from the lowest `rank` up."""
    patient = np.arange(len(cohort)) if cohort.design.patient is None else cohort.design.patient
    rank = np.bincount(patient, rank) / np.bincount(patient)
    # Ties are broken at random, since a file may be sorted by arm or by outcome.
    order = np.lexsort((np.random.default_rng(0).random(len(rank)), rank))
    found = []
    for members in np.array_split(order, 4):
        among = np.isin(patient, members)
        effect = mean_of(scores.difference(arm, 0), cohort.design, among)
        if not np.isfinite(effect.low):
            return ()
        found.append(
            Quarter(len(members), effect, mean_of(scores.by_arm[:, 0], cohort.design, among).estimate)
        )
    return tuple(found)
