"""Simulated trials with a known best policy, and small finished analyses of them."""

from functools import cache

import numpy as np
import pandas as pd

import iopl

COVARIATES = ["age", "weight", "bmi", "site", "grade", "smoker"]
OPTIONS = {"treatment": "arm", "treated": "drug", "control": "placebo", "covariates": COVARIATES}
OUTCOMES = {
    "continuous": {"outcome": "score", "better": "higher"},
    "binary": {"outcome": "relapse", "better": "lower"},
    "survival": {"outcome": "days", "better": "higher", "event": "died", "event_value": 1, "horizon": 300},
}


def benefits(table):
    """The drug helps these simulated patients, and harms the rest."""
    return ((table["age"] > 55) & (table["weight"] <= 85)).to_numpy()


def planted_trial(n=600, seed=0, effect=1.5, treated_share=0.5):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "age": rng.integers(30, 86, n),
            "weight": rng.normal(78, 14, n).round(1),
            "bmi": np.where(rng.random(n) < 0.1, np.nan, rng.normal(27, 4, n).round(1)),
            "site": rng.choice(["A", "B", "C"], n),
            "grade": pd.Categorical.from_codes(
                rng.integers(0, 3, n), ["mild", "moderate", "severe"], ordered=True
            ),
            "smoker": rng.choice(["no", "yes"], n),
        }
    )
    treated = rng.random(n) < treated_share
    health = -0.02 * (table["age"] - 58) + effect * (treated - 0.5) * np.where(benefits(table), 1, -1)
    death, loss = rng.exponential(300 * np.exp(health)), rng.exponential(900, n)
    return table.assign(
        arm=np.where(treated, "drug", "placebo"),
        score=(10 + health + rng.normal(size=n)).round(3),
        relapse=(rng.logistic(size=n) > 0.5 + 1.5 * health).astype(int),
        days=np.ceil(np.minimum(death, loss)),
        died=(death <= loss).astype(int),
    )


def analyze(table, kind="continuous", **options):
    return iopl.analyze(table, **(OPTIONS | OUTCOMES[kind] | options))


@cache
def small_result(kind="continuous", n=600, seed=0, effect=1.5, **options):
    """With `effect=0` no rule is supported. Options such as `rules=3` or `stability=True` go to `analyze`."""
    return analyze(planted_trial(n, seed, effect), kind, **options)
