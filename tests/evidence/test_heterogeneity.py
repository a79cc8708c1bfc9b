"""Whether benefit varies is a question apart from whether tailoring helps."""

import numpy as np
import pytest

from tests.trials import analyze, planted_trial, small_result


def test_benefit_can_vary_while_one_arm_is_best_for_all():
    table = planted_trial(1200, effect=0)
    benefit = 0.8 + 0.03 * (table["age"] - 30)
    result = analyze(table.assign(score=table["score"] + benefit * (table["arm"] == "drug")))
    found = result.heterogeneity
    assert (result.verdict, result.policy.rules) == ("not_shown", ())
    assert (found.varies, found.modifiers[0]) == (True, "age")
    assert result.to_dict()["heterogeneity"]["p_value"] < 0.01
    truth = [part.mean() for part in np.array_split(np.sort(benefit), 4)]
    for quarters in (found.by_benefit, found.by_risk):  # Older patients also have the worse outlook.
        assert [quarter.patients for quarter in quarters] == [300] * 4
        assert [quarter.effect.estimate for quarter in quarters] == pytest.approx(truth, abs=0.3)


def test_without_an_effect_no_covariate_is_named():
    found = small_result(effect=0).heterogeneity
    assert (found.varies, found.modifiers) == (False, ())


def test_the_direct_method_does_not_make_benefit_seem_to_vary():
    direct = analyze(planted_trial(effect=0), method="dm")
    assert direct.heterogeneity.p_value == pytest.approx(small_result(effect=0).heterogeneity.p_value)
