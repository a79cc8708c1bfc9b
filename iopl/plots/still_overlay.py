"""The overlay as a still picture: for a report, and for the lookup, which redraws it at every keystroke."""

from cmath import pi, rect

from iopl.cohort.cohort import Cohort
from iopl.plots.parts import EDGE, WIDTH, legend, x_axis, y_axis
from iopl.plots.projection import MOST_POINTS, Projection
from iopl.plots.scale import Scale
from iopl.plots.style import SIDES, Theme, shorten
from iopl.plots.svg import Canvas, text_width, wrap
from iopl.policy import Policy


def patients_svg(plane: Projection, policy: Policy, cohort: Cohort, colors: Theme, width: int = WIDTH) -> str:
    canvas, styles = Canvas(width, colors), [colors.arm(side) for side in SIDES]
    arms = zip((policy.treated, policy.control), styles, strict=True)
    top = legend(
        canvas, 6, [(f"Recommended {a.title}", style.symbol, style.color, False) for a, style in arms]
    )
    top = canvas.lines(EDGE, top + 6, wrap(plane.y.title, width - 2 * EDGE, 12.5), 12.5) + 8
    left = 20 + max(text_width(label, 12) for label in plane.y.ticks().values())
    across, up = Scale(*plane.x.extent, left, width - 30), Scale(*plane.y.extent, top + 420, top)
    y_axis(canvas, up, across, plane.y.ticks())
    rows, xs, ys = plane.points(MOST_POINTS)
    with canvas.group(opacity=0.75, data_patients=len(rows)):
        treated = policy.treats(cohort.covariates)[rows]
        for style, own in zip(styles, (treated, ~treated), strict=True):
            points = zip(map(across, xs[own].tolist()), map(up, ys[own].tolist()), strict=True)
            canvas.cloud(points, style.symbol, style.color, 2.4)
    color = colors.arm(policy.inner).color
    for footprint in plane.footprints:
        for (x0, x1), (y0, y1) in footprint.rectangles:
            corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]
            dash = "dash" if footprint.hidden else "solid"
            canvas.line([(across(x), up(y)) for x, y in corners], color, 2, dash)
    for footprint, x, y in plane.labels(0.1, 0.06):
        canvas.rect(across(x) - 28, up(y) - 10, 56, 20, color, rx=3)
        canvas.text(across(x), up(y), footprint.label, 12, colors.paper, "middle", bold=True)
    ticks = plane.x.ticks()
    if plane.x.lanes is not None:
        letters = max(3, int((across.end - across.start) / len(ticks) / 6.5))
        ticks = {place: shorten(label, letters) for place, label in ticks.items()}
    bottom = x_axis(canvas, across, up.start, plane.x.title, ticks)
    _patient(canvas, plane, across, up)
    return canvas.svg(bottom + 6, "Patients and rules on two covariates")


def _patient(canvas: Canvas, plane: Projection, across: Scale, up: Scale) -> None:
    """A star, or a line across the plot if only one of the two values is known."""
    x, y, colors = plane.x.patient, plane.y.patient, canvas.theme
    if x is not None and y is not None:
        centre = complex(across(x), up(y))
        corners = [centre - 1j * rect(6 if k % 2 else 14, k * pi / 5) for k in range(10)]
        points = " ".join(f"{c.real:.1f},{c.imag:.1f}" for c in corners)
        canvas.shape("polygon", points=points, fill=colors.ink, stroke=colors.paper, data_mark="patient")
    elif x is not None:
        canvas.line([(across(x), up.start), (across(x), up.end)], colors.ink, 2.5, "dot")
    elif y is not None:
        canvas.line([(across.start, up(y)), (across.end, up(y))], colors.ink, 2.5, "dot")
