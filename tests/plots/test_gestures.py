from itertools import permutations

import numpy as np
import pytest

from iopl.plots.gestures import CutOff, dragged_cut_offs, dragged_rules, selected_conditions
from iopl.plots.projection import Projection
from iopl.policy import Categories, Interval, Policy, Rule
from tests.plots import samples

COHORT, POLICY = samples.cohort(), samples.policy()
ALL = (-1e3, 1e3)


def selected(x, y, across, up=ALL):
    return selected_conditions(POLICY, COHORT, x, y, across, up)


def test_a_box_snaps_to_round_values_and_is_open_past_the_last_patient():
    assert selected("age", "sbp", (74.4, 92)) == (Interval("age", low=75),)
    assert selected("age", "af", (49.3, 62.3)) == (Interval("age", 50, 62),)
    assert selected("age", "sbp", ALL) == ()


def test_a_box_takes_categories_lanes_and_missing_values():
    assert selected("site", "score", (-1.2, 1.3), (0.7, 2.2)) == (
        Categories("site", ("front", "back"), missing=True),
        Interval("score", 70, 90),
    )
    assert selected("site", "age", (1.1, 1.3)) == (Categories("site", ("back",)),)
    lane = Projection(POLICY, COHORT, "sbp", "age").x.missing
    assert selected("sbp", "age", lane) == (Interval("sbp", missing=True, only_missing=True),)


@pytest.mark.parametrize(("x", "y"), list(permutations(["site", "af", "score"], 2)))
def test_a_box_over_lanes_holds_the_patients_whose_lanes_it_covers(x, y):
    rng, plane = np.random.default_rng(0), Projection(POLICY, COHORT, x, y)
    for _ in range(20):
        ends = [np.sort(rng.choice(np.unique(axis.centres), 2)) for axis in (plane.x, plane.y)]
        conditions = selected(x, y, *(tuple(pair + np.array([-0.3, 0.3])) for pair in ends))
        held = Policy((Rule(conditions),), samples.COLUMNS).branch(COHORT.covariates) == 0
        (x0, x1), (y0, y1) = ends
        across, up = plane.x.centres, plane.y.centres
        assert held.tolist() == ((x0 <= across) & (across <= x1) & (y0 <= up) & (up <= y1)).tolist()


def dragged(rule, x, y, part=0, **edges):
    return dragged_rules(samples.policy([rule]), COHORT, x, y, f"0 {part}", edges)[0].conditions


def test_a_dragged_edge_moves_adds_or_drops_one_cut_off():
    rule, pressure = samples.RULES[0], samples.RULES[0].conditions[1]
    assert dragged_cut_offs(POLICY, COHORT, "age", "sbp", "0 1", {"x1": 75.6}) == [
        CutOff(0, "age", "high", 75)
    ]
    assert dragged(rule, "age", "sbp", 1, x1=75.6) == (Interval("age", 45, 75), pressure)
    assert dragged(rule, "age", "sbp", 1, x0=10) == (Interval("age", high=70.5), pressure)
    assert dragged(rule, "age", "sbp", 1, y0=119.5)[1] == Interval("sbp", 120, 140, missing=True)
    assert dragged(rule, "age", "score", y1=1.6)[2] == Interval("score", high=80)
    at_least = Rule((Interval("age", low=60, includes_low=True),))
    assert dragged(at_least, "age", "af", x0=70.2) == (Interval("age", low=70, includes_low=True),)


def test_the_lane_of_missing_values_and_a_rule_that_has_gone_cannot_be_dragged():
    assert dragged_cut_offs(POLICY, COHORT, "age", "sbp", "0 0", {"y1": 120}) == []
    assert dragged_cut_offs(POLICY, COHORT, "age", "sbp", "7 0", {"x1": 50}) == []


def test_a_dragged_edge_takes_in_or_lets_go_of_categories():
    rule = Rule((Categories("site", ("front", "side")),))
    assert dragged(rule, "site", "age", 1, x1=3.3) == (Categories("site", ("front", "side", "other")),)
    assert dragged(rule, "site", "age", 1, x0=0.6) == (Categories("site", ("front", "back", "side")),)
    assert dragged(Rule((Interval("age", low=60),)), "af", "age", x0=0.5)[1] == Categories("af", ("1",))
    assert dragged(Rule((Interval("age", low=60),)), "site", "age", x1=-1)[1].values == ("front",)
