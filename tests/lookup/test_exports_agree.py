"""Every way of applying a policy gives the arm that `predict` does. SQL has tests of its own."""

from xml.etree import ElementTree

import pandas as pd
import pytest

from iopl.lookup.batch import apply_policy
from iopl.lookup.patient_list import PatientList
from iopl.lookup.whatif import WhatIf
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Policy
from iopl.policy.condition import passes
from tests.policy.random_policies import random_case

ARM_COUNTS = [None, 2, 3, 4, 6]
"""None is a union of rules for two arms."""


def predicted(policy, table):
    arms = {arm.value: arm for arm in policy.arms}
    return [arms.get(value) for value in policy.predict(table)]


def first_rule_that_holds(policy, patient):
    """A plain reading of the list, for a patient with no unknown value."""
    for rule in policy.rules:
        columns = [policy.used[condition.column] for condition in rule.conditions]
        cells = [column.read(pd.Series([patient[column.name]], dtype=object)) for column in columns]
        if all(passes(*each)[0] for each in zip(rule.conditions, cells, columns, strict=True)):
            return policy.arms[rule.arm]
    return policy.arms[policy.default]


@pytest.mark.parametrize("arms", ARM_COUNTS)
def test_the_file_the_reasons_and_a_list_agree_with_predict(arms):
    undecided = sure_of_no_one_rule = 0
    for seed in range(50):
        policy, table = random_case(seed, arms=arms)
        expected, decisions = predicted(policy, table), policy.explain(table)
        assert Policy.from_json(policy.to_json()) == policy, seed
        assert [decision.arm for decision in decisions] == expected, seed
        table.attrs["labels"] = {}
        listed = apply_policy(policy, PatientList(table, table), {name: name for name in policy.used})
        assert listed.answers["recommendation"].tolist() == [arm.name if arm else "" for arm in expected], (
            seed
        )
        undecided += expected.count(None)
        sure_of_no_one_rule += sum(d.arm is not None and d.branch is None for d in decisions)
    assert undecided > 200
    assert sure_of_no_one_rule > 10


def lit_arm(policy, patient):
    chart = ElementTree.fromstring(flowchart_svg(policy, patient=patient))
    lit = chart.findall(".//*[@data-taken='yes']")
    assert len(lit) <= 1
    return policy.arms[int(lit[0].get("data-arm"))] if lit else None


@pytest.mark.parametrize("arms", ARM_COUNTS)
def test_the_lookup_the_flowchart_and_a_plain_reading_agree_with_predict(arms):
    known = 0
    for seed in range(25):
        policy, table = random_case(seed, patients=5, arms=arms)
        for patient, arm in zip(table.to_dict("records"), predicted(policy, table), strict=True):
            assert WhatIf(policy, patient).answer.arm == arm, seed
            if any(flags[0] for flags in policy.match(patient).unknown.values()):
                # With an unknown value the arm can be sure while the path to it is not.
                assert lit_arm(policy, patient) in (arm, None), seed
            elif policy.rules:
                assert lit_arm(policy, patient) == first_rule_that_holds(policy, patient) == arm, seed
                known += 1
    assert known > 40
