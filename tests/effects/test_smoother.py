from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from iopl.effects import EffectSmoother
from iopl.errors import InputError
from iopl.scores.scores import Scores
from tests.effects.samples import benefit, normal_covariates, of_kind, sample_of, smooth, taken, two_arms


def explained(estimate, truth):
    return 1 - np.mean((estimate - truth) ** 2) / np.var(truth)


def mixed_covariates(rng, patients):
    X = normal_covariates(rng, patients)
    X["site"] = rng.choice(np.array([*"abcde", None], dtype=object), patients)
    X["marker"] = np.where(rng.random(patients) < 0.3, np.nan, rng.normal(size=patients))
    return X.assign(constant=1.0, empty=np.nan)


@pytest.fixture
def trial():
    rng = np.random.default_rng(0)
    X = mixed_covariates(rng, 600)
    return X, two_arms(rng, 0.7 * (X["x0"] > 0), X["x1"])


SHAPES = {
    "step": lambda X: 1.0 * (X["x0"] > 0.5),
    "slopes": lambda X: 0.4 * X["x0"] - 0.3 * X["x2"],
    "curve": lambda X: 1.2 * np.exp(-(X["x3"] ** 2)),
    "two groups": lambda X: 1.2 * (((X["x0"] > 0) & (X["x1"] > 0)) | ((X["x0"] < 0) & (X["x2"] > 0))),
    "three conditions": lambda X: 1.5 * (X[["x0", "x1", "x2"]] > -0.3).all(axis=1),
    "categories": lambda X: 1.0 * X["site"].isin(["b", "d"]),
    "missing number": lambda X: 1.0 * X["marker"].isna(),
    "missing category": lambda X: 1.2 * X["site"].isna(),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_clear_effect_is_recovered(shape):
    rng = np.random.default_rng(0)
    X = mixed_covariates(rng, 3000)
    effect = SHAPES[shape](X)
    assert explained(benefit(smooth(X, two_arms(rng, effect, 0.5 * X["x1"]))), effect) > 0.65


@pytest.mark.parametrize(("half_width", "followed"), [(0.15, False), (0.6, True)])
def test_a_middle_range_is_followed_only_if_it_is_wide(half_width, followed):
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 4000)
    inside = X["x0"].abs() < half_width
    effect = 0.18 * inside / inside.std()  # The same evidence for either width.
    assert (explained(benefit(smooth(X, two_arms(rng, effect, X["x1"]))), effect) > 0.4) == followed


def test_noise_is_smoothed_away():
    spreads = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        X = mixed_covariates(rng, 1000)
        spreads.append(benefit(smooth(X, two_arms(rng, np.full(1000, 0.3), X["x0"] / 2))).std())
    # One unshrunken slope would have a spread of about a standard error, which is 0.07.
    assert np.median(spreads) < 0.05


def test_one_modifier_is_found_among_200_covariates():
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 1000, 200)
    effect = 1.0 * (X["x150"] > 0)
    assert explained(benefit(smooth(X, two_arms(rng, effect, X["x7"] / 2))), effect) > 0.8


@pytest.mark.parametrize("kind", ["binary", "survival"])
def test_an_equal_relative_effect_is_more_benefit_at_higher_risk(kind):
    rng = np.random.default_rng(0)
    X, arm = normal_covariates(rng, 6000), np.arange(6000) % 2
    index = (0.8 * X["x0"] + 0.6 * X["x1"] - 2.5).to_numpy()[:, None] + [0, -0.6]
    own = index[np.arange(6000), arm]
    if kind == "binary":
        means, y = expit(index), rng.random(6000) < expit(own)
    else:
        means, y = (
            -5 * np.expm1(-np.exp(index)) / np.exp(index),
            np.minimum(rng.exponential(5 / np.exp(own)), 5),
        )
    effects = smooth(X, sample_of(arm, y), kind, horizon=5.0)
    assert explained(benefit(effects), means[:, 1] - means[:, 0]) > 0.7
    assert 0 <= effects.expected.min() < effects.expected.max() <= (1 if kind == "binary" else 5)


@pytest.mark.parametrize("method", ["dr", "ips", "dm"])
def test_each_method_s_scores_undo_confounding(method):
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 4000)
    chance, effect = expit(X["x1"].to_numpy()), np.where(X["x0"] > 0, 0.8, -0.8)
    arm, means = 1 * (rng.random(4000) < chance), X[["x1"]].to_numpy() + np.outer(effect, [0, 1])
    y = means[np.arange(4000), arm] + rng.normal(size=4000)
    propensity = np.column_stack([1 - chance, chance])
    sample = sample_of(arm, y, expected=means, propensity=propensity, method=method)
    assert explained(benefit(smooth(X, sample)), effect) > 0.9


def test_each_of_six_arms_is_best_in_its_own_category():
    rng = np.random.default_rng(0)
    site, arm = rng.integers(6, size=3000), np.arange(3000) % 6
    X = normal_covariates(rng, 3000).assign(site=np.array(list("abcdef"))[site])
    effects = smooth(X, sample_of(arm, 1.0 * (arm == site) + rng.normal(size=3000)))
    assert np.mean(effects.expected.argmax(axis=1) == site) > 0.95


def test_rows_outside_the_sample_get_estimates_from_their_covariates_alone(trial):
    X, sample = trial
    twice = pd.concat([X, X], ignore_index=True)
    expected = smooth(twice, sample).expected
    assert expected[600:] == pytest.approx(expected[:600])


def test_a_smoother_keeps_nothing_of_an_earlier_sample(trial):
    X, sample = trial
    used, half = EffectSmoother(X, list(X)), taken(sample, np.arange(300))
    used.fit(sample)
    assert np.array_equal(used.fit(half).expected, smooth(X, half).expected)


