"""Whole analyses of trials whose rows are not independent patients, or that have a budget or more arms."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.trials import OUTCOMES, analyze, benefits, planted_trial, small_result


def clinics(count, effect=0.0, seed=0):
    """Whole clinics are randomised. They differ, and `site` and `grade` say which kind each is."""
    rng, table = np.random.default_rng([seed, 1]), planted_trial(900, seed, effect=0)
    clinic = rng.integers(count, size=len(table))
    treated = clinic % 2 == 1
    score = table["score"] + rng.normal(size=count)[clinic] + effect * treated * (2 * benefits(table) - 1)
    site = rng.choice(list("ABC"), count)[clinic]
    return table.assign(clinic=clinic, arm=np.where(treated, "drug", "placebo"), site=site, score=score)


def width(estimate):
    return estimate.high - estimate.low


def test_clusters_are_found_unasked_and_stop_a_false_finding():
    table = clinics(14, seed=3)  # One in which the clinics' differences look like a subgroup.
    ignored, found = analyze(table, cluster="none"), analyze(table)
    assert (ignored.verdict, found.verdict != "tailoring_helps") == ("tailoring_helps", True)
    assert found.to_dict()["design"]["clusters"] == 14
    assert width(found.arms.differences[1][0]) > 3 * width(ignored.arms.differences[1][0])
    assert any("Too few groups" in warning for warning in found.warnings)


def test_a_real_subgroup_is_still_found_among_many_clusters():
    assert analyze(clinics(100, effect=2)).verdict == "tailoring_helps"


def test_too_few_clusters_get_no_verdict_and_the_reason():
    result = analyze(clinics(6, effect=2), cluster="clinic")
    assert (result.verdict, result.check, result.arms.clearly) == ("not_checked", None, False)
    assert "each arm needs at least 5" in result.answer
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("options", [{"imputation": "copy"}, {"repeats": "keep", "imputation": "none"}])
def test_copies_of_a_patient_count_once(options):
    table = planted_trial(200, effect=0).assign(id=np.arange(200))
    stack = pd.concat([table.assign(copy=k) for k in range(1, 6)], ignore_index=True)
    once, copied = analyze(table), analyze(stack, patient_id="id", **options)
    assert (copied.verdict, copied.to_dict()["patients"]["analyzed"]) == ("not_shown", 200)
    assert vars(copied.arms.differences[1][0]) == pytest.approx(vars(once.arms.differences[1][0]), abs=0.03)
    assert copied.heterogeneity.p_value > 0.05


def test_weights_give_the_effect_in_the_population_and_not_in_the_sample():
    everyone = planted_trial(3000)
    chance = np.where(benefits(everyone), 0.9, 0.15)
    sample = everyone.assign(w=1 / chance)[np.random.default_rng(1).random(3000) < chance]
    truth = 1.5 * (2 * benefits(everyone).mean() - 1)
    plain, weighted = analyze(sample, rules=0), analyze(sample, weights="w", rules=0)
    assert plain.arms.differences[1][0].low > truth + 0.5
    assert weighted.arms.differences[1][0].low < truth < weighted.arms.differences[1][0].high
    assert (plain.arms.best, weighted.arms.best) == (1, 0)


@pytest.mark.parametrize("options", [{}, {"rules": 2}])
def test_a_budget_holds_and_goes_to_those_who_gain(options):
    table = planted_trial()
    result = analyze(table, max_share=0.2, **options)
    treated = result.policy.predict(table) == "drug"
    assert 0.15 < treated.mean() <= 0.2
    assert benefits(table)[treated].mean() > 0.9
    assert result.verdict == "tailoring_helps"
    assert result.to_dict()["differences"]["policy_vs_random"]["low"] > 0


def test_a_budget_is_not_called_tailoring_when_all_gain_alike():
    table = planted_trial(effect=0)
    result = analyze(table.assign(score=table["score"] + (table["arm"] == "drug")), max_share=0.3)
    assert result.verdict == "not_shown"
    assert np.mean(result.policy.predict(table) == "drug") <= 0.3


def best_of_three(table):
    return np.select([table["age"] > 65, table["smoker"] == "yes"], ["surgery", "drug"], "placebo")


def three_arms(seed=0):
    rng, table = np.random.default_rng([seed, 1]), planted_trial(1200, seed)
    arm = rng.choice(["placebo", "drug", "surgery"], len(table))
    health = 1.5 * (arm == best_of_three(table))
    death, loss = rng.exponential(120 * np.exp(health)), rng.exponential(900, len(table))
    return table.assign(
        arm=arm,
        score=health + rng.normal(size=len(table)),
        relapse=(rng.logistic(size=len(table)) > 1.5 * health - 1).astype(int),
        days=np.ceil(np.minimum(death, loss)),
        died=(death <= loss).astype(int),
    )


ARMS = {"treated": None, "control": None, "arms": ["placebo", "drug", "surgery"]}


@pytest.mark.parametrize("kind", OUTCOMES)
def test_each_of_three_arms_goes_to_those_it_suits(kind):
    result, fresh = analyze(three_arms(), kind, observational=kind == "binary", **ARMS), three_arms(1)
    assert result.verdict == "tailoring_helps"
    assert np.mean(result.policy.predict(fresh) == best_of_three(fresh)) > 0.9
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert list(found["values"]["arms"]) == list(found["differences"]["policy_vs_arms"]) == ARMS["arms"]
    assert found["policy"]["version"] == 2


def test_a_least_benefit_can_fall_on_any_one_arm():
    table = three_arms()
    result = analyze(table, min_benefit=3, costly_arm="surgery", **ARMS)
    assert set(result.policy.predict(table)) == {"placebo", "drug"}


def test_two_arms_given_as_a_list_are_the_same_analysis():
    listed = analyze(planted_trial(), **ARMS | {"arms": ["placebo", "drug"]})
    assert (listed.policy, listed.check) == (small_result().policy, small_result().check)
