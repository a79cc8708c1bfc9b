import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from iopl.plots.chart import HeatMap, Label, Points, Rectangle, Reference, chart_svg
from iopl.plots.chart.interactive import plotly_figure, plotly_traces
from iopl.plots.overlay import overlay_chart, overlay_notes
from iopl.plots.projection import Projection, default_axes
from iopl.plots.scale import Scale
from iopl.plots.shading import Benefit, benefit_of
from iopl.plots.style import LIGHT
from iopl.policy import Arm, Interval, Policy, Rule
from tests.plots import samples
from tests.plots.samples import parse, words
from tests.trials import small_result

NAMES = [column.name for column in samples.COLUMNS]


def within(rectangles, xs, ys):
    return np.any(
        [(x0 <= xs) & (xs <= x1) & (y0 <= ys) & (ys <= y1) for (x0, x1), (y0, y1) in rectangles], axis=0
    )


@pytest.mark.parametrize(("x", "y"), list(combinations(NAMES, 2)))
def test_a_point_lies_in_a_rectangle_exactly_when_it_meets_the_conditions_on_those_axes(x, y):
    cohort, policy = samples.cohort(), samples.random_policy(np.random.default_rng(1), 12)
    plane = Projection(policy, cohort, x, y)
    xs, ys = plane.positions(cohort.first_rows)
    assert plane.footprints
    for footprint in plane.footprints:
        rule = policy.rules[footprint.rule - 1]
        visible = Rule(tuple(c for c in rule.conditions if c.column in (x, y)))
        met = Policy((visible,), samples.COLUMNS).branch(cohort.covariates) == 0
        assert within(footprint.rectangles, xs, ys).tolist() == met.tolist()
        assert bool(footprint.hidden) == (visible.conditions != rule.conditions)


def marks(chart, kind):
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def rows_by_colour(chart):
    return {mark.color: sorted(map(int, mark.ids)) for mark in marks(chart, Points) if mark.ids}


def by_arm(arms):
    return {LIGHT.arm(arm).color: np.flatnonzero(arms == arm).tolist() for arm in np.unique(arms)}


def test_a_projection_is_dashed_starred_and_explained():
    arguments = samples.policy(), samples.cohort(), "age", "sbp"
    chart = overlay_chart(*arguments)
    assert [mark.dash for mark in marks(chart, Rectangle)] == ["solid", "solid", "dash"]
    assert "Rule 1Rule 2*" in words(parse(chart_svg(chart)))
    projection, undrawn = overlay_notes(*arguments)
    assert "rule 2 also uses Site of infarct and Atrial fibrillation" in projection
    assert undrawn.startswith("Rule 3 has no rectangle")


def test_categories_and_missing_values_are_named_on_the_axes():
    chart = overlay_chart(samples.policy(), samples.cohort(), "site", "af")
    assert "not recordedfrontbacksideother" in words(parse(chart_svg(chart)))


def test_points_and_rules_take_the_colour_of_their_arm():
    policy, cohort = samples.random_policy(np.random.default_rng(3), 6, arms=6), samples.cohort(arms=6)
    chart = overlay_chart(policy, cohort, "age", "sbp", draggable=True)
    assert rows_by_colour(chart) == by_arm(policy.assign(cohort.covariates))
    assert marks(chart, Rectangle)
    for rectangle in marks(chart, Rectangle):
        assert rectangle.color == LIGHT.arm(policy.rules[int(rectangle.id.split()[0])].arm).color
    assert rows_by_colour(overlay_chart(policy, cohort, "age", "sbp", received=True)) == by_arm(cohort.arm)
    assert rows_by_colour(overlay_chart(samples.policy([], arms=6), cohort, "age", "af")) == by_arm(
        cohort.arm
    )


def test_a_highlight_lights_only_those_whom_no_earlier_rule_takes():
    cohort = samples.cohort()
    age, sbp, site, af, _ = (cohort.covariates[name] for name in NAMES)
    first = (age > 45) & (age <= 70.5) & ~(sbp > 140)
    second = site.isin(["front", "side"]) & (af == "1") & (age > 60)
    lit = rows_by_colour(overlay_chart(samples.policy(), cohort, "age", "sbp", highlight=1))
    assert (first & second).any()
    assert lit[LIGHT.arm(1).color] == np.flatnonzero(second & ~first).tolist()
    assert lit[LIGHT.line] == np.flatnonzero(~second | first).tolist()


def test_hover_gives_a_patients_own_values_as_plain_text():
    cohort = samples.cohort()
    cohort = replace(cohort, arms=(Arm(0, "<b>%{x}"), cohort.arms[1]))
    chart = overlay_chart(samples.policy(), cohort, "age", "site")
    for trace in plotly_figure(chart).data[:2]:
        for row, age, site, *_ in trace.customdata:
            own = cohort.covariates.iloc[int(row)].fillna("not recorded")
            assert (float(age), site) == (own["age"], own["site"])
    sent = json.dumps(plotly_traces(chart, LIGHT), allow_nan=False)
    assert "&lt;b&gt;&#37;{x}" in sent and "<b>" not in sent


