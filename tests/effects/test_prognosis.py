import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

from iopl.effects.prognosis import fit_prognosis, prognostic_features
from tests.effects.samples import normal_covariates, sample_of


@pytest.mark.parametrize("binary", [False, True])
def test_a_large_weighted_trial_gives_the_maximum_likelihood_fit(binary):
    rng = np.random.default_rng(0)
    X, arm = normal_covariates(rng, 20_000, 3), np.arange(20_000) % 2
    index, weights = X["x0"] - 0.5 * X["x1"] + 0.2 * arm - 1, rng.uniform(0.5, 2, 20_000)
    y = rng.random(20_000) < expit(index) if binary else index + 2 * rng.normal(size=20_000)
    sample = sample_of(arm, y, weights=weights)
    prognosis = fit_prognosis(X.to_numpy(dtype=np.float32), sample, 1.0 if binary else None)

    family = sm.families.Binomial() if binary else sm.families.Gaussian()
    model = sm.GLM(sample.y, X.assign(arm=arm, one=1), family, var_weights=sample.weights).fit()
    expected = np.mean([model.predict(X.assign(arm=k, one=1)) for k in (0, 1)], axis=0)
    assert np.sqrt(np.mean((prognosis.mean - expected) ** 2)) < 0.02 * expected.std()
    variance = expected * (1 - expected) if binary else model.scale
    assert np.median(prognosis.variance / variance) == pytest.approx(1, abs=0.03)


def test_idle_covariates_are_shrunk():
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 300, 200)
    sample = sample_of(np.arange(300) % 2, X["x0"] + rng.normal(size=300))
    prognosis = fit_prognosis(prognostic_features(X), sample, None)
    # Least squares would have a mean squared error of 200 / 300.
    assert np.mean((prognosis.mean - X["x0"]) ** 2) < 200 / 300 / 2
