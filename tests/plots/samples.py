"""Hand-made policies and a cohort to match, with every kind of covariate."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from iopl.cohort.cohort import Cohort
from iopl.outcome import Measurement
from iopl.policy import Arm, Categories, Column, Interval, Policy, Rule

COLUMNS = (
    Column("age", label="Age", unit="years", low=20, high=90),
    Column("sbp", label="Systolic blood pressure", unit="mmHg", optional=True),
    Column("site", "category", "Site of infarct", levels=("front", "back", "side", "other"), optional=True),
    Column("af", "category", "Atrial fibrillation", levels=("0", "1"), level_labels={"0": "no", "1": "yes"}),
    Column("score", label="Performance score"),
)
ARMS = tuple(
    Arm(k, name) for k, name in enumerate(["Usual care", "Aspirin", "B drug", "C drug", "D drug", "E drug"])
)
RULES = (
    Rule((Interval("age", 45, 70.5), Interval("sbp", high=140, missing=True))),
    Rule((Categories("site", ("front", "side")), Categories("af", ("1",)), Interval("age", low=60))),
    Rule((Interval("score", high=80),)),
)


def cohort(n=300, seed=0, arms=2):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": rng.uniform(20, 90, n).round(1),
            "sbp": np.where(rng.random(n) < 0.1, np.nan, rng.normal(140, 20, n).round()),
            "site": pd.Categorical.from_codes(rng.integers(-1, 4, n), COLUMNS[2].levels),
            "af": pd.Categorical.from_codes(rng.integers(0, 2, n), COLUMNS[3].levels),
            "score": rng.choice([70.0, 80.0, 90.0, 100.0], n, p=[0.05, 0.1, 0.4, 0.45]),
        }
    )
    outcome = Measurement("Recovery", "higher")
    arm = rng.integers(arms, size=n)
    return Cohort(frame, COLUMNS, arm, rng.normal(size=n), outcome, ARMS[:arms], np.arange(n), n)


def policy(rules=None, default=0, arms=2):
    rules = [replace(rule, arm=1 - default) for rule in RULES] if rules is None else rules
    return Policy(tuple(rules), COLUMNS, ARMS[:arms], default).with_counts(cohort().covariates)


def random_policy(rng, size, arms=2):
    def condition(column):
        missing = column.optional and bool(rng.integers(2))
        if column.levels:
            chosen = rng.choice(column.levels, rng.integers(1, len(column.levels)), replace=False)
            return Categories(column.name, tuple(chosen.tolist()), missing)
        low, high = sorted(
            rng.uniform(*{"age": (20, 90), "sbp": (100, 180)}.get(column.name, (65, 99)), 2).tolist()
        )
        ends = [(round(low, 2), None), (None, round(high, 2)), (round(low, 2), round(high, 2))]
        return Interval(column.name, *ends[rng.integers(3)], missing)

    picks = [rng.choice(len(COLUMNS), rng.integers(1, 4), replace=False) for _ in range(size)]
    rules = [Rule(tuple(condition(COLUMNS[j]) for j in pick), int(rng.integers(arms))) for pick in picks]
    return policy(rules, int(rng.integers(arms)), arms)


def parse(svg):
    return ElementTree.fromstring(svg)


def words(element):
    """The visible text of a picture or a part of one, with wrapped lines joined again."""
    return "".join("".join(text.itertext()) for text in element.findall(".//{*}text"))
