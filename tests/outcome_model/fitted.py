"""Simulated trials with a known mean for every patient, and their outcome models without the search."""

import numpy as np
import pandas as pd
from scipy.special import expit

from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.outcome_model import outcome_model
from iopl.policy import Policy
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.nuisance import Models, Observations
from iopl.settings import Settings

COVARIATES = ["age", "marker", "shock", "grade", "site"]
HORIZON = 2.0
OPTIONS = {
    "continuous": {},
    "binary": {},
    "survival": {"event": "died", "event_value": 1, "horizon": HORIZON},
}


def patients(rng, count):
    """The marker rises with age, and shock is rare and commoner in the old."""
    age = rng.normal(62, 11, count).clip(25, 98).round()
    return pd.DataFrame(
        {
            "age": age,
            "marker": np.exp(0.03 * (age - 62) + rng.normal(0, 0.6, count)).round(2),
            "shock": np.where(rng.random(count) < expit(-3.6 + 0.04 * (age - 62)), "yes", "no"),
            "grade": pd.Categorical(rng.choice(["I", "II", "III"], count, p=[0.6, 0.3, 0.1]), ordered=True),
            "site": rng.choice(["North", "South", "East"], count),
        }
    )


def predictor(table, arm):
    old = (table["age"].to_numpy() - 62) / 11
    risk = 0.5 * old + 0.1 * old**2 + 0.5 * np.log(table["marker"].to_numpy())
    risk += 2.2 * (table["shock"] == "yes").to_numpy() + 0.4 * table["grade"].cat.codes.to_numpy()
    return risk - 1.8 - np.minimum(arm, 2) * (0.25 + 0.1 * old)


def true_mean(kind, table, arm):
    index = predictor(table, arm)
    if kind == "survival":
        return -np.expm1(-HORIZON * np.exp(index)) / np.exp(index)
    return expit(index) if kind == "binary" else 10 * index


def trial(kind, count, seed=0, arms=2):
    rng = np.random.default_rng(seed)
    table = patients(rng, count).assign(arm=rng.integers(arms, size=count))
    index = predictor(table, table["arm"].to_numpy())
    if kind == "survival":
        death, leaves = rng.exponential(np.exp(-index)), rng.uniform(0.5, 4, count)
        return table.assign(y=np.minimum(death, leaves), died=(death <= leaves).astype(int))
    if kind == "binary":
        return table.assign(y=(rng.random(count) < expit(index)).astype(int))
    return table.assign(y=10 * (index + rng.normal(size=count)))


def fit(table, kind="continuous", **options):
    """A policy without rules that holds the model, and the arms' doubly robust values."""
    arms = sorted(table["arm"].unique().tolist())
    usual = {"treatment": "arm", "arms": arms, "outcome": "y", "better": "lower", "covariates": COVARIATES}
    cohort = build_cohort(table, Setup.of(**usual | OPTIONS[kind] | options))
    scores = CrossFit(Observations.of(cohort), Models(), repeats=1).scores
    single = PolicyEvaluator.of([scores], cohort, Settings()).single_arms()
    return Policy((), cohort.columns, cohort.arms, model=outcome_model(cohort, scores, single, 0)), single
