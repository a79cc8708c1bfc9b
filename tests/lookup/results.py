"""Finished analyses of simulated trials, with rules and verdicts that a test chooses."""

from dataclasses import replace
from functools import cache

import numpy as np

import iopl
from iopl.policy import Interval, Rule
from tests.outcome_model import fitted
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


def trial_with_further_outcomes(arms):
    """Any drug delays the event, and causes bleeds and deaths. Pain is often not recorded."""
    table, rng = fitted.trial("survival", 900, arms=arms), np.random.default_rng(1)
    count, treated = len(table), table["arm"].to_numpy() > 0
    death, years = rng.exponential(np.where(treated, 3, 12)), rng.uniform(5, 60, count)
    ending = np.where(table["died"] == 1, "relapse", "alive")
    return table.assign(
        y=np.minimum(table["y"], death),
        ending=np.where(death < table["y"], "death", ending),
        bleed=rng.binomial(1, 0.04 + 0.2 * treated * (table["marker"] > 1)),
        pain=np.where(rng.random(count) < 0.3, np.nan, rng.normal(table["age"] / 10 - treated)),
        years=years,
        falls=rng.poisson(years * np.where(treated, 0.02, 0.04) * table["age"] / 60),
        weeks=rng.exponential(20, count),
        ulcer=rng.binomial(1, 0.7, count),
    )


@cache
def with_further_outcomes(main, arms):
    """The `main` outcome is a "rate", or a time to an event with a "competing" one."""
    options = {"outcome": "falls", "exposure": "years", "better": "lower"}
    harms = {"bleed": 0.2, "pain": None, "weeks": None}
    own = {"weeks": {"event": "ulcer", "event_value": 1, "horizon": 20}}
    if main == "competing":
        options = {
            "outcome": "y",
            "event": "ending",
            "event_value": "relapse",
            "horizon": 2,
            "better": "higher",
        }
        harms |= {"bleed": 1.0, "falls": 2.0}
        own["falls"] = {"exposure": "years"}
    usual = {"treatment": "arm", "arms": list(range(arms)), "covariates": fitted.COVARIATES, "rules": 0}
    return iopl.analyze(
        trial_with_further_outcomes(arms), **usual, **options, harms=harms, outcome_options=own
    )