def test_a_selection_with_a_hidden_condition_says_so():
    arguments, old = (samples.policy([]), samples.cohort(), "age", "af"), Interval("age", low=75)
    chart = overlay_chart(*arguments, selection=(old,))
    assert (marks(chart, Rectangle)[0].x[0], marks(chart, Label)[0].text) == (75, "Selected")
    chart = overlay_chart(*arguments, selection=(old, Interval("sbp", low=140)))
    assert marks(chart, Label)[0].text == "Selected in part"


def test_benefit_is_shaded_from_zero_in_the_colour_of_the_arm_that_it_favours():
    cohort = samples.cohort()
    age = cohort.covariates["age"].to_numpy()

    def shading(values, y="af", **options):
        benefit = Benefit(values, (1, 0), **options)
        return marks(overlay_chart(samples.policy(), cohort, "age", y, benefit=benefit), HeatMap)[0]

    cells = shading(age - 40)
    middles = (cells.x[1:] + cells.x[:-1]) / 2
    assert cells.values[0] == pytest.approx(middles - 40, abs=5)
    assert [cells.shade(value)[0] for value in cells.values[0, [0, -1]]] == [
        LIGHT.arm(k).color for k in (0, 1)
    ]
    assert min(cells.key) < 0 < max(cells.key)
    steady = shading(33 + age / 1000)
    assert steady.shade(np.nanmin(steady.values))[1] > 0.99
    assert not np.nan_to_num(shading(0 * age).values).any()
    unshown = shading(age - 40, varies=False)
    assert np.nanmin(unshown.values) == np.nanmax(unshown.values) == pytest.approx(age.mean() - 40, abs=1e-3)
    diagonal = shading(age, "age").values
    assert np.array_equal(np.isfinite(diagonal), np.eye(len(diagonal)))


def test_the_shading_is_net_of_a_least_benefit_and_needs_estimates():
    result = small_result()
    costly = replace(result, settings=replace(result.settings, min_benefit=0.5))
    assert benefit_of(costly).values == pytest.approx(benefit_of(result).values - 0.5)
    assert benefit_of(replace(result, estimates=None)) is None


def test_a_large_cohort_is_sampled_over_the_density_of_everyone_and_says_so():
    arguments = samples.policy(), samples.cohort(5000), "age", "sbp"
    chart = overlay_chart(*arguments)
    assert chart.patients == 1000
    assert "A random 1,000 of the 5,000" in overlay_notes(*arguments)[-1]
    (density,) = marks(chart, HeatMap)
    assert sum(int(text.split()[0]) for text in density.hover if text) == 5000
    assert "Patients in each cell" in words(parse(chart_svg(chart)))
    assert "Patients in each cell" in plotly_figure(chart).layout.annotations[-1].text
    assert overlay_chart(*arguments, most_points=None).patients == 5000


def test_a_patient_outside_the_trial_is_in_view_and_on_the_right_side_of_a_cut_off():
    plane = Projection(samples.policy(), samples.cohort(), "age", "score", {"age": 104, "score": 81})
    assert plane.x.patient == 104 < plane.x.extent[1]
    assert plane.y.patient > plane.footprints[-1].rectangles[0][1][1]


def test_a_patient_with_one_unknown_value_is_a_line():
    chart = overlay_chart(samples.policy(), samples.cohort(), "age", "sbp", patient={"sbp": 150})
    assert [(line.axis, line.value) for line in marks(chart, Reference)] == [("y", 150)]


def test_the_true_boundary_is_not_transposed():
    chart = overlay_chart(samples.policy(), samples.cohort(), "age", "sbp", truth=lambda p: p["age"] - 50)
    boundary = chart.legend["True boundary"]
    assert len(set(boundary.x)) == 1 < len(set(boundary.y))


def test_labels_of_rules_in_one_place_do_not_hide_each_other():
    policy = samples.policy([Rule((Interval("age", low=40),))] * 4)
    labels = Projection(policy, samples.cohort(), "age", "sbp").labels(0.1, 0.07)
    assert len({(x, y) for _, x, y in labels}) == 4


def test_default_axes_are_the_most_used_and_then_numbers():
    assert default_axes(samples.policy(samples.RULES[::-1])) == ("age", "score")
    assert default_axes(samples.policy([])) == ("age", "sbp")
    assert default_axes(Policy((), samples.COLUMNS[:1])) == ("age", "age")


@pytest.mark.parametrize("values", [[0, 0], [5], [-3e-9, 2e-9], [0.1, 0.1003], [-2e12, 7e12], [1e6, 1e6 + 1]])
def test_any_values_get_distinct_ticks(values):
    labels = list(Scale.around(values, 0, 100).ticks().values())
    assert 2 <= len(set(labels)) == len(labels) <= 7
