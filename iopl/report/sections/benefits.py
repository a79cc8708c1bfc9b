"""A figure of how much better one arm did than another. In each of them, further right is better."""

from collections.abc import Sequence

from iopl.cohort.cohort import Cohort
from iopl.evidence.subgroups import Contrast
from iopl.plots.intervals import Row, intervals_svg, outcome_unit
from iopl.plots.style import shorten
from iopl.report.sections.section import Figure

TOO_FEW = "Too few patients"


def benefit_figure(
    name: str,
    rows: Sequence[Row],
    cohort: Cohort,
    contrast: Contrast,
    reference: tuple[str, float] | None = None,
    *,
    suffix: str,
) -> Figure:
    """`suffix` ends the title, and says whether harms and costs are counted."""
    arm, other = (shorten(cohort.arms[k].title, 60) for k in contrast)
    title = f"Benefit of {arm} over {other}{outcome_unit(cohort.outcome)}{suffix}"
    sides = (f"Favours {other}", f"Favours {arm}")
    return Figure(
        name,
        lambda width: intervals_svg(
            rows, cohort.outcome, title, width=width, sides=sides, reference=reference
        ),
    )
