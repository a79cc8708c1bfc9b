"""The Cox model and the restricted means, against statsmodels and known truths."""

import numpy as np
import pytest
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight

from iopl.scores.censoring import RestrictedTime
from iopl.scores.cox import CoxModel


def restricted_time(X, time, event, horizon):
    """The model, and its pseudo-outcomes for the same patients."""
    cut, event = np.minimum(time, horizon), event & (time < horizon)
    model = RestrictedTime(X, cut, event, ~event & (time < horizon), np.ones(len(time)), horizon)
    return model, model.pseudo_outcomes(X, cut, event)[0]


def area_under_kaplan_meier(time, event, horizon):
    curve = SurvfuncRight(time, event)
    early = curve.surv_times < horizon
    return np.diff([0, *curve.surv_times[early], horizon]) @ [1, *curve.surv_prob[early]]


def test_the_baseline_gives_freireichs_published_curve():
    weeks = np.array([6, 6, 6, 6, 7, 9, 10, 10, 11, 13, 16, 17, 19, 20, 22, 23, 25, 32, 32, 34, 35.0])
    relapse = np.array([1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0], dtype=bool)
    model = CoxModel(np.zeros((21, 1)), weeks, relapse, np.ones(21))
    at_relapses = np.exp(model.log_baseline(np.unique(weeks[relapse])))
    np.testing.assert_allclose(at_relapses, [0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448], atol=5e-4)


@pytest.mark.parametrize("seed", range(3))
def test_cox_coefficients_agree_with_statsmodels_with_ties_and_weights(seed):
    rng = np.random.default_rng(seed)
    X, weights = rng.normal(size=(300, 3)), rng.integers(1, 4, 300)
    time, event = np.ceil(10 * rng.exponential(np.exp(X @ [0.7, -0.3, 0]))), rng.random(300) < 0.7
    copies = np.repeat(np.arange(300), weights)
    theirs = PHReg(time[copies], X[copies], event[copies], ties="breslow").fit().params
    np.testing.assert_allclose(CoxModel(X, time, event, weights, ridge=0).coefficients, theirs, atol=1e-3)


def test_the_censoring_model_agrees_with_statsmodels():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(6000, 2))
    death, loss = rng.exponential(1, 6000), rng.exponential(np.exp(X @ [0.6, -0.2]))
    time, event = np.minimum(death, loss), death < loss
    ours, theirs = restricted_time(X, time, event, 99)[0].censoring, PHReg(time, X, ~event).fit()
    np.testing.assert_allclose(ours.coefficients, theirs.params, atol=0.01)
    times, hazard, _ = theirs.baseline_cumulative_hazard[0]
    np.testing.assert_allclose(-ours.log_baseline(times[times < 2]), hazard[times < 2], atol=0.02)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("tied", "tolerance"), [(True, 1e-9), (False, 2e-3)])
def test_without_covariates_the_mean_is_the_area_under_kaplan_meier(seed, tied, tolerance):
    rng = np.random.default_rng(seed)
    time = rng.integers(1, 15, 200).astype(float) if tied else rng.uniform(0, 15, 200)
    event = rng.random(200) < 0.6
    outcomes = restricted_time(np.zeros((200, 1)), time, event, 10)[1]
    assert outcomes.mean() == pytest.approx(area_under_kaplan_meier(time, event, 10), rel=tolerance)


def test_without_censoring_each_pseudo_outcome_is_the_restricted_time():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 2))
    time = rng.exponential(np.exp(X[:, 0]))
    outcomes = restricted_time(X, time, np.ones(400, dtype=bool), 1.5)[1]
    np.testing.assert_allclose(outcomes, np.minimum(time, 1.5))


@pytest.mark.parametrize("wrong_model", ["neither", "survival", "censoring"])
def test_censoring_that_depends_on_a_covariate_is_undone_if_either_model_is_right(wrong_model):
    rng = np.random.default_rng(0)
    x = rng.normal(size=30_000)
    death = rng.weibull(np.where(x > 0, 3, 0.8)) if wrong_model == "survival" else rng.exponential(1, len(x))
    loss = rng.uniform(0, 2.5, len(x)) + 0.3 if wrong_model == "censoring" else rng.exponential(2, len(x))
    death, loss = death * np.exp(x), loss * np.exp(0.7 * x.clip(-1.5 if wrong_model == "censoring" else None))
    time, event, truth = np.minimum(death, loss), death <= loss, np.minimum(death, 1.2).mean()
    assert restricted_time(x[:, None], time, event, 1.2)[1].mean() == pytest.approx(truth, abs=0.004)
    assert area_under_kaplan_meier(time, event, 1.2) > truth + 0.008
