"""Quick and final fits on tables of ordinary size, with clinical cut-offs."""

import pickle

import numpy as np
import pandas as pd
import pytest

from iopl.learners.rules import RuleSearch, Size
from iopl.policy import Arm, Interval
from iopl.progress import Monitor
from iopl.search import solve

EVERYONE = slice(None)
SIZES = [Size(0, None), Size(1, 1, True), Size(2, 2, True), Size(3, 3), Size(1, 2), Size(4, None)]


def searcher(X, arms=2, **options):
    return RuleSearch(X, None, [Arm(k, f"arm {k}") for k in range(arms)], **options)


def two_arms(gain):
    return np.column_stack([np.zeros(len(gain)), gain])


def both_fits(X, rewards, size, **options):
    search = searcher(X, rewards.shape[1], **options)
    [quick] = search.fit(EVERYONE, rewards, [size], seed=0)
    return quick, search.fit_exact(rewards, size, start=quick, seed=0, thorough=False)


def conditions(found):
    return [condition for rule in found.policy().rules for condition in rule.conditions]


def cut_offs(found):
    ranges = [c for c in conditions(found) if isinstance(c, Interval)]
    return {(c.column, end) for c in ranges for end in (c.low, c.high) if end is not None}


def mixed(n=300, seed=0):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n, 3)), columns=list("abc"))
    X["a"] = X["a"].mask(rng.random(n) < 0.1)
    X["b"] = X["b"].mask(np.arange(n) < 3)
    X["site"] = rng.choice(list("PQRS"), n, p=[0.4, 0.3, 0.29, 0.01])
    X["grade"] = pd.Categorical(rng.integers(20, size=n), ordered=True)
    return X


def gradual(n, seed=0):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame({"age": rng.normal(60, 11, n), "weight": rng.normal(76, 12, n), "other": rng.random(n)})
    return X, ((X["age"] - 58) / 11 + (X["weight"] - 76) / 12).to_numpy()


@pytest.mark.parametrize("max_share", [None, 0.3])
@pytest.mark.parametrize("arms", [2, 3, 6])
def test_a_fit_is_what_its_policy_does_and_keeps_every_limit(arms, max_share):
    X, rng = mixed(seed=arms), np.random.default_rng(arms)
    rows, weights = rng.integers(len(X), size=200), rng.uniform(0.5, 2, len(X))
    rewards = rng.normal(size=(200, arms))
    search = searcher(X, arms, min_patients=30, penalty=0.005, weights=weights, max_share=max_share)
    fits = pickle.loads(pickle.dumps(search)).fit(rows, rewards, SIZES, seed=0)
    for size, found in zip(SIZES, fits, strict=True):
        policy, assigned = found.policy(), found.assigned[rows]
        earned = np.average(rewards[np.arange(200), assigned] - rewards[:, 0], weights=weights[rows])
        assert policy.assign(X).tolist() == found.assigned.tolist()
        assert found.objective == pytest.approx(earned - 0.005 * found.rules)
        assert (found.rules, found.conditions) == (len(policy.rules), len(conditions(found)))
        assert found.rules <= size.rules
        assert all(len(rule.conditions) <= (size.conditions or 5) for rule in policy.rules)
        assert (policy.match(X.iloc[rows]).held.sum(axis=0) >= 20).all()
        assert policy.counts == policy.with_counts(X.iloc[rows]).counts
        assert np.average(assigned > 0, weights=weights[rows]) <= (max_share or 1) + 1e-9
        ranges = [c for c in conditions(found) if isinstance(c, Interval)]
        assert not size.one_sided or all(None in (c.low, c.high) for c in ranges)
    values = [found.objective for found in fits[:4]]
    assert values == sorted(values)


def test_one_rule_of_two_conditions_is_nearly_always_the_best():
    exact = 0
    for seed in range(15):
        rng = np.random.default_rng(seed)
        X = rng.integers(12, size=(400, 6))
        gain = 0.3 * np.sign((X[:, 0] - 5.5) * (X[:, 1] - 5.5)) + rng.normal(size=400)
        quick, final = both_fits(X, two_arms(gain), Size(1, 2), clinical_cutoffs=False)
        assert final.search.status == "optimal"
        exact += quick.objective == pytest.approx(final.objective)
    assert exact >= 12


def test_more_effort_finds_more():
    search, rewards = searcher(mixed()), two_arms(np.random.default_rng(0).normal(size=300))
    low, high = (
        sum(search.fit(EVERYONE, rewards, [Size(3, 3)], seed=k, effort=effort)[0].objective for k in range(5))
        for effort in (1, 20)
    )
    assert high > low


def test_a_whole_weight_is_as_good_as_repeating_the_row():
    X, rng = mixed(), np.random.default_rng(0)
    rewards, weights = rng.normal(size=(300, 2)), rng.integers(1, 4, 300)
    rows = np.repeat(np.arange(300), weights)
    [weighted] = searcher(X, weights=weights).fit(EVERYONE, rewards, [Size(1, 1)], seed=0)
    [repeated] = searcher(X).fit(rows, rewards[rows], [Size(1, 1)], seed=0)
    assert weighted.assigned.tolist() == repeated.assigned.tolist()
    assert weighted.objective == pytest.approx(repeated.objective)


