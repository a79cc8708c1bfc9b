import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression

from iopl import InputError
from iopl.cohort.trial_design import TrialDesign
from iopl.outcome import Measurement
from iopl.scores.cross_fitting import CrossFit, assign_folds
from iopl.scores.estimate import Nuisance, estimate_sample
from iopl.scores.nuisance import Models, Observations
from iopl.scores.scores import empirical_risk


def gains(*arguments, **options):
    return estimate_sample(*arguments, **options).scores.difference(1, 0)


def trial(n=300, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 3))
    propensity = 1 / (1 + np.exp(-X[:, 0]))
    treated = rng.random(n) < propensity
    mu0, mu1 = 2 * X[:, 0], 2 * X[:, 0] + 1 + X[:, 1]
    return X, treated, np.where(treated, mu1, mu0) + rng.normal(size=n), Nuisance(mu1, mu0, propensity)


@pytest.mark.parametrize("method", ["dm", "ips", "dr"])
def test_gains_and_risk_follow_the_papers_formulas(method):
    X, treated, y, exact = trial()
    T = np.where(treated, 1, -1)
    e = np.where(treated, exact.propensity, 1 - exact.propensity)
    dm, ips = T * (exact.mu_control - exact.mu_treated), -y / e
    psi = {"dm": dm, "ips": ips, "dr": dm + ips + np.where(treated, exact.mu_treated, exact.mu_control) / e}[
        method
    ]
    rewards = estimate_sample(
        X, treated, y, method, nuisance=exact, outcome=Measurement("Loss", "lower")
    ).scores.rewards()
    np.testing.assert_allclose(rewards[:, 1] - rewards[:, 0], T * psi)
    policy = np.where(X[:, 1] > 0, 1, -1)
    assert empirical_risk(rewards, treated, policy == 1) == pytest.approx(np.mean(psi * (policy != T)))


def test_cross_fitting_agrees_with_a_plain_loop():
    X, treated, y, _ = trial()
    scores = estimate_sample(X, treated, y, outcome_model=LinearRegression(), seed=4).scores
    folds = assign_folds(treated, np.arange(len(y)), 10, np.random.default_rng(4)) % 5
    design = np.column_stack([np.ones(len(X)), X])
    for arm, found in ((treated, scores.by_arm[:, 1]), (~treated, scores.by_arm[:, 0])):
        for i in range(0, len(X), 7):
            others = arm & (folds != folds[i])
            mu = design[i] @ np.linalg.lstsq(design[others], y[others])[0]
            mu = np.clip(mu, y[others].min(), y[others].max())
            assert found[i] == pytest.approx(mu + arm[i] * (y[i] - mu) / arm.mean())


def test_folds_are_stratified_whichever_arm_is_called_treated():
    treated = np.arange(103) % 4 == 0
    folds, swapped = (
        assign_folds(arm, np.arange(103), 5, np.random.default_rng(0)) for arm in (treated, ~treated)
    )
    assert folds.tolist() == swapped.tolist()
    assert np.ptp(np.bincount(folds[treated])) <= 1
    assert np.ptp(np.bincount(folds)) <= 1


@pytest.mark.parametrize("model", ["default", "kernel", "forest"])
def test_each_outcome_model_removes_confounding(model):
    X, treated, y, _ = trial(1500)
    assert y[treated].mean() - y[~treated].mean() > 2
    gain = gains(X, treated, y, outcome_model=model, observational=True)
    assert gain.mean() == pytest.approx(1, abs=0.25)
    direct = gains(X, treated, y, "dm", outcome_model=model)
    assert np.corrcoef(direct, X[:, 1])[0, 1] > 0.7


def test_the_propensity_alone_removes_confounding_and_a_callers_model_is_used():
    X, treated, y, _ = trial(4000)
    assert gains(X, treated, y, "ips", observational=True).mean() == pytest.approx(1, abs=0.25)
    assert gains(X, treated, y, "ips", propensity_model=DummyClassifier()).mean() > 2


def test_models_learn_from_categories_and_from_being_missing():
    rng = np.random.default_rng(0)
    site, missing, treated = rng.choice(list("ABC"), 600), rng.random(600) < 0.3, rng.random(600) < 0.5
    X = pd.DataFrame({"site": site, "bmi": np.where(missing, np.nan, rng.normal(size=600)), "none": np.nan})
    effect = 2.0 * (site == "B") - missing
    gain = gains(X, treated, treated * effect + rng.normal(0, 0.1, 600), "dm")
    np.testing.assert_allclose(gain, effect, atol=0.25)


@pytest.mark.parametrize("wrong", [Nuisance(propensity=1.0), Nuisance(mu_treated=[1, 2]), Nuisance(np.nan)])
def test_wrong_exact_values_are_refused(wrong):
    X, treated, y, _ = trial()
    with pytest.raises(InputError):
        gains(X, treated, y, nuisance=wrong)


def test_a_units_rows_stay_in_one_fold():
    rng = np.random.default_rng(0)
    units = rng.integers(0, 90, 500) * 3
    folds = assign_folds(units % 2, units, 10, rng)
    assert pd.Series(folds).groupby(units).nunique().max() == 1
    assert set(folds) == set(range(10))


def test_each_stratum_has_its_own_allocation_ratio():
    rng = np.random.default_rng(0)
    stratum = rng.integers(2, size=3000)
    arm = (rng.random(3000) < np.where(stratum, 0.8, 0.2)).astype(int)
    X, y = pd.DataFrame({"noise": rng.normal(size=3000)}), 3.0 * stratum + rng.normal(size=3000)

    def scored(design, method):
        return CrossFit(Observations(X, arm, y, design=design), Models(), method=method).sample

    assert scored(TrialDesign(), "ips").scores.difference(1, 0).mean() > 1.5
    stratified = scored(TrialDesign(stratum=stratum), "ips")
    assert stratified.scores.difference(1, 0).mean() == pytest.approx(0, abs=0.15)
    np.testing.assert_allclose(stratified.propensity[:, 1], pd.Series(arm).groupby(stratum).transform("mean"))
    np.testing.assert_allclose(stratified.expected[:, 0], 3.0 * stratum, atol=0.35)


def test_scores_recover_each_of_four_arms_in_observational_data():
    rng = np.random.default_rng(1)
    X = rng.normal(size=(4000, 2))
    arm = np.argmax(np.outer(X[:, 0], [0, 0.5, 1, -0.5]) + rng.gumbel(size=(4000, 4)), axis=1)
    y = X[:, 0] + np.array([0, 1, -1, 2])[arm] + rng.normal(size=4000)
    for method in ("dm", "ips", "dr"):
        means = estimate_sample(X, arm, y, method, observational=True).scores.by_arm.mean(axis=0)
        np.testing.assert_allclose(means, [0, 1, -1, 2], atol=0.15)
