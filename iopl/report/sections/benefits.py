"""A figure of how much better one arm did than another. In each of them, further right is better."""

from collections.abc import Sequence
from functools import partial

from iopl.cohort.cohort import Cohort
from iopl.evidence.subgroups import Contrast
from iopl.outcome import Outcome
from iopl.plots.forest import forest_svg
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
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
    outcome: Outcome | None = None,
) -> Figure:
    """`suffix` ends the title, and says whether harms are counted. If so, give the net `outcome`."""
    outcome = outcome or cohort.outcome
    arm, other = (shorten(cohort.arms[k].title, 60) for k in contrast)
    title = f"Benefit of {arm} over {other}{outcome_unit(outcome)}{suffix}"
    sides = (f"Favours {other}", f"Favours {arm}")
    if any(row.heading for row in rows):
        # Subgroups under headings are a table to read down, and are too many for a chart.
        draw = partial(forest_svg, rows, outcome, title, sides, reference)
        return Figure(name, draw)
    return Figure.of(name, intervals_chart(rows, outcome, title, sides=sides, reference=reference))