@pytest.mark.parametrize(("column", "change", "expected"), [("age", 58.81, 60), ("weight", 73.51, 75)])
def test_a_cut_off_is_round_where_that_costs_next_to_nothing(column, change, expected):
    X, _ = gradual(2000)
    for found in both_fits(X, two_arms(X[column] - change), Size(1, 1)):
        assert cut_offs(found) == {(column, expected)}
    assert found.search.status == "rounded"
    assert 0.97 < found.search.certified < 1


def test_a_sharp_change_keeps_its_cut_off():
    X = gradual(2000)[0].round()
    for found in both_fits(X, two_arms(np.where(X["age"] > 57, 1.0, -1.0)), Size(2, 2)):
        assert (found.rules, cut_offs(found)) == (1, {("age", 57)})
    assert found.search.status == "optimal"


@pytest.mark.parametrize("max_share", [None, 0.4])
@pytest.mark.parametrize("rare", ["site", "flag", "lab"])
@pytest.mark.parametrize("rows_per_patient", [1, 5])
def test_a_handful_of_patients_never_gets_a_condition(rare, rows_per_patient, max_share):
    handful = np.arange(300) < 4
    X = pd.DataFrame(
        {
            "site": np.where(handful, "tiny", np.tile(["P", "Q"], 150)),
            "flag": 1.0 * handful,
            "lab": np.where(handful, np.nan, np.tile([1.0, 2.0], 150)),
        }
    )[[rare]]
    rows = np.tile(np.arange(300), rows_per_patient)
    X, rewards = X.iloc[rows], two_arms(np.where(handful, 20.0, -1.0)[rows])
    for found in both_fits(X, rewards, Size(2, 1), rows_per_patient=rows_per_patient, max_share=max_share):
        assert found.rules == 0
    assert solve(X, rewards[:, 1]).policy.predict(X).tolist() == handful[rows].tolist()


def test_a_budget_goes_to_those_who_gain_most():
    X, _ = gradual(1000)
    gain = X["age"].to_numpy() - 30
    ideal = np.sort(gain)[-300:].sum() / 1000
    for found in both_fits(X, two_arms(gain), Size(2, 2), max_share=0.3):
        assert 0.27 < found.assigned.mean() <= 0.3
        assert found.objective > 0.95 * ideal
    assert found.search.bound == pytest.approx(ideal, rel=0.01)


def test_the_budget_may_be_on_the_control():
    X, gain = gradual(500)
    for found in both_fits(X, two_arms(gain - 2), Size(2, 2), costly=(True, False), max_share=0.2):
        assert 0.17 < np.mean(found.assigned == 0) <= 0.2


@pytest.mark.parametrize("patients", [600, 6000])
def test_a_final_fit_goes_through_branch_and_price_and_reports_its_bound(patients):
    X, gain = gradual(patients)
    search, updates = searcher(X), []
    found = search.fit_exact(
        two_arms(gain), Size(3, 2), seed=0, thorough=False, monitor=Monitor(updates.append)
    )
    summary, single = found.search, max(0, gain.mean())
    assert summary.columns > 3
    assert summary.nodes >= 1
    assert 0.85 < summary.certified == pytest.approx((summary.objective - single) / (summary.bound - single))
    assert summary.bound >= solve(X, gain, 3, max_conditions=2, effort="quick").objective
    values, bounds = [u.best for u in updates], [u.bound for u in updates]
    assert (values, bounds) == (sorted(values), sorted(bounds, reverse=True))
    assert (values[-1], bounds[-1]) == (summary.objective, summary.bound)
    assert [u.policy for u in updates if u.policy][-1] == found.policy()
    assert search.fit_exact(two_arms(gain), Size(3, 2), seed=0, thorough=False).policy() == found.policy()


def test_noisy_gains_are_fitted_on_all_rows_of_a_large_table():
    rng = np.random.default_rng(0)
    X, gain = pd.DataFrame(rng.integers(20, size=(8000, 6))), rng.normal(size=8000)
    quick, final = both_fits(X, two_arms(gain), Size(1, 1), clinical_cutoffs=False)
    assert quick.objective == pytest.approx(final.objective)


@pytest.mark.parametrize("arms", [2, 3])
def test_stop_and_a_time_limit_keep_the_start(arms):
    search, rewards = searcher(mixed(), arms), np.random.default_rng(0).normal(size=(300, arms))
    [start] = search.fit(EVERYONE, rewards, [Size(3, 3)], seed=0)
    for status, option in (
        ("stopped", {"monitor": Monitor(stopped=lambda: True)}),
        ("time_limit", {"time_limit": 0.2}),
    ):
        found = search.fit_exact(rewards, Size(3, 3), start=start, seed=0, **option)
        assert found.search.status == status
        assert start.objective <= found.objective < found.search.bound


@pytest.mark.parametrize("X", [pd.DataFrame({"same": np.ones(50)}), pd.DataFrame(index=range(50)), mixed(50)])
@pytest.mark.parametrize("max_share", [None, 0.5])
def test_where_one_arm_suits_everyone_there_is_no_rule(X, max_share):
    for found in both_fits(X, two_arms(-np.ones(50)), Size(2, 2), max_share=max_share):
        assert (found.rules, found.objective, found.policy().default) == (0, 0, 0)
    assert (found.search.status, found.search.certified) == ("optimal", 1)
