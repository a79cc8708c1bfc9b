import pickle

import numpy as np
import pandas as pd
import pytest

from iopl.search import Grid, sketch, solve
from iopl.search.kernels import compiling


def mixed(n=300, seed=0):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n, 3)), columns=list("abc"))
    X["a"] = X["a"].mask(rng.random(n) < 0.1)
    X["site"] = rng.choice(list("PQRS"), n)
    X["grade"] = pd.Categorical(rng.integers(20, size=n), ordered=True)
    return X, rng.normal(size=n)


@pytest.mark.parametrize("seed", range(5))
def test_a_sketch_is_what_its_policy_does_and_keeps_its_limits(seed):
    X, gain = mixed(seed=seed)
    rows = np.random.default_rng(seed).integers(len(X), size=200)
    sizes = [(0, None), (1, 1, True), (2, 2, True), (3, 3), (1, 2), (4, None)]
    grid = pickle.loads(pickle.dumps(Grid.of(X, bins=8)))
    sketches = sketch(grid, rows, gain[rows], sizes, penalty=0.005, min_patients=25, seed=seed)
    for (rules, conditions, *one_sided), found in zip(sizes, sketches, strict=True):
        policy = found.policy()
        parts = [c for rule in policy.rules for c in rule.conditions]
        assert (policy.predict(X) == found.inside).all()
        assert found.objective == pytest.approx(np.mean((gain * found.inside)[rows]) - 0.005 * found.rules)
        assert (found.rules, found.conditions) == (len(policy.rules), len(parts))
        assert found.rules <= rules
        assert all(len(rule.conditions) <= (conditions or 5) for rule in policy.rules)
        assert (policy.match(X.iloc[rows]).held.sum(axis=0) >= 25).all()
        assert not one_sided or all(None in (c.low, c.high) for c in parts if c.column in ("a", "b", "c"))
    values = [found.objective for found in sketches[:4]]
    assert values == sorted(values)


@pytest.mark.parametrize("one_sided", [False, True])
def test_one_rule_of_two_conditions_is_nearly_always_the_best_on_the_bins(one_sided):
    exact = 0
    for seed in range(15):
        rng = np.random.default_rng(seed)
        X = rng.integers(12, size=(400, 6))
        gain = 0.3 * np.sign((X[:, 0] - 5.5) * (X[:, 1] - 5.5)) + rng.normal(size=400)
        (found,) = sketch(Grid.of(X), np.arange(400), gain, [(1, 2, one_sided)])
        exact += found.objective == pytest.approx(solve(X, gain, 1, 0, 2, one_sided=one_sided).objective)
    assert exact >= 13


def test_more_effort_finds_more():
    X, gain = mixed()
    grid, rows = Grid.of(X), np.arange(len(X))
    low, high = (
        sum(sketch(grid, rows, gain, [(3, 3)], effort=effort, seed=seed)[0].objective for seed in range(5))
        for effort in (1, 20)
    )
    assert high > low


def test_kernels_are_cached_in_the_users_folder_when_the_first_choice_cannot_be_written(
    tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "below"))
    monkeypatch.setattr(compiling, "user_cache_path", lambda name: tmp_path / name)
    assert compiling.cache_folder.__wrapped__().parent == tmp_path / "iopl"
    monkeypatch.setattr(compiling, "user_cache_path", lambda name: tmp_path / "file" / name)
    assert compiling.cache_folder.__wrapped__() is None
