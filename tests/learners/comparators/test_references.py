"""Each comparator against enumeration, or a second implementation."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from sklearn.tree import DecisionTreeClassifier

from iopl.learners.comparators.base import standardized, validation_split
from iopl.learners.comparators.decision_list import DecisionList, ListWriter
from iopl.learners.comparators.linear_score import LinearScore, separate
from iopl.learners.comparators.network import Network
from iopl.learners.comparators.optimal_tree import best_tree, is_installed
from iopl.learners.comparators.policy_tree import TreeGrower
from iopl.learners.comparators.questions import ask
from iopl.learners.comparators.rounding import round_between
from iopl.learners.comparators.tree import DecisionTree
from iopl.policy.column import describe
from iopl.policy.condition import passes
from tests.learners.comparators.rewards import two_arms


def problem(n, seed):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.uniform(-1, 1, (n, 3)), columns=["a", "b", "c"])
    gain = (X.a + X.b * X.c).to_numpy() + rng.normal(0, 0.5, n)
    columns = tuple(describe(name, X[name]) for name in X)
    return X, gain, columns, ask(X, two_arms(gain), columns, 3 * n)


def halves(X, name):
    return [(X[name] <= value).to_numpy() for value in np.sort(X[name])[:-1]]


def best_value(X, rewards, rows, depth):
    leaf = rewards[rows].sum(axis=0).max()
    if not depth:
        return leaf
    return max(
        best_value(X, rewards, rows & half, depth - 1) + best_value(X, rewards, rows & ~half, depth - 1)
        for name in X
        for half in halves(X, name)
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_tree_by_impurity_is_scikit_learns(seed):
    X, gain, columns, questions = problem(200, seed)
    ours = DecisionTree(
        TreeGrower(questions, standardized(two_arms(gain)), "gini", 5).grow(np.arange(200), 2), columns
    )
    theirs = DecisionTreeClassifier(max_depth=2, min_samples_leaf=5).fit(X, gain > 0, np.abs(gain))
    assert (ours.predict(X) == theirs.predict(X)).all()


def random_rewards(n, seed):
    """For two to four arms."""
    return standardized(np.random.default_rng(seed).normal(size=(n, 2 + seed % 3)))


@pytest.mark.parametrize("seed", range(6))
def test_the_tree_by_value_takes_the_best_single_question(seed):
    (X, _, columns, questions), rewards = problem(60, seed), random_rewards(60, seed)
    stump = DecisionTree(TreeGrower(questions, rewards, "value", 1).grow(np.arange(60), 1), columns)
    earned = rewards[np.arange(60), stump.predict(X)].sum()
    assert earned == pytest.approx(best_value(X, rewards, np.full(60, True), 1))


@pytest.mark.skipif(not is_installed(), reason="pystreed is not installed")
@pytest.mark.parametrize("seed", range(6))
def test_the_optimal_tree_matches_enumeration(seed):
    (X, _, columns, questions), rewards = problem(24, seed), random_rewards(24, seed)
    tree = DecisionTree(best_tree(questions, rewards, np.arange(24), 2, 1), columns)
    earned = rewards[np.arange(24), tree.predict(X)].sum()
    assert earned == pytest.approx(best_value(X, rewards, np.full(24, True), 2))


def plain_list(X, gain, clauses, size_reward, brevity_reward):
    """The paper's algorithm by brute force, with mean outcomes 0 under control and −gain under treatment."""
    sides = {name: [side for half in halves(X, name) for side in (half, ~half)] for name in X}
    regions = [(0, np.full(len(X), True))] + [(1, side) for name in X for side in sides[name]]
    regions += [(2, a & b) for j, k in combinations(X, 2) for a, b in product(sides[j], sides[k])]
    left, treats = np.full(len(X), True), np.full(len(X), False)

    def objective(choice):
        (length, region), arm = choice
        outcome = np.where(region, -gain * arm - size_reward, np.minimum(-gain, 0))
        return (left * outcome).mean() - brevity_reward * (2 - length)

    for _ in range(clauses):
        if left.any():
            choices = product([r for r in regions if (r[1] & left).any()], (False, True))
            (_, region), arm = min(choices, key=objective)
            treats[left & region] = arm
            left = left & ~region
    treats[left] = gain[left].sum() > 0
    return treats


