"""The model's numbers, against known truths, statsmodels and plain counting."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from sklearn.metrics import roc_auc_score

import iopl
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.evidence.calibration import _concordance
from iopl.policy.outcome_model.prediction import predict, worth_entering
from tests.outcome_model.fitted import (
    COVARIATES,
    HORIZON,
    OPTIONS,
    fit,
    patients,
    predictor,
    trial,
    true_mean,
)

POPULATION = patients(np.random.default_rng(99), 40_000)


@cache
def large(kind):
    return fit(trial(kind, 8000), kind)


@pytest.mark.parametrize("kind", OPTIONS)
@pytest.mark.parametrize("arms", [2, 4])
def test_ranges_cover_the_true_mean_at_the_extremes_too(kind, arms):
    new, covered = POPULATION[:1500], []
    risk = predictor(new, 0)
    for seed in range(5):
        expected = fit(trial(kind, 1500, seed, arms), kind)[0].expected(new)
        for arm in range(arms):
            truth = true_mean(kind, new, arm)
            covered.append((expected[f"{arm} low"] <= truth) & (truth <= expected[f"{arm} high"]))
    assert np.mean(covered) > 0.9
    assert np.mean(covered, axis=0)[risk > np.quantile(risk, 0.97)].mean() > 0.88


@pytest.mark.parametrize("kind", OPTIONS)
@pytest.mark.parametrize("given", [{"shock": "yes"}, {"age": 85}, {"age": 40}, {"age": 75, "grade": "III"}])
def test_what_was_not_entered_is_averaged_over_given_the_rest(kind, given):
    alike = POPULATION.loc[(POPULATION[list(given)] == pd.Series(given)).all(axis=1)]
    expected, truth = large(kind)[0].expected(given).iloc[0], true_mean(kind, alike, 1)
    slack = 2 * truth.std() / np.sqrt(len(truth))
    assert expected["1 low"] - slack <= truth.mean() <= expected["1 high"] + slack
    # The trial's average would not do.
    assert not expected["1 low"] <= true_mean(kind, POPULATION, 1).mean() <= expected["1 high"]


@pytest.mark.parametrize("kind", OPTIONS)
def test_with_nothing_entered_each_arm_has_the_value_that_results_gives(kind):
    policy, arms = large(kind)
    expected = policy.expected({}).iloc[0]
    for arm, value in enumerate(arms.values):
        width = value.high - value.low
        assert expected[str(arm)] == pytest.approx(value.estimate, abs=0.01 * width)
        assert 0.99 * width <= expected[f"{arm} high"] - expected[f"{arm} low"] <= 1.6 * width


def test_it_agrees_with_a_regression_that_knows_the_true_form():
    table, new = trial("binary", 8000), POPULATION[:500].assign(arm=1)
    form = "y ~ arm * age + I(age**2) + np.log(marker) + shock + grade"
    reference = smf.logit(form, table).fit(disp=False).predict(new)
    assert np.abs(large("binary")[0].expected(new)["1"] - reference).mean() < 0.012


def test_the_share_free_of_the_event_at_the_horizon():
    new = POPULATION[:500]
    free = predict(large("survival")[0].model, new).outcomes(link=1)
    truth = np.exp(-HORIZON * np.exp(predictor(new, 0)))
    assert np.abs(free.estimate[:, 0] - truth).mean() < 0.025
    assert np.mean((free.low[:, 0] <= truth) & (truth <= free.high[:, 0])) > 0.9


@pytest.mark.parametrize("kind", OPTIONS)
def test_the_difference_between_arms_is_covered(kind):
    new = POPULATION[:1000]
    difference = predict(large(kind)[0].model, new).difference(1, 0)
    truth = true_mean(kind, new, 1) - true_mean(kind, new, 0)
    assert np.mean((difference.low <= truth) & (truth <= difference.high)) > 0.9
    assert np.corrcoef(difference.estimate, truth)[0, 1] > 0.7


def test_the_values_most_worth_entering_come_first():
    model = large("continuous")[0].model
    assert [column.name for column, _ in worth_entering(model, {})][::4] == ["age", "site"]
    after = {column.name: share for column, share in worth_entering(model, {"age": 70, "shock": "no"})}
    assert after.keys() == {"marker", "grade", "site"}
    # Their true variances are 0.09 and 0.072.
    assert after["marker"] == pytest.approx(0.09 / 0.162, abs=0.1)


def test_a_confounder_that_rules_may_not_use_is_still_allowed_for():
    rng = np.random.default_rng(0)
    table = patients(rng, 4000).assign(frail=rng.integers(2, size=4000))
    table["arm"] = (rng.random(4000) < 0.2 + 0.6 * table["frail"]).astype(int)
    table["y"] = 5 * table["frail"] + table["arm"] + rng.normal(size=4000)
    for design in ({"observational": True, "adjust_for": "frail"}, {"strata": "frail"}):
        expected = fit(table, **design)[0].expected({"age": 70}).iloc[0]
        assert expected["1"] - expected["0"] == pytest.approx(1, abs=0.3)


def test_clusters_widen_the_ranges_and_copies_do_not_narrow_them():
    def width(table, **design):
        expected = fit(table, **design)[0].expected(POPULATION[:200])
        return (expected["0 high"] - expected["0 low"]).mean()

    table = trial("continuous", 900).assign(id=range(900))
    copies = pd.concat([table.assign(imputation=k) for k in range(1, 6)], ignore_index=True)
    assert width(copies, imputation="imputation", patient_id="id") == pytest.approx(width(table), rel=0.1)
    ward = table.groupby("arm").cumcount() % 8 + 8 * table["arm"]
    table = table.assign(ward=ward, y=table["y"] + np.random.default_rng(0).normal(0, 8, 16)[ward])
    assert width(table, cluster="ward") > 1.3 * width(table, cluster="none")


def test_sampling_weights_decide_what_unknown_values_tend_to_be():
    table = trial("continuous", 4000)
    table["w"] = np.where(table["grade"] == "III", 8.0, 1.0)
    weighted, plain = (
        fit(table, **design)[0].expected({"age": 62})["0"][0] for design in ({"weights": "w"}, {})
    )
    grades = table["grade"].cat.codes
    assert weighted - plain == pytest.approx(
        4 * (np.average(grades, weights=table["w"]) - grades.mean()), abs=0.7
    )


def test_noise_is_reported_as_a_weak_model_however_many_covariates_there_are():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(500, 150))).add_prefix("x")
    names = list(table)
    table = table.assign(arm=rng.integers(2, size=500), y=rng.integers(2, size=500))
    calibration = fit(table, "binary", covariates=names)[0].model.calibration
    assert calibration.weak and calibration.c_statistic < 0.57


@pytest.mark.parametrize("kind", OPTIONS)
def test_a_good_model_is_seen_to_be_calibrated(kind):
    calibration = large(kind)[0].model.calibration
    assert not calibration.weak and not calibration.miscalibrated
    for groups, count in ((calibration.outcome, 12), (calibration.benefit[0], 5)):
        assert len(groups) == count and sum(group.patients for group in groups) == 8000
        assert sum(group.low <= group.predicted <= group.high for group in groups) >= count - 2


@pytest.mark.parametrize("kind", ["binary", "survival"])
def test_the_c_statistic_counts_pairs(kind):
    table = trial(kind, 300)
    options = {
        "treatment": "arm",
        "arms": [0, 1],
        "outcome": "y",
        "better": "lower",
        "covariates": COVARIATES,
    }
    cohort, predicted = build_cohort(table, Setup.of(**options | OPTIONS[kind])), true_mean(kind, table, 0)
    if kind == "binary":
        counted = roc_auc_score(table["y"], predicted)
    else:
        time = table["y"].to_numpy()
        first = ((table["died"] == 1) & (time <= HORIZON)).to_numpy()[:, None] & (time[:, None] < time)
        counted = (0.5 + 0.5 * np.sign(predicted - predicted[:, None]))[first].mean()
    assert _concordance(cohort, predicted, np.zeros(300, dtype=int)) == pytest.approx(counted, abs=1e-9)


def test_the_sickest_patients_of_gusto(shared):
    table = iopl.read_table(shared / "data" / "gusto.rda").rename(columns={"tx": "arm", "day30": "y"})
    names = ["age", "sex", "Killip", "sysbp", "pulse", "miloc", "pmi", "dia", "smk", "weight", "htn"]
    policy = fit(table, "binary", covariates=names)[0]
    # The figures are those of the trial's own patients in the tPA and SK arms.
    groups = {"Killip": table["Killip"] == "IV", "age": table["age"] >= 85, "sysbp": table["sysbp"] < 90}
    for (name, inside), died in zip(groups.items(), (0.581, 0.298, 0.277), strict=True):
        for columns in (names, [name]):
            assert policy.expected(table.loc[inside, columns])["SK"].mean() == pytest.approx(died, rel=0.12)
