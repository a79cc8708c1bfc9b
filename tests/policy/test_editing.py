from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.errors import InputError
from iopl.lookup.edit_effects import Edit
from iopl.policy import Arm, Categories, Column, Interval, Policy, Provenance, Rule, editing
from iopl.ui.pages.explore.draft import Draft
from tests.policy.random_policies import random_case
from tests.trials import benefits, planted_trial, small_result

COLUMNS = (Column("age", unit="years"), Column("sex", "category", levels=("F", "M")))
OLD, MEN = Interval("age", low=50), Categories("sex", ("M",))
PATIENTS = pd.DataFrame({"age": [30.0, 40, 45, 60], "sex": ["M", "M", "F", "M"]})


def policy_of(*rules):
    return Policy(tuple(map(Rule, rules)), COLUMNS)


def test_opening_a_policy_in_the_editor_changes_no_patients_arm():
    for seed in range(100):
        policy, table = random_case(seed, patients=60, arms=2 + seed % 5)
        reopened = Draft.of(policy).built().policy(policy)
        np.testing.assert_array_equal(reopened.predict(table), policy.predict(table), str(seed))


def test_a_range_is_edited_as_two_cut_offs_and_read_as_one():
    between = Interval("age", 40, 60, missing=True, includes_low=True, includes_high=False)
    lower, upper = editing.one_sided(between)
    assert editing.joined([upper, MEN, lower]) == (between, MEN)


def test_an_edit_keeps_the_question_and_none_of_the_evidence():
    fitted = Policy((Rule((OLD,)),), COLUMNS, provenance=Provenance("Who?", "tailoring_helps", "By 12."))
    edited = editing.with_rules(fitted, (Rule((OLD,)), Rule((MEN,))), 0)
    kept = editing.finished(edited, PATIENTS, "From the fitted policy.")
    sentence = f"{editing.EDITED} Before any edit, the finding was: “Tailoring helps”."
    assert kept.provenance == Provenance("Who?", "not_checked", sentence, "From the fitted policy.")
    assert not kept.stance.recommends
    assert (kept.rules, kept.counts) == (edited.rules, (1, 2, 1))
    assert editing.with_rules(kept, (), 1).provenance.sentence == sentence


def test_moving_and_reassigning_rules_gives_the_list_that_was_asked_for():
    changed = 0
    for seed in range(60):
        policy, table = random_case(seed, patients=40, arms=3 + seed % 4)
        if len(policy.rules) < 2:
            continue
        draft, (first, *middle, last) = Draft.of(policy), policy.rules
        keys = list(draft.rules)
        draft.move_rule(keys[-1], -len(keys))
        draft.give(keys[0], 2, len(policy.arms))
        draft.give(None, 1, len(policy.arms))
        wanted = replace(policy, rules=(last, replace(first, arm=2), *middle), default=1)
        kept = Policy.from_json(draft.built().policy(policy).to_json())
        np.testing.assert_array_equal(kept.predict(table), wanted.predict(table), str(seed))
        changed += (wanted.assign(table) != policy.assign(table)).any()
    assert changed > 30


def test_an_edit_of_two_arms_stays_a_file_of_version_1():
    policy = policy_of((OLD,), (MEN,))
    draft = Draft.of(policy)
    draft.give(next(iter(draft.rules)), 0, arms=2)
    draft.add_rule(Interval("age", high=35))
    swapped = draft.built().policy(policy)
    assert (swapped.branch_arms, swapped.to_dict()["version"]) == ((0, 0, 0, 1), 1)
    draft.give(None, 0, arms=2)
    assert draft.built().policy(policy).branch_arms == (1, 1, 1, 0)


def test_edits_are_said_in_words():
    before = policy_of((OLD, MEN), (Interval("age", high=20),))
    assert editing.differences(before, before) == []
    assert editing.differences(before, policy_of((Interval("age", low=55),))) == [
        "age: was above 50 years, now above 55 years.",
        "Dropped the condition: sex is M.",
        "Dropped the rule: treatment if age is at most 20 years.",
    ]
    added = editing.differences(policy_of((OLD,)), policy_of((OLD,), (MEN,)))
    assert added == ["Added the rule: treatment if sex is M."]


def test_changes_of_order_and_of_arm_are_said_in_words():
    arms = (Arm(0, "none"), Arm(1, "low"), Arm(2, "high"))
    before = Policy((Rule((OLD,), 1), Rule((MEN,), 1)), COLUMNS, arms)
    assert editing.differences(before, Policy((Rule((MEN,), 2), Rule((OLD,), 1)), COLUMNS, arms, 1)) == [
        "Rule 1: gave low, now gives high.",
        "The former rules now come in the order 2, 1.",
        "Everyone else: got none, now gets low.",
    ]


def test_rules_that_do_nothing_are_pointed_out():
    policy = policy_of((MEN,), (OLD,), (OLD, Interval("age", high=40)), (Interval("age", low=90),))
    fine, covered, impossible, empty = editing.rule_remarks(policy, PATIENTS)
    assert not fine
    assert "The rules above take every patient" in covered
    assert "No patient can meet" in impossible
    assert "No patient in the trial" in empty
    with pytest.raises(InputError, match="rule 3"):
        editing.finished(policy, PATIENTS, "")


def test_a_rule_for_the_default_arm_is_needed_only_as_an_exception():
    exception, rest = Rule((OLD,), 0), Rule((MEN,), 1)
    assert editing.rule_remarks(Policy((exception, rest), COLUMNS), PATIENTS) == ["", ""]
    remark, _ = editing.rule_remarks(
        Policy((exception, Rule((Interval("age", high=35),))), COLUMNS), PATIENTS
    )
    assert remark == "Without this rule, its patients would still get control."


def test_who_changes_arm_and_the_value_match_a_plain_count():
    result, table = small_result(), planted_trial()
    start = editing.with_rules(result.policy, (Rule((Interval("age", low=55),)),), 0)
    rule = Rule((Interval("age", low=55), Interval("weight", high=85)))
    edit = Edit(result, start, editing.with_rules(start, (rule,), 0), "the start")
    moved = np.flatnonzero((table["age"] > 55) & (table["weight"] > 85))
    assert edit.moves()[0] == f"{len(moved)} from drug to placebo."
    assert edit.changed_patients()["Row of the data"].tolist() == (moved + 1).tolist()
    control, treated = result.scores.by_arm.T
    rows = edit.rows(result.check)
    (own,) = (row for row in rows if row.label == "Your rules")
    assert own.in_sample
    assert own.value == pytest.approx(np.where(benefits(table), treated, control).mean())
    assert [row.in_sample for row in rows] == [False] * 3 + [True] * 2
    assert "looks better" in edit.in_brief()
    assert edit.in_brief().endswith("which is not evidence.")
    assert Edit(result, start, start, "the start").in_brief() == "No patient changes arm."
