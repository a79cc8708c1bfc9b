"""Finished analyses of simulated trials, with rules and verdicts that a test chooses."""

from dataclasses import replace
from functools import cache

import numpy as np

import iopl
from iopl.policy import Interval, Rule
from tests.trials import planted_trial, small_result

OLD = Rule((Interval("age", low=55),))
LIGHT = Rule((Interval("weight", high=60),))


def with_rules(*rules, about=None, result=None):
    """By default the verdict is that tailoring helps."""
    result = result or small_result()
    policy = replace(result.policy, rules=rules, default=0, provenance=about or result.policy.provenance)
    return replace(result, policy=policy.with_counts(result.cohort.covariates))


@cache
def _three_arms():
    table = planted_trial(300).assign(arm=np.resize(["none", "low", "high"], 300))
    options = {"outcome": "score", "better": "higher", "covariates": ["age", "weight"], "rules": 1}
    return iopl.analyze(table, treatment="arm", arms=["none", "low", "high"], **options)


def three_arm_result(*rules):
    return with_rules(*rules, result=_three_arms())
