from itertools import combinations

import numpy as np
import pytest

from iopl.plots.overlay import default_axes, overlay, overlay_notes
from iopl.plots.projection import Projection
from iopl.plots.scale import Scale
from iopl.policy import Interval, Policy, Rule
from tests.plots import samples

NAMES = [column.name for column in samples.COLUMNS]


def within(rectangles, xs, ys):
    return np.any(
        [(x0 <= xs) & (xs <= x1) & (y0 <= ys) & (ys <= y1) for (x0, x1), (y0, y1) in rectangles], axis=0
    )


@pytest.mark.parametrize(("x", "y"), list(combinations(NAMES, 2)))
def test_a_point_lies_in_a_rectangle_exactly_when_it_meets_the_conditions_on_those_axes(x, y):
    cohort, policy = samples.cohort(), samples.random_policy(np.random.default_rng(1), 12)
    plane = Projection(policy, cohort, x, y)
    _, xs, ys = plane.points(None)
    assert plane.footprints
    for footprint in plane.footprints:
        rule = policy.rules[footprint.rule - 1]
        visible = Rule(tuple(c for c in rule.conditions if c.column in (x, y)))
        met = Policy((visible,), samples.COLUMNS).treats(cohort.covariates)
        assert within(footprint.rectangles, xs, ys).tolist() == met.tolist()
        assert bool(footprint.hidden) == (visible.conditions != rule.conditions)


def test_a_projection_is_dashed_starred_and_explained():
    arguments = samples.policy(), samples.cohort(), "age", "sbp"
    layout = overlay(*arguments).layout
    assert [shape.line.dash for shape in layout.shapes] == ["solid", "solid", "dash"]
    assert [label.text for label in layout.annotations] == ["<b>Rule 1</b>", "<b>Rule 2*</b>"]
    projection, undrawn = overlay_notes(*arguments)
    assert "rule 2 also uses Site of infarct and Atrial fibrillation" in projection
    assert undrawn.startswith("Rule 3 has no rectangle")


def test_categories_and_missing_values_are_named_on_the_axes():
    layout = overlay(samples.policy(), samples.cohort(), "site", "af").layout
    assert layout.xaxis.ticktext == ("not recorded", "front", "back", "side", "other")
    assert layout.yaxis.ticktext == ("no", "yes")


def test_points_are_marked_by_the_arm_recommended_or_received():
    policy, cohort = samples.policy(inner="control"), samples.cohort()
    ages = cohort.covariates["age"]
    for received, treated in ((False, policy.predict(cohort.covariates) == 1), (True, cohort.is_treated)):
        first, second = overlay(policy, cohort, "age", "sbp", received=received).data
        assert (first.x.tolist(), second.x.tolist()) == (ages[treated].tolist(), ages[~treated].tolist())
        assert first.marker.symbol != second.marker.symbol


def test_a_large_cohort_is_sampled_and_says_so():
    arguments = samples.policy(), samples.cohort(19_000), "age", "sbp"
    assert sum(len(trace.x) for trace in overlay(*arguments).data) == 2000
    assert "A random 2,000 of the 19,000" in overlay_notes(*arguments)[-1]
    assert sum(len(trace.x) for trace in overlay(*arguments, most_points=None).data) == 19_000


def test_a_patient_outside_the_trial_is_in_view_and_on_the_right_side_of_a_cut_off():
    figure = overlay(samples.policy(), samples.cohort(), "age", "score", patient={"age": 104, "score": 81})
    star, rule_three = figure.data[-1], figure.layout.shapes[-1]
    assert star.x == (104,)
    assert figure.layout.xaxis.range[1] > 104
    assert star.y[0] > rule_three.y1


def test_a_patient_with_one_unknown_value_is_a_line():
    line = overlay(samples.policy(), samples.cohort(), "age", "sbp", patient={"sbp": 150}).data[-1]
    assert (line.mode, line.y) == ("lines", (150, 150))


def test_the_true_boundary_is_not_transposed():
    figure = overlay(samples.policy(), samples.cohort(), "age", "sbp", truth=lambda p: p["age"] - 50)
    boundary = figure.data[-1]
    assert np.allclose(boundary.z, np.tile(boundary.x - 50, (len(boundary.y), 1)), atol=1e-4)


def test_labels_of_rules_in_one_place_do_not_hide_each_other():
    policy = samples.policy([Rule((Interval("age", low=40),))] * 4)
    labels = overlay(policy, samples.cohort(), "age", "sbp").layout.annotations
    assert len({(label.x, label.y) for label in labels}) == 4


def test_default_axes_are_the_most_used_and_then_numbers():
    assert default_axes(samples.policy(samples.RULES[::-1])) == ("age", "score")
    assert default_axes(samples.policy([])) == ("age", "sbp")
    assert default_axes(Policy((), samples.COLUMNS[:1])) == ("age", "age")


@pytest.mark.parametrize("values", [[0, 0], [5], [-3e-9, 2e-9], [0.1, 0.1003], [-2e12, 7e12], [1e6, 1e6 + 1]])
def test_any_values_get_distinct_ticks(values):
    labels = list(Scale.around(values, 0, 100).ticks().values())
    assert 2 <= len(set(labels)) == len(labels) <= 7