@pytest.mark.parametrize(("seed", "size", "brevity"), [(0, 0.5, 0.001), (1, 0.1, 0.001), (3, 0.3, 0.01)])
def test_the_list_matches_brute_force(seed, size, brevity):
    X, gain, columns, questions = problem(24, seed)
    ours = DecisionTree(ListWriter(questions, two_arms(gain), size, brevity).write(np.arange(24), 2), columns)
    assert ours.questions
    assert (ours.predict(X) == plain_list(X, gain, 2, size, brevity)).all()


def test_the_list_finds_an_interaction_that_no_single_condition_shows():
    X = problem(400, 0)[0]
    model = DecisionList(3).fit(X, two_arms(np.sign(X.a * X.b))).model
    new = problem(400, 1)[0]
    assert (model.predict(new) == (new.a * new.b > 0)).mean() > 0.95
    assert max(len(question.conditions) for question in model.questions) == 2


@pytest.mark.parametrize("penalty", [1.0, 1e-2, 1e-6])
def test_the_score_minimises_its_stated_loss(penalty):
    X, gain, _, _ = problem(150, 0)
    features = X.to_numpy() + 2

    def loss(p):
        hinge = np.maximum(1 - np.sign(gain) * (features @ p[:3] + p[3]), 0)
        return np.mean(np.abs(gain) * hinge**2) + penalty * p[:3] @ p[:3]

    assert np.append(*separate(features, gain, penalty)) == pytest.approx(
        minimize(loss, np.zeros(4)).x, abs=2e-3
    )


def test_the_score_is_in_the_datas_own_units_and_leaves_out_what_is_idle():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"year": rng.uniform(2000, 2020, 2000), "dose": rng.uniform(0, 0.01, 2000), "one": 1.0})
    gain = ((X.year - 2010) - 1000 * (X.dose - 0.005)).to_numpy()
    card = LinearScore().fit(X, two_arms(gain)).model
    year, dose = card.terms
    assert dose.per_unit / year.per_unit == pytest.approx(-1000, rel=0.05)
    assert (card.predict(X) == (gain > 0)).mean() > 0.98
    assert list(LinearScore(most_terms=1).fit(X, two_arms(gain)).model.used) == ["year"]


def test_the_network_learns_a_disc_and_weighs_patients_by_their_gain():
    X, new = problem(600, 0)[0][["a", "b"]], problem(600, 1)[0][["a", "b"]]
    # Inside the disc most patients are harmed a little, and the others helped a lot.
    helped = (X.a**2 + X.b**2 < 0.6) & (np.random.default_rng(0).random(600) < 0.4)
    model = Network().fit(X, two_arms(np.where(helped, 8.0, -1.0))).model
    assert (model.predict(new) == (new.a**2 + new.b**2 < 0.6)).mean() > 0.85
    assert [weights.shape[1] for weights in model.classifier.coefs_] == [128, 128, 64, 1]
    assert model.weights == 5 * 128 + 129 * 128 + 129 * 64 + 65


def test_each_question_and_its_opposite_part_the_patients():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.choice([np.nan, 1, 2, 7.5], 80), "c": rng.choice([None, *"pqrs"], 80)})
    columns = [describe(name, X[name]) for name in X]
    questions = ask(X, rng.normal(size=(80, 3)), columns, 16)
    assert set(questions.source) == {0, 1}
    for no, source, yes in zip(questions.no, questions.source, questions.answers.T, strict=True):
        column = columns[source]
        assert (passes(no, column.read(X[column.name]), column) == ~yes).all()


def test_a_round_cut_off_lies_in_its_gap():
    assert [round_between(*gap) for gap in [(61.3, 78.2), (-0.3, 0.2), (0.0121, 0.0139)]] == [70, 0, 0.013]
    rng = np.random.default_rng(0)
    for low in rng.normal(size=200) * 10.0 ** rng.integers(-12, 12, 200):
        for high in (np.nextafter(low, np.inf), low + abs(low) * rng.random()):
            assert low <= round_between(float(low), float(high)) < high


def test_a_fifth_of_the_patients_is_kept_for_validation():
    train, held = validation_split(two_arms(np.append(np.ones(100), -1.0)), seed=0)
    assert (len(held), sorted([*train, *held])) == (20, list(range(101)))
    assert 100 in train


def test_tuning_keeps_the_rows_of_a_patient_together():
    units = np.tile(np.arange(100), 5)
    rewards = two_arms(np.random.default_rng(0).normal(size=500))
    train, held = validation_split(rewards, seed=0, units=units)
    assert not set(units[train]) & set(units[held])
    assert 90 <= len(held) <= 100
