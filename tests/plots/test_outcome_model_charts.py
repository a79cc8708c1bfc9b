from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from iopl.evidence.calibration_wording import calibration_sentence
from iopl.lookup.what_if_chart import what_if_chart
from iopl.plots.calibration import benefit_calibration_chart, outcome_calibration_chart
from iopl.plots.chart import Band, Line, Points, Reference, chart_svg
from iopl.policy import Categories, Interval, Rule
from iopl.report.sections.calibration import how_well_it_predicts
from tests.outcome_model.fitted import fit, trial


@cache
def policy(kind="binary"):
    rule = Rule((Interval("age", low=70), Categories("grade", ("II", "III"))))
    return replace(fit(trial(kind, 1500, arms=3), kind)[0], rules=(rule,))


def marks(chart, kind):
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def references(chart):
    return {mark.name: mark.value for mark in marks(chart, Reference)}


def test_the_curves_are_what_the_policy_expects_with_the_other_values_as_entered():
    chart = what_if_chart(policy(), {"age": 66.5, "shock": "yes"}, "age")
    for arm, line, band in zip(policy().arms, marks(chart, Line), marks(chart, Band), strict=True):
        expected = 100 * policy().expected(pd.DataFrame({"age": line.x, "shock": "yes"}))
        np.testing.assert_allclose(line.y, expected[arm.name])
        np.testing.assert_allclose(band.high, expected[f"{arm.name} high"])
        assert line.y[-1] > line.y[0]
    assert references(chart) == {"This patient": 66.5, "Cut-off in the rules": 70}


def test_categories_stand_side_by_side():
    chart = what_if_chart(policy(), {"age": 50, "grade": "III"}, "grade")
    expected = policy().expected(pd.DataFrame({"age": 50, "grade": ["I", "II", "III"]}))
    np.testing.assert_allclose(marks(chart, Points)[2].y, 100 * expected[policy().arms[2].name])
    assert references(chart) == {"This patient": 2, "Cut-off in the rules": 0.5}


def test_no_value_marks_no_patient_and_an_impossible_one_draws_no_curve():
    assert "This patient" not in references(what_if_chart(policy(), {}, "age"))
    chart = what_if_chart(policy(), {"marker": 9000}, "age")
    assert np.isnan(marks(chart, Line)[0].y).all()
    assert "no estimate" in chart_svg(chart)
    assert "nan" not in chart_svg(chart)


def test_a_time_to_an_event_also_has_the_share_free_of_it():
    time, share = (marks(what_if_chart(policy("survival"), {}, "age", link), Line)[0].y for link in (0, 1))
    assert time.max() <= 2 < share.max() <= 100


def test_calibration_is_drawn_in_100_and_fewer_events_are_a_benefit():
    model, arms = policy().model, policy().arms
    [points] = marks(outcome_calibration_chart(model, arms), Points)
    np.testing.assert_allclose(points.y, [100 * group.observed for group in model.calibration.outcome])
    [points] = marks(benefit_calibration_chart(model, arms, 2), Points)
    assert sorted(points.y) == pytest.approx(sorted(-100 * g.observed for g in model.calibration.benefit[1]))
    assert len(how_well_it_predicts(policy()).figures) == 3


@pytest.mark.parametrize(
    ("found", "said", "unsaid"),
    [
        ({"c_statistic": 0.81}, "81 times in 100", "weak"),
        ({"c_statistic": 0.55}, "That is weak", "too high"),
        ({"c_statistic": 0.81, "miscalibrated": True}, "too high or too low", "weak"),
        ({"c_statistic": None, "r_squared": 0.4}, "explained 40%", "weak"),
        ({"c_statistic": None, "r_squared": -0.03}, "explained none", "-"),
    ],
)
def test_the_sentence_says_how_far_to_trust_the_model(found, said, unsaid):
    model = policy().model
    calibration = replace(model.calibration, **{"miscalibrated": False, **found})
    sentence = calibration_sentence(replace(model, calibration=calibration))
    assert said in sentence
    assert unsaid not in sentence
    assert "far harder" in sentence


def test_an_unchecked_model_is_called_so():
    section = how_well_it_predicts(replace(policy(), model=replace(policy().model, calibration=None)))
    assert "too small to check" in section.lead
    assert not section.figures
