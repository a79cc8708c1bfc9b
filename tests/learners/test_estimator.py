import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score

import iopl
from iopl.learners.rule_learner import RuleLearner
from tests.trials import COVARIATES, benefits, planted_trial

TABLE = planted_trial()


@pytest.mark.parametrize("arms", [(0, 1), (-1, 1), (False, True), ("a", "b")])
def test_predicts_in_the_callers_own_arms(arms):
    X, treatment = TABLE[["age", "weight"]].to_numpy(), np.where(TABLE["arm"] == "drug", arms[1], arms[0])
    model = iopl.IOPL(max_rules=1).fit(X, treatment, TABLE["score"])
    assert np.mean(model.predict(X) == np.where(benefits(TABLE), arms[1], arms[0])) > 0.95


def test_follows_scikit_learns_conventions():
    model = iopl.IOPL(max_rules=1, max_conditions=2, better="lower")
    with pytest.raises(NotFittedError):
        model.predict(TABLE[COVARIATES])
    copy = clone(model)
    assert copy.fit(TABLE[COVARIATES], TABLE["arm"], -TABLE["score"]) is copy
    assert copy.get_params() == model.get_params()
    assert copy.feature_names_in_.tolist() == COVARIATES
    fresh = planted_trial(2000, seed=1)
    assert np.mean((copy.predict(fresh[COVARIATES[::-1]]) == "drug") == benefits(fresh)) > 0.95
    assert copy.score(fresh[COVARIATES], fresh["arm"], -fresh["score"]) == pytest.approx(10.75, abs=0.15)


@pytest.mark.parametrize(
    ("treatment", "outcome", "message"),
    [
        ([1] * 6, range(6), "from 2 to 6 arms"),
        ([0, 1] * 2, range(6), "each of 6 patients"),
        ([0, 1] * 3, [1, 2, 3, 4, 5, np.nan], "missing for 1"),
        ([0, 1] * 3, list("abcdef"), "finite number"),
        ([0, 1] * 3, [1] * 6, "same for every patient"),
    ],
)
def test_bad_input_is_named(treatment, outcome, message):
    with pytest.raises(ValueError, match=message):
        iopl.IOPL().fit(np.arange(6)[:, None], treatment, list(outcome))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_rules_go_to_the_arm_that_needs_fewer(sign):
    X = np.array([[a, b] for a in range(4) for b in range(4)])
    gain = sign * np.where((X > 1).all(axis=1), 1.0, -1.0)
    learner = RuleLearner(max_rules=2).fit(X, np.column_stack([0 * gain, gain]))
    assert (len(learner.policy.rules), learner.policy.default) == (1, int(sign < 0))
    assert learner.predict(X).tolist() == (gain > 0).tolist()
    assert learner.search.status == "optimal"
    assert learner.search.objective == learner.search.bound == gain.clip(0).mean()


def test_each_of_three_arms_goes_to_those_it_suits():
    rng = np.random.default_rng(0)
    X, treatment = rng.integers(9, size=(900, 2)), rng.choice(list("abc"), 900)
    suits = np.array(list("abc"))[X[:, 0] // 3]
    model = iopl.IOPL(max_rules=2).fit(X, treatment, (treatment == suits) + rng.normal(0, 0.2, 900))
    assert model.predict(X).tolist() == suits.tolist()
    assert model.score(X, treatment, treatment == suits) == pytest.approx(1, abs=0.05)


def test_smoothing_keeps_the_rules_from_following_noise():
    rng = np.random.default_rng(0)
    X, treatment = rng.normal(size=(400, 3)), rng.integers(2, size=400)
    outcome = 0.5 * treatment + rng.normal(size=400)
    raw, smoothed = (iopl.IOPL(max_rules=2, smoothing=s).fit(X, treatment, outcome) for s in ("off", "on"))
    assert raw.predict(X).mean() < 0.9 < smoothed.predict(X).mean()
    with pytest.raises(iopl.InputError, match="smoothing"):
        iopl.IOPL(smoothing="much").fit(X, treatment, outcome)


def test_tuning_works_with_metadata_routing_and_asks_for_it_without():
    X, treatment, outcome = TABLE[["age", "weight"]], TABLE["arm"], TABLE["score"]
    model = iopl.IOPL(max_rules=0, max_conditions=2)
    tuning = GridSearchCV(model, {"max_rules": [0, 1]}, cv=2)
    with pytest.raises(ValueError, match="enable_metadata_routing=True"):
        tuning.fit(X, treatment, outcome=outcome)
    with pytest.raises(ValueError, match="enable_metadata_routing=True"):
        cross_val_score(model, X, treatment, params={"outcome": outcome}, cv=2)
    with pytest.raises(iopl.InputError, match="no outcome"):
        model.fit(X, treatment, outcome).score(X, treatment)
    with config_context(enable_metadata_routing=True):
        assert tuning.fit(X, treatment, outcome=outcome).best_params_ == {"max_rules": 1}


def test_a_frame_of_mixed_precision_is_read_by_position_after_a_fit_to_an_array():
    X, treatment = np.column_stack([np.tile([1.1, 1.2], 40), np.zeros(80)]), np.repeat([0, 1], 40)
    model = iopl.IOPL(max_rules=1).fit(X, treatment, treatment == (X[:, 0] > 1.15))
    frame = pd.DataFrame({"a": np.float32([1.1, 1.2]), "b": [0.0, 0.0]})
    assert model.predict(frame).tolist() == [0, 1]


def test_little_is_exported():
    assert sorted(iopl.__all__) == [
        "IOPL",
        "InputError",
        "Policy",
        "__version__",
        "analyze",
        "read_table",
        "solve",
        "validate",
    ]
    assert all(getattr(iopl, name) for name in iopl.__all__)
