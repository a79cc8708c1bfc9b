"""Small random problems, and their optima by enumeration. Nothing here uses the search."""

from itertools import combinations

import numpy as np
import pandas as pd


def bits(flags):
    return sum(1 << i for i, flag in enumerate(flags) if flag)


def condition_sets(values, one_sided):
    """Every set of patients that one condition on this column can hold."""
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    levels = list(values.cat.categories) if is_categorical else sorted(values.dropna().unique())
    if is_categorical and not values.cat.ordered:
        choices = [c for size in range(len(levels) + 1) for c in combinations(levels, size)]
    else:
        ends = combinations(range(len(levels) + 1), 2)
        choices = [(), *(levels[a:b] for a, b in ends if not one_sided or a == 0 or b == len(levels))]
    cells = {level: bits(values == level) for level in levels}
    recorded = {sum(cells[level] for level in choice) for choice in choices}
    return recorded | {held | bits(values.isna()) for held in recorded}


def rule_sets(X, max_conditions=None, min_patients=1, one_sided=False):
    options = [condition_sets(X[name], one_sided) for name in X.columns]
    found = set()
    for chosen in combinations(options, min(max_conditions or len(options), len(options))):
        sets = {(1 << len(X)) - 1}
        for option in chosen:
            sets = {a & b for a in sets for b in option}
        found |= sets
    return np.array([held for held in found if held.bit_count() >= min_patients], dtype=np.int64)


def subset_sums(gain):
    sums = np.zeros(1)
    for value in gain:
        sums = np.concatenate([sums, sums + value])
    return sums


def optimum(X, gain, max_rules, penalty=0.0, max_conditions=None, min_patients=1, one_sided=False):
    rules, sums = rule_sets(X, max_conditions, min_patients, one_sided), subset_sums(gain)
    reached = np.zeros(len(sums), dtype=bool)
    reached[0] = True
    best = 0.0
    for used in range(1, max_rules + 1):
        unions = np.flatnonzero(reached)
        for rule in rules:
            reached[unions | rule] = True
        best = max(best, sums[reached].max() / len(X) - penalty * used)
    return best


def random_column(rng, n):
    kind = rng.choice(["distinct", "distinct", "ties", "category", "ordered"])
    values = pd.Series(rng.normal(size=n) if kind == "distinct" else rng.integers(rng.integers(1, 7), size=n))
    if rng.random() < 0.3:
        values = values.mask(rng.random(n) < 0.25)
    return values.astype(pd.CategoricalDtype(ordered=kind == "ordered")) if kind[0] in "co" else values


def random_problem(seed, most_patients=18):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1 if seed % 10 == 0 else most_patients // 2, most_patients + 1))
    X = pd.DataFrame({f"c{j}": random_column(rng, n) for j in range(rng.integers(1, 4))})
    if rng.random() < 0.2:
        X = X.iloc[rng.integers(n, size=n)].reset_index(drop=True)
    noise = rng.normal(size=n)
    shapes = [
        noise,
        noise + 0.5,
        noise - 0.5,
        noise.round(),
        np.sign(noise),
        noise**5,
        abs(noise),
        -abs(noise),
    ]
    gain = shapes[rng.choice(8, p=[0.3, 0.15, 0.1, 0.15, 0.15, 0.09, 0.03, 0.03])]
    limits = {
        "max_rules": int(rng.integers(1, 4)),
        "penalty": float(rng.choice([0, 0, 0.01, 0.06])),
        "max_conditions": [None, 1, 2][rng.integers(3)],
        "min_patients": int(rng.choice([1, 1, 2, 4, 7])),
        "one_sided": bool(rng.random() < 0.3),
    }
    return X, gain, limits


def best_list(X, rewards, size, *, penalty=0.0, min_patients=1, weights=None, costly=None, max_share=1.0):
    """The value of the best ordered list, from every assignment of arms that some list makes."""
    n, arms = rewards.shape
    shares = np.full(n, 1 / n) if weights is None else weights / weights.sum()
    held = (rule_sets(X, size.conditions, min_patients, size.one_sided)[:, None] >> np.arange(n)) & 1 == 1
    digits, best = arms ** np.arange(n), -np.inf
    for default in range(arms):
        assigned = np.full((1, n), default)
        # With two arms a policy is a union, so no rule names the default.
        named = [arm for arm in range(arms) if arms > 2 or arm != default]
        for used in range(size.rules + 1):
            if used:
                codes = [np.where(inside, arm, assigned) @ digits for inside in held for arm in named]
                assigned = np.unique(codes)[:, None] // digits % arms
            values = (rewards[np.arange(n), assigned] - rewards[:, 0]) @ shares - penalty * used
            spent = np.array(costly or [False] * arms)[assigned] @ shares
            best = max(best, values[spent <= max_share + 1e-12].max(initial=-np.inf))
    return best
