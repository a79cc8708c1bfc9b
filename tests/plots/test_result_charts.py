import numpy as np
import pytest

from iopl.evidence.findings import Estimate
from iopl.evidence.survival_curves import survival_curve
from iopl.plots.chart import Bars, Label, Line, Points
from iopl.plots.intervals import Row, intervals_chart
from iopl.plots.shares import GroupShares, shares_chart
from iopl.plots.survival import survival_chart
from iopl.plots.training_curve import training_curve_chart
from iopl.policy import Arm
from tests.trials import small_result


def marks(chart, kind):
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def test_a_row_keeps_all_of_a_long_name_and_gives_its_values_on_hover():
    name = "Against giving the new treatment to as many patients, chosen at random"
    rows = [Row(name, "", Estimate(0.25, 0.1, 0.4)), Row("Few", "", "Too few patients")]
    chart = intervals_chart(rows, small_result("binary").cohort.outcome, "Benefit", sides=("worse", "better"))
    (point,) = marks(chart, Points)
    assert list(point.x) == [25]
    assert point.hover[0].startswith(f"{name}\n+25")
    assert "95% interval: +10" in point.hover[0]
    written = "".join(label.text for label in marks(chart, Label))
    assert name in written
    assert "Too few patients" in written
    assert chart.x_limits[0] < 0 < 40 < chart.x_limits[1]


def test_a_survival_curve_agrees_with_a_plain_product_limit():
    cohort = small_result("survival").cohort
    own = np.asarray(cohort.arm == 1)
    curve = survival_curve(cohort, own, np.ones(len(cohort)))
    (line,) = marks(survival_chart({1: curve}, cohort, "Free of the event"), Line)
    time, event = cohort.y[own], cohort.event[own].astype(bool)
    for at, share, words in list(zip(line.x, line.y, line.hover, strict=True))[:-1:10]:
        days = np.unique(time[event & (time <= at)])
        plain = np.prod([1 - (event & (time == day)).sum() / (time >= day).sum() for day in days])
        assert share == pytest.approx(100 * plain)
        assert words.endswith(f"{share:.1f}%, {(time >= at).sum()} at risk")


def test_the_arms_shares_are_stacked():
    groups = [GroupShares("All", 10, (0.2, 0.3, 0.5)), GroupShares("Old", 4, (0, 0.75, 0.25))]
    bars = marks(shares_chart(groups, [Arm(k, f"Arm {k}") for k in range(3)], "Shares"), Bars)
    assert [list(each.base) for each in bars] == [[0, 0], [0.2, 0], [0.5, 0.75]]
    assert bars[1].hover[1].startswith("Old (4 patients)\n75.0%")


def test_the_training_curves_axes_hold_still_from_one_poll_to_the_next():
    first, second = (training_curve_chart([(0.5, 1), (2, 3)], [(1, 5)], now) for now in (12, 13))
    assert (first.x_limits, first.y_limits) == (second.x_limits, second.y_limits)
    assert [line.x[-1] for line in marks(second, Line)] == [13, 13]
