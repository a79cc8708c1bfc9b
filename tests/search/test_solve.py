import threading

import numpy as np
import pandas as pd
import pytest

from iopl import InputError
from iopl.progress import Monitor
from iopl.search import solve
from tests.search.idle import idle_parts


def noisy(n=150, width=3, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, width)), rng.normal(size=n)


def read_problem(shared, name):
    X = pd.read_csv(shared / "problems" / f"{name}.csv")
    return X, X.pop("gain")


def test_one_rule_of_two_conditions_is_proved_on_a_real_trial(shared):
    solution = solve(*read_problem(shared, "actg175"), max_rules=1, max_conditions=2)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(39.2976, abs=1e-4)


@pytest.mark.parametrize(("name", "rules", "conditions"), [("actg175", 5, 3), ("complex", 5, None)])
def test_the_best_known_values_are_within_reach(shared, name, rules, conditions):
    known = pd.read_csv(shared / "problems" / "best_known.csv").query(
        "problem == @name & max_rules == @rules"
    )
    single_arm, best = known.iloc[0][["single_arm", "best_known"]]
    solution = solve(*read_problem(shared, name), max_rules=rules, max_conditions=conditions)
    assert solution.objective - single_arm >= 0.97 * (best - single_arm)
    assert solution.status == "work_limit"
    assert solution.bound > best


@pytest.mark.parametrize("seed", range(3))
def test_parity_is_found_with_no_rule_to_spare(seed):
    X = np.random.default_rng(seed).uniform(-1, 1, (5250, 4))
    gain = np.sign(X.prod(axis=1))
    solution = solve(X[:250], gain[:250], max_rules=10)
    assert (solution.status, len(solution.policy.rules)) == ("optimal", 8)
    assert np.mean(solution.policy.predict(X[250:]) == (gain[250:] > 0)) > 0.88


def test_a_long_column_is_cut_exactly_although_it_is_annealed_in_bins():
    X = np.random.default_rng(0).uniform(size=(6000, 3))
    planted = ((X[:, 0] > 0.613) & (X[:, 1] < 0.377)) | (X[:, 2] < 0.111)
    solution = solve(X, 2.0 * planted - 1, max_rules=3)
    assert (solution.policy.predict(X) == planted).all()
    assert (solution.status, len(solution.policy.rules)) == ("optimal", 2)


def test_the_cores_and_the_scales_change_nothing(monkeypatch):
    X, gain = noisy()
    first = solve(X, gain, 3, penalty=0.01, max_conditions=2, seed=5)
    for cores, scale in ((1, 1e-6), (7, 1e6)):
        monkeypatch.setattr("iopl.search.stop_condition.cores", lambda cores=cores: cores)
        again = solve(X, gain * scale, 3, penalty=0.01 * scale, max_conditions=2, seed=5)
        assert again.policy == first.policy
        assert again.bound == pytest.approx(first.bound * scale)
    bent = solve(np.exp(3 * X), gain, 3, penalty=0.01, max_conditions=2, seed=5)
    assert bent.objective == first.objective


def test_no_rule_or_condition_is_idle_and_the_largest_rule_leads():
    X, gain = noisy(width=5)
    policy = solve(X, gain, 4, effort="quick").policy
    assert idle_parts(policy, X) == []
    held = policy.match(X).held.sum(axis=0).tolist()
    assert held == sorted(held, reverse=True)
    assert policy.counts == policy.with_counts(X).counts


def test_stop_keeps_the_best_so_far_and_is_asked_on_the_callers_thread():
    updates, threads = [], set()

    def stopped():
        threads.add(threading.current_thread())
        return len(updates) >= 2

    solution = solve(*noisy(400, 6), time_limit=600, monitor=Monitor(updates.append, stopped))
    values = [update.best for update in updates]
    assert solution.status == "stopped"
    assert values == sorted(values)
    assert 0 < values[0] <= values[-1] == solution.objective < solution.bound
    assert updates[0].policy is not None
    assert threads == {threading.current_thread()}


def test_an_error_in_the_monitor_ends_the_search():
    def stopped():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(*noisy(400, 6), time_limit=600, monitor=Monitor(stopped=stopped))


def test_limits_are_named_in_the_status():
    assert solve(*noisy(400, 6), time_limit=0.05).status == "time_limit"
    assert solve(*noisy(60, 2), max_rules=3, node_limit=1).status == "node_limit"


@pytest.mark.parametrize(
    ("X", "gain", "options", "objective", "rules"),
    [
        ([[1.0]], [2.0], {}, 2.0, 1),
        ([[1.0]], [-2.0], {}, 0.0, 0),
        ([[1], [2]], [0, 0], {}, 0.0, 0),
        ([[1], [2]], [3, -1], {"max_rules": 0}, 0.0, 0),
        ([[1], [2]], [3, -1], {"max_rules": 10**9}, 1.5, 1),
        ([[1], [2]], [3, -1], {"min_patients": 3}, 0.0, 0),
        ([[1], [2]], [3, -1], {"penalty": 1e300}, 0.0, 0),
        ([[7, np.nan], [7, np.nan]], [3, -1], {"penalty": 0.25}, 0.75, 1),
        (np.zeros((2, 0)), [3, -1], {}, 1.0, 1),
        ([[1], [2], [3]], [1e6, -1e-3, 2e-3], {}, (1e6 + 2e-3) / 3, 2),
    ],
)
def test_corner_cases(X, gain, options, objective, rules):
    solution = solve(X, gain, **options)
    assert (solution.objective, len(solution.policy.rules), solution.status) == (objective, rules, "optimal")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"gain": [1.0]}, "gain"),
        ({"gain": [1.0, np.nan]}, "gain"),
        ({"gain": ["a", "b"]}, "gain"),
        ({"X": [1.0, 2.0]}, "covariates"),
        ({"X": [[1.0], [np.inf]]}, "covariates"),
        ({"X": np.zeros((0, 2)), "gain": []}, "covariates"),
        ({"max_rules": -1}, "max_rules"),
        ({"max_rules": 1.5}, "max_rules"),
        ({"max_conditions": 0}, "max_conditions"),
        ({"penalty": -1}, "penalty"),
        ({"time_limit": np.nan}, "time_limit"),
        ({"solver": "cplex"}, "solver"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_field(change, field):
    with pytest.raises(InputError) as raised:
        solve(**{"X": [[1.0], [2.0]], "gain": [1.0, -1.0], **change})
    assert raised.value.field == field
