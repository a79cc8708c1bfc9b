import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from iopl import InputError
from iopl.analysis import run, score
from iopl.codec import from_plain, to_plain
from iopl.learners.procedure import Procedure
from iopl.progress import Monitor, Stopped
from iopl.result import Result
from iopl.settings import Settings
from tests.trials import OUTCOMES, analyze, benefits, planted_trial, small_result

QUICK = {"rules": 1, "max_conditions": 2}


@pytest.mark.parametrize("kind", OUTCOMES)
def test_a_planted_subgroup_is_found_and_supported(kind):
    result, fresh = small_result(kind), planted_trial(3000, seed=1)
    assert result.verdict == "tailoring_helps"
    assert set(result.policy.used) == {"age", "weight"}
    assert np.mean((result.policy.predict(fresh) == "drug") == benefits(fresh)) > 0.9
    assert result.warnings == ()
    assert [point.policy for point in result.sizes if point.chosen] == [result.policy]


def test_without_an_effect_no_rule_is_kept_and_no_size_claims_support():
    result = small_result(effect=0)
    assert (result.verdict, result.policy.rules, result.search.status) == ("not_shown", (), "no_rule")
    assert all(point.policy.provenance.verdict != "tailoring_helps" for point in result.sizes)


def test_rules_fitted_to_noise_flatter_in_training_and_fail_on_held_out_patients():
    result = small_result(effect=0, rules=5)
    assert len(result.policy.rules) > 1
    assert result.training > result.check.value.high
    assert result.verdict != "tailoring_helps"


@pytest.mark.parametrize(
    ("kind", "method"), [("continuous", "dr"), ("continuous", "dm"), ("survival", "ips")]
)
def test_held_out_outcomes_cannot_change_the_policy_applied_to_them(kind, method):
    cohort = replace(small_result(kind, rules=1).cohort, observational=True)
    settings = Settings(method=method)

    def fitted(cohort, number):
        cross_fit = score(cohort, settings)
        fold = cross_fit.folds()[number]
        return fold.test, Procedure(cohort, settings).fit(cross_fit.training_sample(fold), fold.seed)

    held_out, before = fitted(cohort, 3)
    y = cohort.y.copy()
    y[held_out] = 1 + 200 * np.random.default_rng(0).random(len(held_out))
    after = fitted(replace(cohort, y=y), 3)[1]
    np.testing.assert_array_equal(before.rewards, after.rewards)
    np.testing.assert_array_equal(before.effects.expected, after.effects.expected)
    for old, new in zip([before.rules, *before.by_size], [after.rules, *after.by_size], strict=True):
        np.testing.assert_array_equal(old.assigned, new.assigned)
    assert (fitted(cohort, 4)[1].rewards != fitted(replace(cohort, y=y), 4)[1].rewards).any()


@pytest.mark.parametrize("options", [{"effect": 0.5, "rules": 2, "observational": True}, {"effect": 1.5}])
def test_neither_the_outcomes_direction_nor_the_order_of_the_arms_matters(options):
    plain = small_result(**options)
    options = dict(options)
    table = planted_trial(effect=options.pop("effect"))
    negated = analyze(table.assign(score=-table["score"]), better="lower", **options)
    swapped = analyze(table, treated="placebo", control="drug", **options)
    for other, sign in ((negated, -1), (swapped, 1)):
        assert other.policy.predict(table).tolist() == plain.policy.predict(table).tolist()
        assert other.policy.provenance.headline == plain.policy.provenance.headline
        assert sign * other.check.value.estimate == pytest.approx(plain.check.value.estimate)


def test_a_least_benefit_keeps_the_costly_arm_from_those_it_barely_helps():
    table = planted_trial()
    result = analyze(table, min_benefit=8, **QUICK)
    assert set(result.policy.predict(table)) == {"placebo"}
    assert "to be worth giving, drug must do better" in result.sentence
    assert set(analyze(table, min_benefit=8, costly_arm="control", **QUICK).policy.predict(table)) == {"drug"}


