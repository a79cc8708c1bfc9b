import subprocess
import sys
from xml.etree import ElementTree

import pytest

from iopl.plots.chart import Axis, Chart, Points, chart_svg
from iopl.plots.chart.interactive import plotly_figure
from iopl.plots.style import DARK
from tests.plots.chart_samples import HOSTILE, bars, curves, plane, ratios


def drawn(chart, mark):
    root = ElementTree.fromstring(chart_svg(chart))
    return [shape for group in root.iterfind(f".//*[@data-mark='{mark}']") for shape in group]


def corners(shape):
    return [tuple(map(float, point.split(","))) for point in shape.get("points").split()]


def test_a_log_axis_spaces_ratios_evenly_and_rows_read_from_the_top():
    women, men = map(corners, drawn(ratios(), "intervals"))
    assert women[1][0] - women[0][0] == pytest.approx(men[1][0] - men[0][0], abs=0.2)
    assert women[0][1] < men[0][1]
    layout = plotly_figure(ratios()).layout
    assert (layout.xaxis.type, layout.xaxis.range, layout.yaxis.range) == ("log", (-1, 1), (1.5, -0.5))


def test_steps_gaps_and_cells_are_the_same_in_both_renderings():
    cells, band, line = plotly_figure(curves()).data
    [start, held, dropped, *_] = corners(drawn(curves(), "line")[0])
    assert (start[1], held[0], line.line.shape) == (held[1], dropped[0], "hv")
    assert len(drawn(curves(), "band")) == band.x.count(None) == 2
    assert [cell.get("fill-opacity") for cell in drawn(curves(), "heatmap")] == ["0.5", "1", "0.25"]
    assert (cells.zmin, cells.zmax) == (-2, 2)


def test_bars_start_at_zero_and_an_open_rectangle_stops_at_the_plot_s_edge():
    up, down = ({side: float(bar.get(side)) for side in ("y", "height")} for bar in drawn(bars(), "bars"))
    assert up["height"] == pytest.approx(3 * down["height"], abs=0.05)
    assert up["y"] + up["height"] == pytest.approx(down["y"], abs=0.05)
    assert min(plotly_figure(bars()).data[1].x) == -0.5


def test_users_text_stays_text():
    chart = plane(HOSTILE)
    assert HOSTILE in ElementTree.fromstring(chart_svg(chart)).itertext()
    figure = str(plotly_figure(chart).to_dict())
    assert not any(sign in figure for sign in ("<a", "%{", "$"))


def test_the_dark_theme_has_its_own_colours():
    assert plotly_figure(plane(), DARK).data[0].marker.color == DARK.arm(1).color


def test_a_chart_with_no_values_still_has_axes():
    chart = Chart("Empty", "", Axis("Across"), Axis(log=True), [Points([], [])])
    assert "Across" in chart_svg(chart)
    assert plotly_figure(chart).layout.xaxis.range == (-1, 1)


def test_the_report_does_not_import_plotly():
    code = "import sys, iopl.report.document, iopl.lookup.what_if_chart; sys.exit('plotly' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
