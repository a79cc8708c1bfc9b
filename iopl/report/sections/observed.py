"""What was seen on each arm, as trials print it: curves, grades, and events over time at risk."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.grades import grade_shares, grades_in
from iopl.evidence.survival_curves import KaplanMeier, survival_curve
from iopl.plots.grades import grades_chart
from iopl.plots.survival import survival_chart
from iopl.report.sections.section import Figure

Weights = NDArray[np.float64]


def curves_by_arm(cohort: Cohort, weights: Weights) -> dict[int, KaplanMeier]:
    return {
        k: survival_curve(cohort, np.asarray(cohort.arm == k), weights)
        for k in display_order(len(cohort.arms))
    }


def curve_figures(cohort: Cohort, weights: Weights) -> list[Figure]:
    """For a time to an event: Kaplan–Meier curves, or the incidence of the event and of its competitor."""
    if cohort.event is None:
        return []
    curves = curves_by_arm(cohort, weights)
    if cohort.competing is None:
        return [Figure.of("survival", survival_chart(curves, cohort, "Share still free of the event"))]
    figures = [Figure.of("incidence", survival_chart(curves, cohort, "Share who have had the event"))]
    for position, each in enumerate(cohort.further):
        if each.is_competing:
            own, title = (
                cohort.with_outcome(position),
                f"Share who have had the competing event ({each.name})",
            )
            figures.append(
                Figure.of("competing incidence", survival_chart(curves_by_arm(own, weights), own, title))
            )
    return figures


def grades_figure(cohort: Cohort, weights: Weights) -> Figure | None:
    if not (grades := grades_in(cohort)):
        return None
    names = [name for _, name in grades]
    return Figure.of("grades", grades_chart(cohort, names, grade_shares(cohort, grades, weights)))


def events_table(cohort: Cohort) -> pd.DataFrame | None:
    """For a count: each arm's plain totals, without weights. Stacked imputations are averaged."""
    if cohort.exposure is None:
        return None
    outcome, copies, lines = cohort.outcome, cohort.design.imputations or 1, []
    for k in display_order(len(cohort.arms)):
        events, time = (float(each[cohort.arm == k].sum()) / copies for each in (cohort.y, cohort.exposure))
        at_risk = f"{time:,.{0 if time >= 100 else 1}f} {outcome.unit}".strip()
        lines.append(
            (cohort.arms[k].title, f"{events:,.0f}", at_risk, wording.amount(events / time, outcome))
        )
    return pd.DataFrame(lines, columns=["Arm", "Events", "Time at risk", "Crude rate"])
