from functools import partial

import numpy as np
import pandas as pd
import pytest

from iopl.learners.comparators.methods import comparator
from iopl.learners.comparators.within_budget import WithinBudget
from tests.learners.comparators.rewards import two_arms

X = pd.DataFrame({"age": np.linspace(20, 80, 300)})
OLD = X["age"].to_numpy() > 50


def treated(method, size, gain, max_share):
    make = partial(comparator, method, size, seed=0)
    return (
        WithinBudget(make, (False, True), max_share, np.ones(len(X))).fit(X, two_arms(gain)).predict(X) == 1
    )


@pytest.mark.parametrize(
    ("method", "size", "slope"),
    [("policy_tree", 1, 1), ("decision_list", 1, 1), ("linear_score", None, 1), ("policy_tree", 1, 1e-4)],
)
def test_the_budget_goes_to_those_who_gain_most(method, size, slope):
    given = treated(method, size, np.where(OLD, 1 + slope * X["age"], -1), 0.2)
    assert 0.12 < given.mean() <= 0.2
    assert (X["age"][given] > 65).all()


def test_a_budget_that_is_not_reached_changes_nothing():
    assert np.mean(treated("policy_tree", 1, np.where(OLD, 1.0, -1.0), 0.6) == OLD) > 0.99


def test_nobody_is_treated_if_nothing_tells_apart_those_who_gain():
    assert not treated("policy_tree", 1, np.ones(len(X)), 0.2).any()
