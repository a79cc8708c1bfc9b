import numpy as np
import pandas as pd
import pytest

from iopl.errors import InputError
from iopl.lookup.edit_effects import Edit
from iopl.policy import Categories, Column, Interval, Policy, Provenance, Rule, editing
from iopl.ui.pages.editor.draft import Draft
from tests.policy.random_policies import random_case
from tests.trials import benefits, planted_trial, small_result

COLUMNS = (Column("age", unit="years"), Column("sex", "category", levels=("F", "M")))
OLD, MEN = Interval("age", low=50), Categories("sex", ("M",))
PATIENTS = pd.DataFrame({"age": [30.0, 40, 45, 60], "sex": ["M", "M", "F", "M"]})


def policy_of(*rules):
    return Policy(tuple(map(Rule, rules)), COLUMNS)


def test_opening_a_policy_in_the_editor_changes_no_patients_arm():
    for seed in range(100):
        policy, table = random_case(seed, patients=60)
        reopened = editing.with_rules(policy, Draft.of(policy).built(), policy.inner)
        np.testing.assert_array_equal(reopened.predict(table), policy.predict(table), str(seed))


def test_a_range_is_edited_as_two_cut_offs_and_read_as_one():
    between = Interval("age", 40, 60, missing=True, includes_low=True, includes_high=False)
    lower, upper = editing.one_sided(between)
    assert editing.joined([upper, MEN, lower]) == Rule((between, MEN))


def test_an_edit_keeps_the_question_and_none_of_the_evidence():
    fitted = Policy((Rule((OLD,)),), COLUMNS, provenance=Provenance("Who?", "tailoring_helps", "By 12."))
    edited = editing.with_rules(fitted, (Rule((OLD,)), Rule((MEN,))), "treated")
    kept = editing.finished(edited, PATIENTS, "From the fitted policy.")
    assert kept.provenance == Provenance("Who?", "not_checked", editing.EDITED, "From the fitted policy.")
    assert kept.rules == (Rule((MEN,)), Rule((OLD,)))
    assert kept.counts == (3, 0, 1)


def test_edits_are_said_in_words():
    before = policy_of((OLD, MEN), (Interval("age", high=20),))
    assert editing.differences(before, before) == []
    assert editing.differences(before, policy_of((Interval("age", low=55),))) == [
        "age: was above 50 years, now above 55 years.",
        "Dropped the condition: sex is M.",
        "Dropped the rule: age is at most 20 years.",
    ]
    assert editing.differences(policy_of((OLD,)), policy_of((OLD,), (MEN,))) == ["Added the rule: sex is M."]


def test_rules_that_do_nothing_are_pointed_out():
    policy = policy_of((MEN,), (OLD,), (OLD, Interval("age", high=40)), (Interval("age", low=90),))
    fine, covered, impossible, empty = editing.rule_remarks(policy, PATIENTS)
    assert not fine
    assert "Other rules already hold" in covered
    assert "No patient can meet" in impossible
    assert "No patient in the trial" in empty
    with pytest.raises(InputError, match="rule 3"):
        editing.finished(policy, PATIENTS, "")


def test_who_changes_arm_and_the_value_match_a_plain_count():
    result, table = small_result(), planted_trial()
    start = editing.with_rules(result.policy, (Rule((Interval("age", low=55),)),), "treated")
    rule = Rule((Interval("age", low=55), Interval("weight", high=85)))
    edit = Edit(result, start, editing.with_rules(start, (rule,), "treated"), "the start")
    moved = np.flatnonzero((table["age"] > 55) & (table["weight"] > 85))
    assert edit.moves()[0] == f"{len(moved)} from drug to placebo."
    assert edit.changed_patients()["Row of the data"].tolist() == (moved + 1).tolist()
    value = np.where(benefits(table), result.scores.treated, result.scores.control).mean()
    assert edit.bars()[0].value == pytest.approx(value)
    assert "look better" in edit.in_brief()
    assert "look the same" in Edit(result, start, start, "the start").in_brief()
