import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

from iopl.scores.pooled_ridge import PooledRidge


def trial(n, arms=3, seed=0):
    rng = np.random.default_rng(seed)
    X, arm = rng.normal(size=(n, 3)), rng.integers(arms, size=n)
    return rng, X, arm, X[:, 0] + 0.5 * arm * (1 + X[:, 1]) - 1


@pytest.mark.parametrize("binary", [False, True])
def test_in_a_large_trial_it_agrees_with_a_weighted_regression_on_each_arm(binary):
    rng, X, arm, level = trial(20_000)
    y = 1.0 * (rng.random(len(X)) < expit(level)) if binary else level + rng.normal(size=len(X))
    weights, new = rng.uniform(0.5, 1.5, len(X)), rng.uniform(-1, 1, (50, 3))
    ours = PooledRidge(X, arm, y, weights, 3).predict(new)
    for k in range(3):
        family, own = sm.families.Binomial() if binary else sm.families.Gaussian(), arm == k
        theirs = sm.GLM(y[own], sm.add_constant(X[own]), family, var_weights=weights[own]).fit()
        np.testing.assert_allclose(ours[:, k], theirs.predict(sm.add_constant(new)), atol=0.03)


def test_the_order_of_the_arms_does_not_matter():
    rng, X, arm, level = trial(200, arms=4)
    y, order = level + rng.normal(size=200), np.array([2, 0, 3, 1])
    plain, shuffled = (PooledRidge(X, each, y, np.ones(200), 4).predict(X) for each in (arm, order[arm]))
    np.testing.assert_allclose(shuffled[:, order], plain, atol=1e-8)


def test_noise_in_more_features_than_patients_is_not_fitted():
    rng = np.random.default_rng(0)
    X, arm, y = rng.normal(size=(80, 120)), np.arange(80) % 2, rng.normal(size=80)
    assert PooledRidge(X, arm, y, np.ones(80), 2).predict(rng.normal(size=(200, 120))).std() < 0.5