def test_a_penalty_keeps_only_the_rules_that_earn_it():
    assert len(small_result(penalty=0.15).policy.rules) == 1
    assert small_result(penalty=2.0).policy.rules == ()


def test_a_covariate_for_adjustment_stays_out_of_the_rules():
    result = analyze(planted_trial(), covariates=["weight", "site"], adjust_for=["age"], **QUICK)
    assert not any("age" in point.policy.used for point in result.sizes)
    assert "age" in result.cohort.covariates


def test_exact_nuisance_values_follow_the_rows_of_the_table():
    table = planted_trial()
    effect = np.where(benefits(table), 1.5, -1.5)
    table.loc[::3, "arm"] = "other"
    result = analyze(table, method="dm", mu_treated=effect, mu_control=0, propensity=0.5, **QUICK)
    assert np.diff(result.rewards).ravel().tolist() == effect[table["arm"] != "other"].tolist()
    own = analyze(table, outcome_model=LinearRegression(), **QUICK)
    assert own.verdict == "tailoring_helps"


def test_stability_finds_the_planted_cut_offs_again():
    result = small_result(stability=True)
    stability = result.stability
    assert (stability.usage["age"], stability.usage["weight"]) == (1, 1)
    assert stability.usage["site"] < 0.1
    assert np.median(stability.cut_offs["age"]) == pytest.approx(55, abs=2)
    assert stability.agreement(result.policy.assign(result.cohort.covariates)).mean() > 0.9


def test_poor_overlap_is_warned_of_and_a_three_to_one_trial_is_not():
    table = planted_trial(treated_share=0.75)
    fair = analyze(table, observational=True, rules=0)
    assert (fair.warnings, fair.overlap.poor) == ((), False)
    older = table["age"] + np.random.default_rng(0).normal(0, 6, len(table)) > 58
    skewed = analyze(table.assign(arm=np.where(older, "drug", "placebo")), observational=True, rules=0)
    assert any(warning.startswith("Overlap is poor") for warning in skewed.warnings)
    age = skewed.overlap.balance[0]
    assert age.before > age.after > 0.25


def test_too_little_data_is_said_plainly():
    with pytest.raises(InputError, match="Too few patients"):
        analyze(planted_trial(16))
    with pytest.raises(InputError, match="Too few events"):
        analyze(planted_trial().assign(relapse=[1] * 3 + [0] * 597), "binary")
    warnings = " ".join(analyze(planted_trial(60), "binary", **QUICK).warnings)
    assert "Too few patients" in warnings
    assert "Too few events" in warnings


@pytest.mark.parametrize(
    "wrong",
    [{"method": "ols"}, {"rules": -1}, {"rules": 2.5}, {"penalty": -1}, {"max_conditions": 0}, {"seed": -1}],
)
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(InputError) as error:
        analyze(planted_trial(), **wrong)
    assert [error.value.field] == list(wrong)


def test_a_stop_keeps_the_first_policy_and_claims_nothing_for_it():
    setup, updates = small_result(rules=1).setup, []
    monitor = Monitor(updates.append, lambda: any(update.policy for update in updates))
    result = run(planted_trial(), setup, Settings(rules=2), monitor)
    assert (result.verdict, result.check, result.sizes) == ("not_checked", None, ())
    assert result.policy.rules
    assert result.to_dict()["values"]["held_out"] is None
    with pytest.raises(Stopped):
        run(planted_trial(), setup, Settings(), Monitor(stopped=lambda: True))


def test_a_result_survives_being_stored():
    result = small_result(stability=True)
    again = from_plain(json.loads(json.dumps(to_plain(result), allow_nan=False)), Result)
    assert again.to_dict() == result.to_dict()
    assert again.cohort.covariates.equals(result.cohort.covariates)
    assert again.stability.policies == result.stability.policies
