from dataclasses import replace

import numpy as np
import pytest

from iopl.analysis import score
from iopl.report.empirical_value import empirical_value
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.values import value_rows
from tests.trials import planted_trial, small_result


@pytest.mark.parametrize("size", [{"rules": 1}, {}])
def test_under_ips_the_training_value_is_the_weighted_mean_of_those_who_followed_the_rules(size):
    result, table = small_result(method="ips", **size), planted_trial()
    treated = (table["arm"] == "drug").to_numpy()
    followed = result.policy.assign(table) == treated
    chance = np.where(treated, treated.mean(), 1 - treated.mean())
    training = value_rows(EvaluatedPolicy.fitted(result))[-1]
    assert training.value == pytest.approx(np.mean(table["score"] * followed / chance))
    assert "IPS" in training.note
    assert result.to_dict()["values"]["training"]["estimate"] == result.training != training.value


@pytest.mark.parametrize("method", ["ips", "dm"])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("binary", {"rules": 1, "min_benefit": 0.05, "observational": True}),
        ("survival", {"rules": 1}),
        ("binary", {"strata": "smoker", "weights": "age", "covariates": "weight,site"}),
    ],
)
def test_the_scores_are_those_of_the_fit(method, kind, options):
    result = small_result(kind, n=300, method=method, **options)
    scores, assigned = score(result.cohort, result.settings).sample.scores, np.arange(300) % 2
    found = empirical_value(result, assigned)
    assert found.value == pytest.approx(np.average(scores.under(assigned), weights=result.cohort.weights))
    assert method.upper() in found.estimator


def test_for_an_analysis_that_did_not_keep_them_the_value_is_called_doubly_robust():
    result = replace(small_result("survival", n=300, method="ips"), method_scores=None)
    found = EvaluatedPolicy.fitted(result).training
    assert (found.value, found.estimator) == (pytest.approx(result.training), "doubly robust")
