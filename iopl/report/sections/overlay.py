"""Where the patients fall."""

from typing import Literal

from iopl.evidence.forest import estimated_benefit
from iopl.plots.overlay import Truth, by_arm, by_benefit, overlay_notes, overlay_svg
from iopl.plots.projection import MOST_POINTS, default_axes
from iopl.report.sections.section import Figure, Section
from iopl.report.showing import Showing, main_contrast

Colouring = Literal["rules", "benefit", "received"]


def colourings(showing: Showing) -> list[Colouring]:
    """Those that say something, the most telling first."""
    offered: dict[Colouring, bool] = {
        "rules": bool(showing.policy.rules),
        "benefit": showing.result.estimates is not None,
        "received": True,
    }
    return [name for name, says_something in offered.items() if says_something]


def usual_axes(showing: Showing) -> tuple[str, str]:
    found = showing.result.heterogeneity
    known = {column.name for column in showing.policy.columns}
    return default_axes(showing.policy, [name for name in found.modifiers if name in known] if found else ())


def where_patients_fall(
    showing: Showing,
    axes: tuple[str, str] | None = None,
    colouring: Colouring | None = None,
    *,
    truth: Truth | None = None,
    most_points: int | None = MOST_POINTS,
    shared: bool = False,
) -> Section:
    """`shared` is for a report, whose reader may not be allowed to see single patients."""
    result, policy, cohort = showing.result, showing.policy, showing.cohort
    (x, y), colouring = axes or usual_axes(showing), colouring or colourings(showing)[0]
    marks, notes = None, overlay_notes(policy, cohort, x, y, most_points)
    if colouring == "received":
        marks = by_arm(cohort, cohort.arm, "The arm received")
    elif colouring == "benefit" and result.estimates:
        contrast = main_contrast(result)
        marks = by_benefit(cohort, estimated_benefit(cohort, result.estimates, contrast), contrast)
        caveat = "The estimates are for similar patients, and are shrunken towards the average."
        if result.heterogeneity and not result.heterogeneity.varies:
            caveat += " Benefit was not shown to vary, so any pattern here may be chance."
        notes.insert(0, caveat)
    lead = f"Each mark is a patient{', and each rectangle a rule' if policy.rules else ''}."
    figure = Figure(
        "patients",
        lambda width: overlay_svg(
            policy, cohort, x, y, width=width, marks=marks, truth=truth, most_points=most_points
        ),
    )
    sharing = " Share this report only with people who may see the data." if shared else ""
    return Section("Where the patients fall", lead + sharing, (figure,), note=" ".join(notes))
