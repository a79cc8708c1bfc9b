import statistics

import numpy as np
import pytest
from iopl.evidence.sizes import choose_size, ladder
from scipy import stats

from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.intervals import mean_of
from iopl.scores.scores import Scores


def test_one_split_gives_students_interval():
    values = np.random.default_rng(0).normal(3, 2, 25)
    found = mean_of(values)
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


@pytest.mark.parametrize("seed", range(3))
def test_a_check_agrees_with_plain_arithmetic(seed):
    rng, n, cost = np.random.default_rng(seed), 40, 0.3
    treated, control, treats = rng.normal(size=(2, n)), rng.normal(size=(2, n)), rng.random((2, n)) < 0.5
    check = PolicyEvaluator([Scores(treated[r], control[r]) for r in (0, 1)], -1, cost).check(treats)

    def interval(value, extra=0):
        rows = [[value(r, i) for i in range(n)] for r in (0, 1)]
        by_patient = [(a + b) / 2 for a, b in zip(*rows, strict=True)]
        variance = statistics.variance(by_patient) / n + statistics.variance(map(statistics.mean, rows)) / 2
        mean, margin = statistics.mean(by_patient), stats.t.ppf(0.975, n - 1) * (variance + extra) ** 0.5
        return pytest.approx((mean, mean - margin, mean + margin))

    def charged(r, i, treat):  # Lower is better, so a cost raises the outcome.
        return treated[r, i] + cost if treat else control[r, i]

    for found, arm in ((check.vs_treated, True), (check.vs_control, False)):
        expected = interval(lambda r, i, arm=arm: charged(r, i, treats[r, i]) - charged(r, i, arm))
        assert tuple(vars(found).values()) == expected
    disputed = [i for i in range(n) if treats[0, i] != treats[1, i]]
    extra = (
        3
        * sum((charged(r, i, True) - charged(r, i, False)) ** 2 / 2 for i in disputed for r in (0, 1))
        / n**2
    )
    expected = interval(lambda r, i: (treated if treats[r, i] else control)[r, i], extra)
    assert tuple(vars(check.value).values()) == expected


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("inside", "outside", "verdict"),
    [
        (1, -1, "tailoring_helps"),
        (1, 0, "not_shown"),
        (1, 1, "single_arm_better"),
        (-1, 0, "single_arm_better"),
    ],
)
def test_the_verdict_needs_both_intervals_on_the_good_side(sign, inside, outside, verdict):
    treats = np.arange(200) < 100
    effect = np.where(treats, inside, outside) + np.tile([1.0, -1.0], 100)
    evaluator = PolicyEvaluator([Scores(sign * effect, np.zeros(200))] * 2, sign, 0.0)
    assert evaluator.check(np.array([treats, treats])).verdict == verdict


def gains(*means):
    """Held-out gains with these means, whose paired differences have a standard error near 0.14."""
    noise = np.random.default_rng(0).normal(size=(len(means), 100))
    return noise - noise.mean(axis=1, keepdims=True) + np.array(means)[:, None]


@pytest.mark.parametrize(
    ("means", "chosen"),
    [
        ((0, 0.05, 0.1, 0, 0, 0), 0),
        ((0, 0.98, 1, 0, 0, 0), 1),
        ((0, 0.93, 1, 0, 0, 0), 2),
        ((0, 0.5, 0.93, 1, 0, 0), 2),
        ((0, 0.5, 1, 1.05, 1, 1), 2),
        ((0, 0, 0.5, 0.5, 1, 2), 5),
        ((0, 1, 0, 0, 0, 2), 1),
    ],
)
def test_the_simplest_size_within_one_standard_error_is_chosen(means, chosen):
    table = gains(*means)
    assert choose_size(ladder(3)[0], table[0], table[:5], lambda: table[5:]) == chosen


def test_a_rule_must_beat_the_better_arm_and_not_an_unlucky_choice_of_arm():
    table = gains(-0.5, 0.45, 0, 0, 0)
    assert choose_size(ladder(3)[0], table[0], table, lambda: table[:0]) == 0


def test_a_second_rule_must_lead_by_a_whole_standard_error():
    table = gains(0, 0.93, 1)
    assert choose_size(ladder(1)[0], table[0], table, lambda: table[:0]) == 1


@pytest.mark.parametrize("limit", [1, 2, 3, 5])
def test_the_sizes_keep_to_the_limit_on_conditions(limit):
    small, large = ladder(limit)
    sizes = [size[:2] for size in small + large]
    assert sizes[0] == (0, None)
    assert sizes[1:] == sorted(set(sizes[1:]))
    assert max(conditions for _, conditions in sizes[1:]) == limit
