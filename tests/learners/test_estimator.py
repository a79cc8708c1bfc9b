import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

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