def test_only_the_modifiers_and_the_prognosis_can_carry_the_effect():
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 2000)
    sample = two_arms(rng, 1.0 * (X["x0"] > 0), X["x1"])
    estimate = benefit(EffectSmoother(X, ["x2", "x3"]).fit(sample))
    assert explained(estimate, 1.0 * (X["x0"] > 0)) < 0.05


@pytest.mark.parametrize("scale", [1e-6, 1e6, -1.0])
def test_the_outcome_s_unit_and_sign_do_not_matter(trial, scale):
    X, sample = trial
    scaled = smooth(X, sample_of(sample.arm, scale * (sample.y + 100)))
    assert scaled.fitted / scale - 100 == pytest.approx(smooth(X, sample).fitted, abs=1e-6)


def test_the_order_of_the_arms_and_of_the_rows_does_not_matter():
    rng = np.random.default_rng(0)
    X, arm, order = normal_covariates(rng, 600), np.arange(600) % 3, rng.permutation(600)
    y, renamed = (arm == 1) * X["x0"].to_numpy() + rng.normal(size=600), np.array([2, 0, 1])
    other = smooth(X.iloc[order], sample_of(renamed[arm[order]], y[order]))
    assert other.fitted[:, renamed] == pytest.approx(smooth(X, sample_of(arm, y)).fitted[order], abs=1e-4)


def test_copies_of_a_patient_add_no_evidence():
    rng = np.random.default_rng(0)
    X, copies = normal_covariates(rng, 300), np.tile(np.arange(300), 10)
    sample = two_arms(rng, 0.2 * X["x0"])
    once, stacked = smooth(X, sample), taken(sample, copies)
    by_unit = smooth(X.iloc[copies], stacked)
    by_row = smooth(X.iloc[copies], replace(stacked, units=np.arange(3000)))
    assert by_unit.standard_error == pytest.approx(once.standard_error)
    assert np.std(benefit(by_unit)[:300] - benefit(once)) < 0.15 * np.std(
        benefit(by_row)[:300] - benefit(once)
    )


def test_cluster_effects_are_not_taken_for_subgroups():
    rng, units = np.random.default_rng(0), np.repeat(np.arange(30), 40)
    X = normal_covariates(rng, 30).iloc[units]
    sample = sample_of(units % 2, 0.5 * rng.normal(size=30)[units] + rng.normal(size=1200), units=units)
    by_row = smooth(X, replace(sample, units=np.arange(1200)))
    assert benefit(smooth(X, sample)).std() < 0.3 * benefit(by_row).std()


def test_the_effect_is_that_of_the_weighted_population():
    rng = np.random.default_rng(0)
    X, hidden = normal_covariates(rng, 4000), rng.random(4000) < 0.5
    sample = two_arms(rng, np.where(hidden, 1, -1) * np.sign(X["x0"]), weights=np.where(hidden, 9.0, 1.0))
    assert explained(benefit(smooth(X, sample)), 0.8 * np.sign(X["x0"])) > 0.9


def test_one_wild_outcome_makes_no_subgroup():
    rng = np.random.default_rng(0)
    X, arm = normal_covariates(rng, 1000), np.arange(1000) % 2
    y = arm + rng.normal(size=1000)
    y[2 * np.argmax(X["x0"].to_numpy()[::2])] = 150
    fitted = smooth(X, sample_of(arm, y)).fitted
    assert np.mean(fitted[:, 1] > fitted[:, 0]) > 0.99


def test_scores_without_noise_are_kept_as_they_are():
    rng = np.random.default_rng(0)
    X, arm = normal_covariates(rng, 500), np.arange(500) % 2
    means = np.outer(np.sin(4 * X["x0"] * X["x1"]), [0, 1])
    fitted = smooth(X, sample_of(arm, means[np.arange(500), arm], expected=means)).fitted
    assert np.corrcoef(fitted[:, 1] - fitted[:, 0], means[:, 1])[0, 1] > 0.99


@pytest.mark.parametrize("kind", ["continuous", "binary", "survival"])
@pytest.mark.parametrize("patients", [2, 5, 12, 40])
@pytest.mark.parametrize("outcome", ["random", "constant", "one event", "the arm"])
def test_degenerate_samples_give_finite_answers(kind, patients, outcome):
    rng = np.random.default_rng(patients)
    arm = np.arange(patients) % 2
    y = {
        "random": rng.integers(2, size=patients),
        "constant": np.zeros(patients),
        "one event": np.arange(patients) == 0,
        "the arm": arm,
    }[outcome]
    everything = mixed_covariates(rng, patients)
    for X in (everything, everything[["constant", "empty"]], everything[["site"]]):
        smoother, sample = EffectSmoother(X, list(X)), of_kind(sample_of(arm, y), kind, 1.0)
        effects = smoother.fit(sample)
        assert np.isfinite(effects.fitted).all()
        assert effects.expected.min() >= 0
        assert effects.expected.max() <= 1
        assert 0.05 < smoother.test(sample, effects, 0)[0] <= 1


def test_an_arm_that_a_sample_lacks_still_gets_an_estimate(trial):
    X, sample = trial
    extra = {
        name: np.pad(getattr(sample, name), [(0, 0), (0, 1)], "mean") for name in ("expected", "propensity")
    }
    scores = Scores(np.column_stack([sample.scores.by_arm, extra["expected"][:, 2]]))
    assert np.isfinite(smooth(X, replace(sample, scores=scores, **extra)).expected).all()


def test_survival_needs_a_horizon(trial):
    with pytest.raises(InputError, match="horizon"):
        smooth(*trial, "survival")
