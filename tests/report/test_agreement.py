from dataclasses import replace

import pytest

from iopl.policy import Rule
from iopl.report.agreement import agreement
from tests.lookup.results import LIGHT, OLD, with_rules
from tests.trials import planted_trial, small_result


def test_agreement_goes_by_the_arm_itself_and_needs_the_same_trial():
    table, old, light = planted_trial(), with_rules(OLD), with_rules(LIGHT)
    same = ((table["age"] > 55) == (table["weight"] <= 60)).mean()
    assert agreement(old, light) == pytest.approx(same)
    arms = old.cohort.arms[::-1]
    policy = replace(old.policy, arms=arms, rules=(Rule(OLD.conditions, 0),), default=1)
    assert agreement(old, replace(old, cohort=replace(old.cohort, arms=arms), policy=policy)) == 1
    assert agreement(old, small_result(effect=0)) is None
