from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.evidence.subgroups import branch_effects, shares, survival_curves
from iopl.policy import Interval, Rule
from tests.trials import small_result

RULES = (Rule((Interval("age", 70),)), Rule((Interval("age", 50),)), Rule((Interval("age", 200),)))


def test_each_rule_counts_only_the_patients_it_takes():
    result = small_result(rules=1)
    cohort = result.cohort
    effects = branch_effects(cohort, result.scores, replace(result.policy, rules=RULES))
    age = cohort.covariates["age"]
    taken = (age > 50) & (age <= 70)
    by_arm = pd.Series(cohort.y)[taken].groupby(cohort.is_treated[taken])
    assert [effects[1].control, effects[1].treated] == by_arm.size().tolist()
    assert [effects[1].control_mean, effects[1].treated_mean] == pytest.approx(by_arm.mean().tolist())
    assert effects[1].effect.low < by_arm.mean().diff().iloc[1] < effects[1].effect.high
    assert (effects[2].treated, effects[2].effect) == (0, None)
    assert [(e.rule, e.flattered) for e in effects] == [(1, True), (2, True), (3, True), (None, True)]
    assert sum(e.treated + e.control for e in effects) == len(cohort)


def test_survival_curves_part_as_the_planted_effect_does():
    result = small_result("survival", rules=1)
    curves = survival_curves(result.cohort, result.policy)
    end = {(curve.inside, curve.treated): curve.survival[-1] for curve in curves}
    inner = result.policy.inner == "treated"
    assert end[True, inner] > end[True, not inner]
    assert end[False, inner] < end[False, not inner]
    assert sum(curve.patients for curve in curves) == len(result.cohort)
    assert max(curve.times[-1] for curve in curves) == 300


def test_shares_by_category():
    found = shares(pd.Series(["m", "f", "f", None]), np.array([True, True, False, False]))
    assert [tuple(vars(s).values()) for s in found] == [("f", 2, 0.5), ("m", 1, 1), ("Not recorded", 1, 0)]


def test_shares_by_round_bands_of_a_number():
    age = pd.Series(np.arange(21, 101) + 0.25)
    found = shares(age, (age > 60).to_numpy())
    assert [(s.group, s.treated) for s in found] == [
        ("At most 40", 0),
        ("Above 40, at most 60", 0),
        ("Above 60, at most 80", 1),
        ("Above 80", 1),
    ]
    assert sum(s.patients for s in found) == 80
