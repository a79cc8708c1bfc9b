"""Where the patients fall."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.forest import estimated_benefit
from iopl.evidence.group_effects import shrunken_benefit
from iopl.plots.overlay import Truth, overlay_chart, overlay_notes
from iopl.plots.projection import FEW_VALUES, MOST_POINTS, default_axes
from iopl.plots.shading import benefit_of
from iopl.report.evaluated_policy import EvaluatedPolicy, main_contrast
from iopl.report.sections.section import Figure, Section

Colouring = Literal["rules", "benefit", "received"]


def colourings(evaluated: EvaluatedPolicy) -> list[Colouring]:
    """Those that say something, the most telling first."""
    offered: list[Colouring] = []
    if evaluated.policy.rules:
        offered.append("rules")
    if evaluated.result.estimates is not None:
        offered.append("benefit")
    return [*offered, "received"]


def usual_axes(evaluated: EvaluatedPolicy) -> tuple[str, str]:
    """The rules' own covariates, then those that the estimated benefit seems to vary with."""
    result, known = evaluated.result, {column.name for column in evaluated.policy.columns}
    likely = list(result.heterogeneity.modifiers if result.heterogeneity else ())
    if result.estimates and len({*evaluated.policy.used, *likely}) < 2:
        benefit = estimated_benefit(result.cohort, result.estimates, main_contrast(result))
        likely += _numbers_related_to(benefit, result.cohort)
    return default_axes(evaluated.policy, [name for name in likely if name in known])


def _numbers_related_to(benefit: NDArray[np.float64], cohort: Cohort) -> list[str]:
    """The numbers with many values, the most closely correlated first."""
    step = max(1, len(cohort) // MOST_POINTS)
    sample = cohort.covariates.iloc[np.arange(0, len(cohort), step)]
    names = [c.name for c in cohort.columns if c.kind == "number" and sample[c.name].nunique() > FEW_VALUES]
    with np.errstate(all="ignore"):
        closeness = sample[names].corrwith(pd.Series(benefit[sample.index], sample.index)).abs().fillna(0)
    return sorted(names, key=lambda name: -closeness[name])


def where_patients_fall(
    evaluated: EvaluatedPolicy,
    axes: tuple[str, str] | None = None,
    colouring: Colouring | None = None,
    *,
    truth: Truth | None = None,
    most_points: int | None = MOST_POINTS,
    shared: bool = False,
) -> Section:
    """`shared` is for a report, whose reader may not be allowed to see single patients."""
    result, policy, cohort = evaluated.result, evaluated.policy, evaluated.cohort
    (x, y), colouring = axes or usual_axes(evaluated), colouring or colourings(evaluated)[0]
    benefit = benefit_of(result) if colouring == "benefit" else None
    notes = overlay_notes(policy, cohort, x, y, most_points, benefit=benefit)
    lead = f"Each mark is a patient{', and each rectangle a rule' if policy.rules else ''}."
    if benefit and benefit.varies and result.estimates:
        gross = shrunken_benefit(cohort, result.scores, result.estimates, benefit.contrast)
        lead += f" {_benefit_range(evaluated, gross)}"
    chart = overlay_chart(
        policy,
        cohort,
        x,
        y,
        benefit=benefit,
        received=colouring == "received",
        truth=truth,
        most_points=most_points,
    )
    figure = Figure.of("patients", chart)
    sharing = " Share this report only with people who may see the data." if shared else ""
    return Section("Where the patients fall", lead + sharing, (figure,), note=" ".join(notes))


def _benefit_range(evaluated: EvaluatedPolicy, benefit: NDArray[np.float64]) -> str:
    cohort, (arm, reference) = evaluated.cohort, main_contrast(evaluated.result)
    outcome = cohort.outcome
    digits = wording.decimals([evaluated.result.arms.differences[arm][reference]], outcome)
    low, high = (
        wording.number(end, outcome, digits, signed=True) for end in np.quantile(benefit, [0.05, 0.95])
    )
    size = f"about {low}" if low == high else f"between {low} and {high}"
    return (
        f"For 9 in 10 of them, the estimated benefit of {cohort.arms[arm].title} over "
        f"{cohort.arms[reference].title} is {size} {outcome.unit_words}"
    ).strip() + "."
