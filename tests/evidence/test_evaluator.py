import statistics

import numpy as np
import pytest
from scipy import stats

from iopl.evidence.confirmation import confirming_patients
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import Estimate
from iopl.outcome import Measurement
from iopl.scores.scores import Scores

HIGHER, LOWER = Measurement("Score", "higher"), Measurement("Pain", "lower")


def evaluator(by_arm, sign=1, **more):
    return PolicyEvaluator(
        [Scores(by_arm, HIGHER if sign > 0 else LOWER)] * 2, (0.0,) * by_arm.shape[1], **more
    )


@pytest.mark.parametrize("arms", [2, 3, 6])
def test_a_check_agrees_with_plain_arithmetic(arms):
    rng, n = np.random.default_rng(arms), 40
    scores, assigned, costs = rng.normal(size=(2, n, arms)), rng.integers(arms, size=(2, n)), rng.random(arms)
    check = PolicyEvaluator([Scores(each, LOWER) for each in scores], tuple(costs)).check(assigned)

    def interval(value, extra=0):
        rows = [[value(r, i) for i in range(n)] for r in (0, 1)]
        by_patient = [(a + b) / 2 for a, b in zip(*rows, strict=True)]
        variance = statistics.variance(by_patient) / n + statistics.variance(map(statistics.mean, rows)) / 2
        mean, margin = statistics.mean(by_patient), stats.t.ppf(0.975, n - 1) * (variance + extra) ** 0.5
        return pytest.approx((mean, mean - margin, mean + margin))

    def charged(r, i, arm):  # Lower is better, so a cost raises the outcome.
        return scores[r, i, arm] + costs[arm]

    for arm, found in enumerate(check.vs_arms):
        expected = interval(lambda r, i, arm=arm: charged(r, i, assigned[r, i]) - charged(r, i, arm))
        assert tuple(vars(found).values()) == expected
    disputes = [
        statistics.mean(charged(r, i, assigned[0, i]) - charged(r, i, assigned[1, i]) for r in (0, 1))
        for i in range(n)
    ]
    expected = interval(lambda r, i: scores[r, i, assigned[r, i]], 3 * statistics.variance(disputes) / n)
    assert tuple(vars(check.value).values()) == expected


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("inside", "outside", "third", "verdict"),
    [
        (1, -1, -1, "tailoring_helps"),
        (1, -1, 0.5, "not_shown"),
        (1, -1, 2, "single_arm_better"),
        (1, 0, -1, "not_shown"),
        (1, 1, -1, "single_arm_better"),
        (-1, 0, -1, "single_arm_better"),
    ],
)
def test_tailoring_must_beat_every_arm(sign, inside, outside, third, verdict):
    assigned, noise = (np.arange(200) < 100).astype(int), np.tile([1.0, -1.0], 100)
    by_arm = np.column_stack([np.zeros(200), np.where(assigned, inside, outside) + noise, third - noise])
    assert evaluator(sign * by_arm, sign).check(np.array([assigned] * 2)).verdict == verdict


def test_a_best_arm_must_allow_for_the_number_of_comparisons():
    noise = np.tile([1.0, -1.0], 200)
    lead = 2.1 * stats.sem(noise)
    two = np.column_stack([lead + noise, np.zeros(400)])
    assert evaluator(two).single_arms().clearly
    four = evaluator(np.column_stack([two, np.full((400, 2), -1)])).single_arms()
    assert (four.best, four.clearly) == (0, False)


@pytest.mark.parametrize(("picked", "others", "verdict"), [(2, 1, "tailoring_helps"), (1, 1, "not_shown")])
def test_a_budget_is_judged_against_the_same_share_at_random(picked, others, verdict):
    assigned = (np.arange(400) < 120).astype(int)
    by_arm = np.column_stack([np.zeros(400), np.where(assigned, picked, others) + np.tile([1.0, -1.0], 200)])
    check = evaluator(by_arm, rationed=(False, True)).check(np.array([assigned] * 2))
    assert check.vs_random.estimate == pytest.approx(0.3 * picked - 0.3 * by_arm[:, 1].mean())
    assert check.vs_arms[0].estimate == pytest.approx(0.3 * picked)
    assert (check.verdict, check.shares) == (verdict, pytest.approx((0.7, 0.3)))


def test_the_interval_against_random_allocation_has_the_right_width():
    rng, checks = np.random.default_rng(0), []
    for _ in range(400):
        assigned, by_arm = (rng.random(200) < 0.3).astype(int), rng.normal([5, 9], 1, (200, 2))
        checks.append(
            evaluator(by_arm, rationed=(False, True), learned=False).check(np.array([assigned] * 2)).vs_random
        )
    assert 0.92 < np.mean([each.low < 0 < each.high for each in checks]) < 0.98


def test_a_confirming_trial_follows_the_textbook_sample_size():
    def difference(z):
        return Estimate(z, z - 1.96, z + 1.96)

    assert confirming_patients([difference(1), difference(30)], 1, 1000) == 7900  # (1.96 + 0.84)² × 1,000
    assert confirming_patients([difference(-1), difference(-1)], -1, 1000) > 10_000
    assert confirming_patients([difference(3), difference(-0.1)], 1, 1000) is None


def test_a_budget_spent_on_noise_gets_an_interval_as_wide_as_its_estimates_vary():
    rng, fold = np.random.default_rng(0), np.arange(400) % 10
    group, z = np.arange(400) // 10 % 20, []
    for _ in range(400):
        by_arm, assigned = rng.normal(size=(400, 2)), np.zeros(400, dtype=int)
        for k in range(10):  # The six groups that gained most in the other folds get the costly arm.
            gains = np.bincount(group, (by_arm[:, 1] - by_arm[:, 0]) * (fold != k))
            assigned[fold == k] = np.isin(group[fold == k], np.argsort(gains)[-6:])
        lead = evaluator(by_arm, rationed=(False, True)).check(np.array([assigned] * 2)).vs_random
        z.append(lead.estimate / ((lead.high - lead.low) / 2 / 1.96))
    assert 0.8 < np.std(z) < 1.1
