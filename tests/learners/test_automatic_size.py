from types import SimpleNamespace

import numpy as np
import pytest

from iopl.learners.automatic_size import candidate_sizes, choose_size
from iopl.learners.rules import RuleSearch
from iopl.policy import Arm
from tests.effects.samples import normal_covariates, smooth, two_arms


def chosen_rules(X, sample):
    effects, search = smooth(X, sample), RuleSearch(X, None, (Arm(0, "A"), Arm(1, "B")), min_patients=10)
    candidates = search.fit(sample.rows, effects.fitted, candidate_sizes(3), seed=0)
    return candidates[choose_size(candidates, effects.standard_error)]


@pytest.mark.parametrize("limit", [1, 2, 3, 5, None])
def test_candidates_start_without_a_rule_and_respect_the_limit(limit):
    first, *sizes = candidate_sizes(limit)
    assert first.rules == 0
    assert len(set(sizes)) == len(sizes)
    assert {size.rules for size in sizes} == {1, 2, 3, 4, 5}
    assert limit is None or max(size.conditions for size in sizes) == limit


@pytest.mark.parametrize(
    ("objectives", "error", "position"),
    [
        ([5, 6, 6.001, 6.002], 1, 1),
        ([5, 6, 6.2, 6.201], 1, 2),
        ([5, 6, 6.2, 6.4], 1, 3),
        ([5, 6, 6.2, 6.4], 100, 0),
        ([5, 5, 5, 5], 0, 0),
    ],
)
def test_each_rule_must_earn_its_place(objectives, error, position):
    candidates = [SimpleNamespace(objective=each, rules=k, conditions=k) for k, each in enumerate(objectives)]
    assert choose_size(candidates, error) == position


def test_a_clear_box_gets_one_rule_of_two_conditions():
    rng = np.random.default_rng(0)
    X = normal_covariates(rng, 2000).round(1)
    rules = chosen_rules(X, two_arms(rng, np.where((X["x0"] > 0) & (X["x1"] > 0), 0.6, -0.6)))
    assert (rules.rules, rules.conditions) == (1, 2)


@pytest.mark.parametrize("patients", [100, 400, 3000])
def test_most_trials_without_an_effect_get_no_rule_whatever_their_size(patients):
    kept = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = normal_covariates(rng, patients, 8)
        kept.append(chosen_rules(X, two_arms(rng, np.zeros(patients))).rules > 0)
    assert np.mean(kept) < 0.5
