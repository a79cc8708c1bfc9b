import re
from itertools import combinations

import numpy as np
import pytest

from iopl.plots.overlay import by_arm, by_benefit, overlay_notes, overlay_svg
from iopl.plots.projection import Projection, default_axes
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT
from iopl.policy import Interval, Policy, Rule
from tests.plots import samples
from tests.plots.samples import parse, words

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
        met = Policy((visible,), samples.COLUMNS).branch(cohort.covariates) == 0
        assert within(footprint.rectangles, xs, ys).tolist() == met.tolist()
        assert bool(footprint.hidden) == (visible.conditions != rule.conditions)


def drawn(*arguments, **options):
    return parse(overlay_svg(*arguments, **options))


def counts(picture):
    return {
        int(group.get("data-key")): int(group.get("data-points"))
        for group in picture.findall(".//*[@data-key]")
    }


def test_a_projection_is_dashed_starred_and_explained():
    arguments = samples.policy(), samples.cohort(), "age", "sbp"
    picture = drawn(*arguments)
    outlines = picture.findall(".//*[@data-rule]/{*}polyline")
    assert [bool(line.get("stroke-dasharray")) for line in outlines] == [False, False, True]
    assert "Rule 1Rule 2*" in words(picture)
    projection, undrawn = overlay_notes(*arguments)
    assert "rule 2 also uses Site of infarct and Atrial fibrillation" in projection
    assert undrawn.startswith("Rule 3 has no rectangle")


def test_categories_and_missing_values_are_named_on_the_axes():
    assert "not recordedfrontbacksideother" in words(drawn(samples.policy(), samples.cohort(), "site", "af"))


def test_points_and_rules_take_the_colour_of_their_arm():
    policy, cohort = samples.random_policy(np.random.default_rng(3), 6, arms=6), samples.cohort(arms=6)
    picture = drawn(policy, cohort, "age", "sbp")
    assert counts(picture) == dict(
        zip(*np.unique(policy.assign(cohort.covariates), return_counts=True), strict=True)
    )
    for rule in picture.findall(".//*[@data-rule]"):
        assert rule[0].get("stroke") == LIGHT.arm(policy.rules[int(rule.get("data-rule")) - 1].arm).color
    received = drawn(policy, cohort, "age", "sbp", marks=by_arm(cohort, cohort.arm, "Received"))
    assert counts(received) == dict(enumerate(cohort.arm_sizes))


def test_benefit_is_shaded_from_zero_in_the_colour_of_the_arm_that_it_favours():
    cohort = samples.cohort()
    benefit = cohort.covariates["age"].to_numpy() - 40
    marks = by_benefit(cohort, benefit, (1, 0))
    keys = [marks.keys[k] for k in marks.key_of_row]
    assert [key.color for key in keys] == [LIGHT.arm(int(value > 0)).color for value in benefit]
    helped = [keys[row].opacity for row in np.argsort(benefit) if benefit[row] > 0]
    assert helped == sorted(helped) != sorted(helped, reverse=True)
    for steady in (33 + benefit / 1000, 0 * benefit):
        assert len(set(by_benefit(cohort, steady, (1, 0)).key_of_row)) == 1


def test_a_large_cohort_is_sampled_and_says_so():
    arguments = samples.policy(), samples.cohort(5000), "age", "sbp"
    assert sum(counts(drawn(*arguments)).values()) == 2000
    assert "A random 2,000 of the 5,000" in overlay_notes(*arguments)[-1]
    assert sum(counts(drawn(*arguments, most_points=None)).values()) == 5000


def test_a_patient_outside_the_trial_is_in_view_and_on_the_right_side_of_a_cut_off():
    plane = Projection(samples.policy(), samples.cohort(), "age", "score", {"age": 104, "score": 81})
    assert plane.x.patient == 104 < plane.x.extent[1]
    assert plane.y.patient > plane.footprints[-1].rectangles[0][1][1]


def test_a_patient_with_one_unknown_value_is_a_line():
    picture = drawn(samples.policy(), samples.cohort(), "age", "sbp", patient={"sbp": 150})
    ends = picture.find(".//*[@data-mark='patient']/{*}polyline").get("points").split()
    assert len({end.split(",")[1] for end in ends}) == 1


def test_the_true_boundary_is_not_transposed():
    picture = drawn(samples.policy(), samples.cohort(), "age", "sbp", truth=lambda p: p["age"] - 50)
    xs, ys = zip(
        *re.findall(r"M([\d.]+),([\d.]+)", picture.find(".//*[@data-mark]/{*}path").get("d")), strict=True
    )
    assert len(set(xs)) == 1 < len(set(ys))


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
