import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import binom

from iopl.effects.heterogeneity import WildBootstrap
from tests.effects.samples import normal_covariates, sample_of, taken, two_arms, variation_test


def equal_effect(rng):
    X = normal_covariates(rng, 300, 3)
    return X, two_arms(rng, np.full(300, 0.5), X["x0"]), "continuous"


def unequal_spread_and_arms(rng):
    X, arm = normal_covariates(rng, 300, 3), rng.random(300) < 0.25
    return X, sample_of(arm, rng.exponential(size=300) * (1 + arm) - arm), "continuous"


def many_idle_covariates(rng):
    """A prognosis fitted to a patient's own outcome would pick out the arm that has the wider spread."""
    X, arm = normal_covariates(rng, 200, 21), np.arange(200) % 2
    return X, sample_of(arm, rng.normal(size=200) * (1 + 3 * arm)), "continuous"


def rare_events(rng):
    X = normal_covariates(rng, 500, 3)
    return X, sample_of(np.arange(500) % 2, rng.random(500) < expit(X["x0"] - 3)), "binary"


def rare_events_and_unequal_arms(rng):
    X = normal_covariates(rng, 800, 3)
    return X, sample_of(np.arange(800) % 5 > 0, rng.random(800) < 0.05), "binary"


def clusters(rng):
    units = np.repeat(np.arange(16), rng.integers(5, 40, 16))
    X = normal_covariates(rng, len(units), 3).assign(x0=rng.normal(size=16)[units])
    y = rng.normal(size=16)[units] + rng.normal(size=len(units))
    return X, sample_of(units % 2, y, units=units), "continuous"


def imputations(rng):
    X, sample, kind = equal_effect(rng)
    copies = np.tile(np.arange(300), 5)
    X = X.iloc[copies].reset_index(drop=True)
    return X.assign(x1=X["x1"] + 0.3 * rng.normal(size=1500)), taken(sample, copies), kind


def weights(rng):
    X = normal_covariates(rng, 300, 3)
    return X, two_arms(rng, np.zeros(300), weights=np.exp(X["x0"].to_numpy())), "continuous"


def confounding(rng):
    X = normal_covariates(rng, 400, 3)
    chance = expit(X["x0"].to_numpy())
    arm, propensity = rng.random(400) < chance, np.column_stack([1 - chance, chance])
    return X, sample_of(arm, X["x0"] + arm + rng.normal(size=400), propensity=propensity), "continuous"


def six_arms(rng):
    X, arm = normal_covariates(rng, 360, 2), np.arange(360) % 6
    return X, sample_of(arm, X["x0"] + 0.2 * arm + rng.normal(size=360)), "continuous"


NULLS = [
    equal_effect,
    unequal_spread_and_arms,
    many_idle_covariates,
    rare_events,
    rare_events_and_unequal_arms,
    clusters,
    imputations,
    weights,
    confounding,
    six_arms,
]


@pytest.mark.parametrize("draw", NULLS)
def test_an_equal_effect_is_seldom_said_to_vary(draw):
    p_values = np.array([variation_test(*draw(np.random.default_rng(seed)))[0] for seed in range(40)])
    for level in (0.05, 0.3):
        assert np.sum(p_values <= level) <= binom.ppf(0.995, len(p_values), level)


def test_clusters_taken_for_patients_would_fail_that_check():
    def p_value(seed):
        X, sample, _ = clusters(np.random.default_rng(seed))
        return variation_test(X, sample_of(sample.arm, sample.y))[0]

    assert np.mean([p_value(seed) <= 0.05 for seed in range(10)]) > 0.5


@pytest.mark.parametrize(
    ("effect", "named"),
    [
        (lambda X: 1.0 * (X["x1"] > 0.3), {"x1"}),
        (lambda X: 0.5 * X["x2"] ** 2, {"x2"}),
        (lambda X: 1.5 * ((X["x0"] > 0) & (X["x3"] < 0)), {"x0", "x3"}),
        (lambda X: 0.6 * X["x0"] * X["x1"], {"x0", "x1"}),
        (lambda X: 1.2 * (X["site"] == "c"), {"site"}),
        (lambda X: 1.2 * X["marker"].isna(), {"marker"}),
    ],
)
def test_a_varying_effect_is_found_and_its_covariates_named(effect, named):
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 1200)
    X["site"] = rng.choice(list("abcd"), 1200)
    X["marker"] = np.where(rng.random(1200) < 0.3, np.nan, rng.normal(size=1200))
    p_value, modifiers = variation_test(X, two_arms(rng, effect(X)))
    assert p_value < 0.01
    assert set(modifiers) == named


def test_an_equal_odds_ratio_in_a_large_trial_is_a_benefit_that_varies_with_risk():
    rng = np.random.default_rng(0)
    X, arm = normal_covariates(rng, 20_000, 3), np.arange(20_000) % 2
    sample = sample_of(arm, rng.random(20_000) < expit(1.2 * X["x2"] - 2.5 - 0.6 * arm))
    p_value, modifiers = variation_test(X, sample, "binary")
    assert p_value < 0.05
    assert modifiers[0] == "x2"


def test_the_bootstrap_agrees_with_flipping_every_set_of_signs():
    rng = np.random.default_rng(3)
    units, feature, weight = np.repeat(np.arange(10), 3), rng.normal(size=30), rng.uniform(0.5, 2, 30)
    gains = 0.3 * feature + rng.normal(size=30)
    centred = [each - np.average(each, weights=weight) for each in (gains, feature)]
    by_unit = np.bincount(units, weight * centred[0] * centred[1])
    signs = 1 - 2 * (np.arange(1024)[:, None] >> np.arange(10) & 1)
    exact = np.mean(np.abs(signs @ by_unit) >= abs(by_unit.sum()) - 1e-9)
    sample = sample_of(np.arange(30) % 2, gains, units=units)
    found = [WildBootstrap(gains[:, None], weight, sample, seed).slope_p_value(feature) for seed in range(20)]
    assert 0.02 < exact < 0.9
    assert np.mean(found) == pytest.approx(exact, abs=0.012)


def test_a_seed_repeats_and_the_scoring_method_does_not_matter():
    rng = np.random.default_rng(1)
    X = normal_covariates(rng, 300)
    sample = two_arms(rng, 0.3 * X["x0"])
    first = variation_test(X, sample, seed=7)
    assert 0.002 < first[0] < 1
    for method in ("dr", "ips", "dm"):
        assert variation_test(X, sample_of(sample.arm, sample.y, method=method), seed=7) == first


def test_too_few_units_or_nothing_to_vary_with_show_nothing():
    rng = np.random.default_rng(0)
    X, units = normal_covariates(rng, 400), np.arange(400) % 4
    sample = sample_of(units % 2, 3 * X["x0"] * (units % 2), units=units)
    assert variation_test(X, sample) == (1.0, ())
    assert variation_test(pd.DataFrame({"x": np.ones(400)}), two_arms(rng, np.ones(400))) == (1.0, ())
