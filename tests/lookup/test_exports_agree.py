import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Categories, Column, Interval, Policy, Rule, sql
from iopl.policy.sql import policy_sql
from tests.policy.random_policies import random_case


def run_sql(policy, table, affinity=""):
    names = ", ".join('"' + name.replace('"', '""') + f'" {affinity}' for name in table.columns)
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE patients ({names})")
        marks = ", ".join("?" * table.shape[1])
        database.executemany(f"INSERT INTO patients VALUES ({marks})", table.astype(object).values.tolist())
        return [arm for (arm,) in database.execute(f"SELECT {policy_sql(policy)} FROM patients")]


def predicted_names(policy, table):
    names = {arm.value: arm.name for arm in (policy.treated, policy.control)}
    return [names.get(value) for value in policy.predict(table)]


def test_json_sql_and_predict_agree():
    undecided = jointly_covered = 0
    for seed in range(200):
        policy, table = random_case(seed)
        expected = predicted_names(policy, table)
        assert run_sql(policy, table) == expected, seed
        assert predicted_names(Policy.from_json(policy.to_json()), table) == expected, seed
        undecided += expected.count(None)
        jointly_covered += sum(d.arm == policy.inside and not d.rules for d in policy.explain(table))
    assert undecided > 1000
    assert jointly_covered > 100


def lit_arm(policy, patient):
    chart = ElementTree.fromstring(flowchart_svg(policy, patient=patient))
    lit = chart.findall(".//*[@data-taken='yes']") if policy.rules else chart.findall(".//*[@data-arm]")
    assert len(lit) <= 1
    return getattr(policy, lit[0].get("data-arm")).name if lit else None


def test_the_flowchart_lights_the_arm_that_sql_gives():
    agreed = 0
    for seed in range(60):
        policy, table = random_case(seed, patients=6)
        for patient, arm in zip(table.to_dict("records"), run_sql(policy, table), strict=True):
            # With an unknown value the arm can be sure while the path to it is not.
            path_may_be_open = any(flags[0] for flags in policy.match(patient).unknown.values())
            lit = lit_arm(policy, patient)
            assert lit == arm or (lit is None and path_may_be_open), seed
            agreed += lit is not None
    assert agreed > 250


OVER_50 = Policy((Rule((Interval("age", low=50),)),), (Column("age"),))


@pytest.mark.parametrize("affinity", ["TEXT", "REAL", ""])
def test_numbers_stored_as_text_are_compared_as_numbers_and_words_get_no_answer(affinity):
    table = pd.DataFrame({"age": ["7", "50", "50.50", "100", "NA", ""]})
    assert run_sql(OVER_50, table, affinity) == ["control", "control", "treatment", "treatment", None, None]


def test_a_yes_no_column_stored_as_ones_and_zeros():
    policy = Policy(
        (Rule((Categories("smokes", ("True",)),)),), (Column("smokes", "category", levels=("False", "True")),)
    )
    table = pd.DataFrame({"smokes": [True, False]})
    assert run_sql(policy, table) == predicted_names(policy, table) == ["treatment", "control"]


def test_a_tangle_of_rules_errs_only_towards_no_answer_and_says_so(monkeypatch):
    monkeypatch.setattr(sql, "MOST_JOINT_COVERS", 5)
    rng = np.random.default_rng(0)
    names = list("abcdef")

    def half(name):
        return Interval(name, low=0) if rng.random() < 0.5 else Interval(name, high=0)

    rules = tuple(Rule(tuple(map(half, rng.permutation(names)[:3].tolist()))) for _ in range(12))
    policy = Policy(rules, tuple(map(Column, names)))
    table = pd.DataFrame(rng.choice([-1, 1, np.nan], (500, 6)), columns=names)
    pairs = list(zip(run_sql(policy, table), predicted_names(policy, table), strict=True))
    assert all(got in (expected, None) for got, expected in pairs)
    assert any(got != expected for got, expected in pairs)
    assert "overlap in many ways" in policy_sql(policy)
