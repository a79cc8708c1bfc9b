"""The subgroups of a forest plot: each one's raw benefit, and a shrunken one beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, PatientEstimates
from iopl.evidence.subgroups import Contrast, benefit_among, groups_of, patients_in
from iopl.policy import Column
from iopl.scores.scores import Scores

_MOST_CATEGORIES = 6


@dataclass(frozen=True)
class SubgroupBenefit:
    column: Column
    name: str
    patients: int
    raw: Estimate | None
    """From the subgroup's own doubly robust scores. None if it is too small."""
    shrunken: float | None
    """The subgroup's mean smoothed benefit. None if the analysis has no smoothed effects."""


def estimated_benefit(cohort: Cohort, estimates: PatientEstimates, contrast: Contrast) -> NDArray[np.float64]:
    """Each row's smoothed benefit of one arm over another. More is better."""
    arm, reference = contrast
    return np.asarray(cohort.outcome.sign * (estimates.expected[:, arm] - estimates.expected[:, reference]))


def subgroup_benefits(
    cohort: Cohort,
    scores: Scores,
    estimates: PatientEstimates | None,
    contrast: Contrast,
    columns: Sequence[Column],
) -> list[SubgroupBenefit]:
    """Numbers are split near their median. No split is chosen by the outcomes."""
    smoothed = None
    if estimates is not None:
        smoothed = estimated_benefit(cohort, estimates, contrast)
        # Shrinkage is towards the benefit in all patients, so the two must agree on that.
        raw = cohort.outcome.sign * scores.difference(*contrast)
        smoothed = smoothed + np.average(raw - smoothed, weights=cohort.weights)
    found = []
    for column in columns:
        for group in groups_of(column, cohort.covariates[column.name], bands=2, most=_MOST_CATEGORIES):
            rows = group.rows
            benefit = benefit_among(cohort, scores, rows, contrast)
            shrunken = None
            if smoothed is not None and benefit is not None:
                shrunken = float(np.average(smoothed[rows], weights=cohort.weights[rows]))
            found.append(SubgroupBenefit(column, group.name, patients_in(cohort, rows), benefit, shrunken))
    return found
