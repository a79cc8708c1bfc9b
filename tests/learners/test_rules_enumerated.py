"""Lists of rules against enumeration: several arms, sampling weights and a budget."""

import numpy as np
import pandas as pd
import pytest

from iopl.learners.rules import RuleSearch, Size
from iopl.policy import Arm
from tests.search.reference import best_list, random_column


def tiny(seed, arms, budget):
    rng = np.random.default_rng([seed, arms])
    n = {2: 12, 3: 9}.get(arms, 7)
    X = pd.DataFrame({f"c{j}": random_column(rng, n) for j in range(2)})
    size = Size(int(rng.integers(1, 4)), int(rng.integers(1, 3)), one_sided=bool(rng.random() < 0.3))
    options = {
        "penalty": float(rng.choice([0, 0, 0.03])),
        "min_patients": int(rng.choice([1, 1, 3])),
        "weights": rng.uniform(0.3, 3, n) if seed % 2 else None,
    }
    rewards = rng.normal(size=(n, arms))
    if budget:
        costly = rng.permutation([True, False, *(rng.random(arms - 2) < 0.5).tolist()])
        options |= {"costly": tuple(costly.tolist()), "max_share": float(rng.choice([0.25, 1 / 3, 0.5]))}
        rewards += 0.7 * costly
    return X, rewards, size, options


def check_limits(found, X, rewards, size, options):
    policy, weights = found.policy(), options["weights"]
    assigned = policy.assign(X)
    earned = rewards[np.arange(len(X)), assigned] - rewards[:, 0]
    assert assigned.tolist() == found.assigned.tolist()
    assert found.objective == pytest.approx(
        np.average(earned, weights=weights) - options["penalty"] * found.rules
    )
    assert len(policy.rules) <= found.rules <= size.rules
    assert all(len(rule.conditions) <= size.conditions for rule in policy.rules)
    assert (policy.match(X).held.sum(axis=0) >= options["min_patients"]).all()
    assert policy.counts == policy.with_counts(X).counts
    assert policy.is_union or rewards.shape[1] > 2
    if "max_share" in options:
        assert (
            np.average(np.array(options["costly"])[assigned], weights=weights) <= options["max_share"] + 1e-9
        )


def run(seed, arms, budget):
    """The final fit's summary and the optimum, once both fits are known to keep to every limit."""
    X, rewards, size, options = tiny(seed, arms, budget)
    search = RuleSearch(X, None, [Arm(k, f"arm {k}") for k in range(arms)], clinical_cutoffs=False, **options)
    [quick] = search.fit(slice(None), rewards, [size], seed=seed)
    final = search.fit_exact(rewards, size, start=quick, seed=seed, thorough=not budget and arms == 2)
    for found in (quick, final):
        check_limits(found, X, rewards, size, options)
    assert final.rules == len(final.policy().rules)
    optimum, summary = best_list(X, rewards, size, **options), final.search
    assert quick.objective - 1e-9 <= summary.objective <= optimum + 1e-9, seed
    assert summary.bound >= optimum - 1e-9, seed
    assert summary.status != "optimal" or summary.objective == pytest.approx(optimum), seed
    return summary, optimum


@pytest.mark.parametrize("seed", range(20))
def test_two_arms_are_solved_and_proved_with_or_without_weights(seed):
    summary, _ = run(seed, arms=2, budget=False)
    assert (summary.status, summary.certified) == ("optimal", 1)


@pytest.mark.parametrize(("arms", "budget"), [(3, False), (4, False), (2, True), (3, True)])
def test_the_best_list_is_mostly_found_and_the_bound_always_holds(arms, budget):
    results = [run(seed, arms, budget) for seed in range(12)]
    assert sum(summary.objective > optimum - 1e-9 for summary, optimum in results) >= 10
