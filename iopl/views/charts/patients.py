"""The overlay as a still picture, for a report that was asked to show single patients."""

from iopl.data.cohort import Cohort
from iopl.policy import Policy
from iopl.views.charts.parts import EDGE, WIDTH, legend, x_axis, y_axis
from iopl.views.projection import MOST_POINTS, Projection
from iopl.views.scale import Scale
from iopl.views.style import SIDES, Theme
from iopl.views.svg import Canvas, text_width, wrap


def patients_svg(plane: Projection, policy: Policy, cohort: Cohort, colors: Theme) -> str:
    canvas, styles = Canvas(WIDTH, colors), [colors.arm(side) for side in SIDES]
    arms = zip((policy.treated, policy.control), styles, strict=True)
    top = legend(
        canvas, 6, [(f"Recommended {a.title}", style.symbol, style.color, False) for a, style in arms]
    )
    top = canvas.lines(EDGE, top + 6, wrap(plane.y.title, WIDTH - 2 * EDGE, 12.5), 12.5) + 8
    left = 20 + max(text_width(label, 12) for label in plane.y.ticks().values())
    across, up = Scale(*plane.x.extent, left, WIDTH - 30), Scale(*plane.y.extent, top + 420, top)
    y_axis(canvas, up, across, plane.y.ticks())
    rows, xs, ys = plane.points(MOST_POINTS)
    with canvas.group(opacity=0.75, data_patients=len(rows)):
        for x, y, treated in zip(xs, ys, policy.treats(cohort.covariates)[rows].tolist(), strict=True):
            canvas.marker(across(x), up(y), styles[not treated].symbol, styles[not treated].color, 2.4)
    color = colors.arm(policy.inner).color
    for footprint in plane.footprints:
        for (x0, x1), (y0, y1) in footprint.rectangles:
            corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]
            dash = "dash" if footprint.hidden else "solid"
            canvas.line([(across(x), up(y)) for x, y in corners], color, 2, dash)
    for footprint, x, y in plane.labels(0.1, 0.06):
        canvas.rect(across(x) - 28, up(y) - 10, 56, 20, color, rx=3)
        canvas.text(across(x), up(y), footprint.label, 12, colors.paper, "middle", bold=True)
    bottom = x_axis(canvas, across, up.start, plane.x.title, plane.x.ticks())
    return canvas.svg(bottom + 6, "Patients and rules on two covariates")
