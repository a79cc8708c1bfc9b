from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.policy import Column, Interval, Policy, Rule
from iopl.policy.tidying import tidied
from tests.policy.random_policies import ARMS, random_case

AGES = pd.DataFrame({"age": [30, 45, 50, 65, 70, 75, 85]})


def by_age(*rules, default=0):
    listed = tuple(Rule((Interval("age", low, high),), arm) for low, high, arm in rules)
    return Policy(listed, (Column("age"),), ARMS[:3], default)


def test_nobody_changes_arm_and_whatever_is_left_is_needed():
    dropped = 0
    for seed in range(80):
        policy, table = random_case(seed, patients=40, arms=2 + seed % 5)
        tidy, arms = tidied(policy, table), policy.assign(table)
        np.testing.assert_array_equal(tidy.assign(table), arms, str(seed))
        for j, rule in enumerate(tidy.rules):
            fewer = [Rule(tuple(c for c in rule.conditions if c is not d), rule.arm) for d in rule.conditions]
            for instead in [(), *zip(fewer)]:
                shorter = replace(tidy, rules=(*tidy.rules[:j], *instead, *tidy.rules[j + 1 :]))
                assert (shorter.assign(table) != arms).any(), seed
        dropped += len(policy.rules) - len(tidy.rules)
    assert dropped > 100


def test_a_rule_for_the_default_arm_stays_only_as_an_exception_to_a_later_rule():
    exception = by_age((80, None, 0), (60, None, 1))
    assert tidied(exception, AGES).rules == exception.rules
    assert tidied(by_age((60, None, 1), (None, 40, 0)), AGES).rules == by_age((60, None, 1)).rules


def test_an_end_that_an_earlier_rule_makes_needless_is_opened():
    tidy = tidied(by_age((80, None, 2), (60, 80, 1)), AGES)
    assert tidy.rules == by_age((80, None, 2), (60, None, 1)).rules
    assert tidy.counts == (1, 3, 3)


def test_only_neighbours_with_the_same_arm_change_places():
    tidy = tidied(by_age((80, None, 2), (None, 40, 1), (60, None, 1)), AGES)
    assert tidy.rules == by_age((80, None, 2), (60, None, 1), (None, 40, 1)).rules


def test_a_rule_that_takes_all_who_are_left_becomes_the_default():
    tidy = tidied(by_age((60, None, 2), (None, 60, 1)), AGES)
    assert (tidy.rules, tidy.default) == (by_age((60, None, 2)).rules, 1)
