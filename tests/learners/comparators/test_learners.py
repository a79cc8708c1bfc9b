"""What every comparator must cope with."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest

from iopl import codec
from iopl.errors import InputError
from iopl.learners.comparators import network
from iopl.learners.comparators.decision_list import DecisionList
from iopl.learners.comparators.linear_score import LinearScore
from iopl.learners.comparators.network import Network
from iopl.learners.comparators.optimal_tree import OptimalTree, is_installed
from iopl.learners.comparators.policy_tree import PolicyTree
from tests.learners.comparators.rewards import two_arms

optional = pytest.mark.skipif(not is_installed(), reason="pystreed is not installed")
READABLE = [
    pytest.param(LinearScore, id="score"),
    pytest.param(PolicyTree, id="tree"),
    pytest.param(DecisionList, id="list"),
    pytest.param(partial(OptimalTree, 2), id="optimal", marks=optional),
]
ALL = [*READABLE, pytest.param(Network, id="network")]


@pytest.fixture(autouse=True)
def one_setting_for_the_network(monkeypatch):
    """Its whole grid is slow, and is tried where it is compared with a reference."""
    monkeypatch.setattr(network, "LEARNING_RATES", (1e-2,))
    monkeypatch.setattr(network, "PENALTIES", (1e-2,))


def patients(n, seed):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "age": rng.integers(20, 80, n).astype(float),
            "marker": np.where(rng.random(n) < 0.3, np.nan, rng.normal(0.002, 0.0005, n)),
            "site": pd.Categorical(rng.choice(["a", "b", "c", "d", None], n)),
            "stage": pd.Categorical(rng.choice(["I", "II", "III"], n), ["I", "II", "III"], ordered=True),
            "constant": 0.1,
            "empty": np.nan,
        }
    )


TRUTHS = {
    "number": lambda X: X.age > 45,
    "categories": lambda X: X.site.isin(["a", "c"]),
    "missing number": lambda X: X.marker.isna(),
    "missing category": lambda X: X.site.isna() | (X.site == "b"),
    "ordered": lambda X: X.stage >= "II",
}


@pytest.mark.parametrize("truth", TRUTHS)
@pytest.mark.parametrize("make", ALL)
def test_a_planted_group_is_found_in_new_patients(make, truth):
    X, new = patients(300, 0), patients(500, 1)
    treats = make().fit(X, two_arms(np.where(TRUTHS[truth](X), 1.0, -1.0))).predict(new)
    assert treats.dtype == np.intp
    assert (treats == TRUTHS[truth](new)).mean() > 0.95


@pytest.mark.parametrize("make", ALL[1:])
def test_each_of_three_arms_goes_to_those_it_suits(make):
    def best(X):
        return np.where(X.site.isin(["a", "c"]), 2, np.where(X.age > 45, 0, 1))

    X, new = patients(400, 0), patients(500, 1)
    own_level = np.random.default_rng(0).normal(0, 30, (400, 1))
    learner = make().fit(X, own_level + np.eye(3)[best(X)])
    assert (learner.predict(new) == best(new)).mean() > 0.95


@pytest.mark.parametrize("make", ALL[1:])
def test_an_arm_that_is_nobodys_best_can_be_best_for_the_group(make):
    X = patients(300, 0)[["constant"]]
    assert (make().fit(X, np.tile([[1, 0, 0.8], [0, 1, 0.8]], (150, 1))).predict(X) == 2).all()


def test_the_score_says_that_it_needs_two_arms():
    with pytest.raises(InputError, match="exactly two arms"):
        LinearScore().fit(patients(10, 0), np.eye(10, 3))


@pytest.mark.parametrize("make", ALL)
def test_the_unit_of_the_gains_does_not_matter(make):
    X = patients(200, 2)
    gain = (X.age.to_numpy() - 50) / 20 + np.random.default_rng(2).normal(size=200)
    small, large = (make().fit(X, two_arms(gain * 2.0**power)).predict(X) for power in (-600, 600))
    assert 0.2 < small.mean() < 0.8
    assert (small == large).all()


@pytest.mark.parametrize("make", ALL)
def test_gains_are_not_centred(make):
    X = patients(300, 3)
    treats = make().fit(X, two_arms(78.5 - X.age)).predict(X)
    assert treats[X.age < 70].all()


@pytest.mark.parametrize(("gain", "expected"), [(3.0, True), (-3.0, False), (0.0, False)])
@pytest.mark.parametrize("make", ALL)
def test_gains_of_one_sign_give_everyone_one_arm(make, gain, expected):
    X = patients(40, 4)
    assert (make().fit(X, two_arms(gain * np.arange(40))).predict(X) == expected).all()


@pytest.mark.parametrize("columns", [[], ["constant", "empty"]])
@pytest.mark.parametrize("make", ALL)
def test_without_a_useful_covariate_everyone_gets_the_better_arm(make, columns):
    X = patients(60, 5)[columns]
    assert make().fit(X, two_arms(np.tile([3.0, -1.0, -0.5], 20))).predict(X).all()


@pytest.mark.parametrize("n", [1, 2, 6])
@pytest.mark.parametrize("make", ALL)
def test_a_handful_of_patients_and_an_unseen_category_get_an_arm(make, n):
    learner = make().fit(patients(n, 6), two_arms(np.resize([1.0, -2.0], n)))
    assert learner.predict(patients(9, 7).assign(site="new")).shape == (9,)


@pytest.mark.parametrize("rewards", [np.ones((9, 2)), np.ones(10), np.full((10, 2), np.nan)])
def test_bad_rewards_are_refused(rewards):
    with pytest.raises(InputError, match="finite reward for each arm"):
        PolicyTree().fit(patients(10, 8), rewards)


@pytest.mark.parametrize("make", READABLE)
def test_a_model_survives_json(make):
    X = patients(300, 9)
    gain = np.where(X.site.isin(["a", "b"]) & (X.age > 40) | X.marker.isna(), 1.0, -1.0)
    model = make().fit(X, two_arms(gain)).model
    text = json.dumps(codec.to_plain(model), allow_nan=False)
    assert len(model.used) > 1
    assert codec.from_plain(json.loads(text), type(model)) == model
