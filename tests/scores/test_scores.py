import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression

from iopl import InputError
from iopl.scores.censoring import Censoring
from iopl.scores.estimate import Nuisance, assign_folds, estimate_scores
from iopl.scores.scores import empirical_risk
from iopl.scores.survival import kaplan_meier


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
    gain = estimate_scores(X, treated, y, method, nuisance=exact).gain(sign=-1)
    np.testing.assert_allclose(gain, T * psi)
    policy = np.where(X[:, 1] > 0, 1, -1)
    assert empirical_risk(gain, treated, policy == 1) == pytest.approx(np.mean(psi * (policy != T)))


def test_cross_fitting_agrees_with_a_plain_loop():
    X, treated, y, _ = trial()
    scores = estimate_scores(X, treated, y, outcome_model=LinearRegression(), seed=4)
    folds = assign_folds(treated, 5, np.random.default_rng(4))
    design = np.column_stack([np.ones(len(X)), X])
    for arm, found in ((treated, scores.treated), (~treated, scores.control)):
        for i in range(0, len(X), 7):
            others = arm & (folds != folds[i])
            mu = design[i] @ np.linalg.lstsq(design[others], y[others])[0]
            mu = np.clip(mu, y[others].min(), y[others].max())
            assert found[i] == pytest.approx(mu + arm[i] * (y[i] - mu) / arm.mean())


def test_folds_are_stratified_whichever_arm_is_called_treated():
    treated = np.arange(103) % 4 == 0
    folds, swapped = (assign_folds(arm, 5, np.random.default_rng(0)) for arm in (treated, ~treated))
    assert folds.tolist() == swapped.tolist()
    assert np.ptp(np.bincount(folds[treated])) <= 1
    assert np.ptp(np.bincount(folds)) <= 1


@pytest.mark.parametrize("model", ["default", "kernel", "forest"])
def test_each_outcome_model_removes_confounding(model):
    X, treated, y, _ = trial(1500)
    assert y[treated].mean() - y[~treated].mean() > 2
    gain = estimate_scores(X, treated, y, outcome_model=model, observational=True).gain()
    assert gain.mean() == pytest.approx(1, abs=0.25)
    direct = estimate_scores(X, treated, y, "dm", outcome_model=model).gain()
    assert np.corrcoef(direct, X[:, 1])[0, 1] > 0.7


def test_the_propensity_alone_removes_confounding_and_a_callers_model_is_used():
    X, treated, y, _ = trial(4000)
    assert estimate_scores(X, treated, y, "ips", observational=True).gain().mean() == pytest.approx(
        1, abs=0.25
    )
    assert estimate_scores(X, treated, y, "ips", propensity_model=DummyClassifier()).gain().mean() > 2


def test_models_learn_from_categories_and_from_being_missing():
    rng = np.random.default_rng(0)
    site, missing, treated = rng.choice(list("ABC"), 600), rng.random(600) < 0.3, rng.random(600) < 0.5
    X = pd.DataFrame({"site": site, "bmi": np.where(missing, np.nan, rng.normal(size=600)), "none": np.nan})
    effect = 2.0 * (site == "B") - missing
    gain = estimate_scores(X, treated, treated * effect + rng.normal(0, 0.1, 600), "dm").gain()
    np.testing.assert_allclose(gain, effect, atol=0.25)


@pytest.mark.parametrize("wrong", [Nuisance(propensity=1.0), Nuisance(mu_treated=[1, 2]), Nuisance(np.nan)])
def test_wrong_exact_values_are_refused(wrong):
    X, treated, y, _ = trial()
    with pytest.raises(InputError):
        estimate_scores(X, treated, y, nuisance=wrong)


def test_kaplan_meier_gives_freireichs_published_curve():
    weeks = np.array([6, 6, 6, 6, 7, 9, 10, 10, 11, 13, 16, 17, 19, 20, 22, 23, 25, 32, 32, 34, 35.0])
    relapse = np.array([1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0], dtype=bool)
    times, survival = kaplan_meier(weeks, relapse)
    at_relapses = survival[np.isin(times, weeks[relapse])]
    np.testing.assert_allclose(at_relapses, [0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448], atol=5e-4)


@pytest.mark.parametrize("seed", range(5))
def test_censoring_weights_reproduce_the_area_under_kaplan_meier_even_with_ties(seed):
    rng = np.random.default_rng(seed)
    time, event = rng.integers(1, 15, 70).astype(float), rng.random(70) < 0.7
    cut, censored, X = np.minimum(time, 10), ~event & (time < 10), np.zeros((70, 1))
    weight = Censoring(X, cut, censored).weights(X, cut, censored)
    times, survival = kaplan_meier(time, event)
    area = sum(
        np.concatenate([[1], survival])[np.searchsorted(times, day, side="right")] for day in range(10)
    )
    assert np.mean(weight * cut) == pytest.approx(area)


def test_censoring_that_depends_on_a_covariate_is_undone():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(20_000, 1))
    death, loss = (
        np.minimum(rng.exponential(np.exp(X[:, 0])), 1.5),
        rng.exponential(2 * np.exp(0.7 * X[:, 0])),
    )
    time, censored = np.minimum(death, loss), loss < death
    adjusted, plain = (
        np.mean(time * Censoring(x, time, censored).weights(x, time, censored)) for x in (X, 0 * X)
    )
    assert adjusted == pytest.approx(death.mean(), abs=0.012)
    assert plain > death.mean() + 0.025
