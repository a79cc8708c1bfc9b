"""How the rules read: categories, missing values and cut-offs."""

import numpy as np
import pandas as pd
import pytest

from iopl.search import solve


def words(X, inside, **options):
    X = pd.DataFrame(X)
    policy = solve(X, np.where(inside, 1.0, -1.0), **options).policy
    assert policy.predict(X).tolist() == list(map(int, inside))
    return [rule.in_words(policy.used) for rule in policy.rules]


@pytest.mark.parametrize(
    ("values", "inside", "phrase"),
    [
        (["A", "B", "C", "D"], [1, 0, 1, 0], "A or C"),
        (["A", "B", None], [1, 0, 1], "A, or not recorded"),
        ([25.2, 28.9, 31.4, np.nan], [0, 0, 1, 1], "above 30, or not recorded"),
        ([1.0, 2.0, np.nan], [1, 1, 0], "recorded"),
        ([1.0, 2.0, np.nan], [0, 0, 1], "not recorded"),
        (pd.Categorical(list("abde"), list("abcde"), ordered=True), [0, 1, 1, 0], "from b to d"),
        ([40, 41], [1, 0], "at most 40"),
        ([49, 50], [0, 1], "at least 50"),
        ([0, 1], [0, 1], "above 0"),
        ([-3.7, 12.1, 27.3, 71.9], [0, 1, 1, 0], "above 5 and at most 50"),
    ],
)
def test_a_condition_in_words(values, inside, phrase):
    assert words({"x": values}, inside) == [f"x is {phrase}"]


def test_ordered_categories_are_never_picked_out_of_order():
    grades = pd.Categorical(["low", "mid", "high"], ["low", "mid", "high"], ordered=True)
    assert sorted(words({"x": grades}, [1, 0, 1])) == ["x is high", "x is low"]


def test_a_rule_may_have_no_condition():
    assert words({"x": [1, 2]}, [1, 1]) == ["any patient"]


@pytest.mark.parametrize("value", [0.0, 0.1, 1.0, -1e-300, 123456.789, 2.0**53, 1e308])
@pytest.mark.parametrize("inside", [[0, 1, 0], [1, 0, 1]])
def test_adjacent_floats_are_parted(value, inside):
    values = [np.nextafter(value, -np.inf), value, np.nextafter(value, np.inf)]
    assert len(words({"x": values}, inside)) == sum(inside)


def test_an_edge_ignores_patients_whom_another_condition_excludes():
    X = {"age": [18, 20, 19, 21, 80], "site": ["A", "A", "B", "B", "A"]}
    assert words(X, [1, 1, 0, 0, 0]) == ["age is at most 50 AND site is A"]


def test_rules_that_meet_at_a_boundary_share_its_cut_off():
    X = np.random.default_rng(0).uniform(-1, 1, (80, 2))
    rules = solve(X, np.sign(X.prod(axis=1))).policy.rules
    ends = {(c.column, c.high if c.low is None else c.low) for rule in rules for c in rule.conditions}
    assert (len(rules), len(ends)) == (2, 2)


def test_unseen_and_missing_values_meet_no_condition():
    policy = solve(pd.DataFrame({"site": ["A", "B"]}), [1.0, -1.0]).policy
    assert policy.predict(pd.DataFrame({"site": ["A", "Z", None]})).tolist() == [1, 0, 0]
