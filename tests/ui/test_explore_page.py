"""Explore from the keyboard. At its former address, `editor`, the controls for the rules are open."""

import re
from dataclasses import replace

import pytest

from iopl.lookup.edit_effects import Edit, branch_account
from iopl.policy import Interval, Rule, editing
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.lookup.results import LIGHT, OLD, three_arm_result, with_rules
from tests.trials import planted_trial, small_result
from tests.ui.test_lookup_pages import control, opened, type_in

AGE = "Cut-off for age, rule 1"


def press(app, label):
    return literal_text(control(app.button, label).click().run())


def axes(app):
    return tuple(control(app.selectbox, label).value for label in ("Across", "Up"))


def kept(app):
    return Workspace().variants(app.query_params["analysis"])


def test_rules_are_reordered_and_each_is_given_its_own_arm():
    result = three_arm_result(Rule(OLD.conditions, 1), Rule(LIGHT.conditions, 2))
    ages, weights = result.cohort.covariates["age"], result.cohort.covariates["weight"]
    app = opened("editor", result)
    control(app.button, "Move down").click().run()
    assert f"{((ages > 55) & (weights <= 60)).sum()} from low to high." in literal_text(app)
    control(app.selectbox, "Arm of rule 1").set_value(0).run()
    control(app.selectbox, "Arm for everyone else").set_value(2).run()
    control(app.button, "Keep").click().run()
    (variant,) = Workspace().variants(app.query_params["analysis"])
    assert (variant.policy.rules, variant.policy.default) == ((Rule(LIGHT.conditions, 0), OLD), 2)
    assert variant.policy.counts[0] == (weights <= 60).sum()


def test_of_two_arms_changing_one_swaps_both():
    app = opened("editor", with_rules(OLD, LIGHT))
    control(app.selectbox, "Arm of rule 2").set_value(0).run()
    assert [box.value for box in app.selectbox if box.label.startswith("Arm")] == [0, 0, 1]
    assert "600 patients (100%) change arm" in literal_text(app)


def test_an_unkept_edit_is_there_in_a_new_session_until_it_is_undone():
    analysis = save_result(Workspace(), with_rules(OLD)).id
    control(app_test("editor", analysis=analysis).text_input, "Cut-off for age, rule 1").set_value("70").run()
    assert "The rules recommend drug" in type_in(app_test("lookup", analysis=analysis), age="60")
    tried = type_in(app_test("lookup", analysis=analysis, edit="yes"), age="60")
    assert "Unchecked rules would give placebo" in tried
    app = app_test("editor", analysis=analysis)
    assert app.text_input[0].value == "70"
    control(app.button, "Undo all edits").click().run()
    assert app_test("editor", analysis=analysis).text_input[0].value == "55"


def test_a_typed_in_guideline_gets_an_interval_only_if_it_was_fixed_beforehand():
    app = opened("editor", small_result())
    control(app.button, "Type in a guideline").click().run()
    control(app.selectbox, "Add a rule").set_value("smoker").run()
    smokers = (planted_trial()["smoker"] == "yes").mean()
    assert f"These rules give drug to {smokers:.0%}" in literal_text(app)
    assert "95% interval" not in literal_text(app)
    app.checkbox[0].check().run()
    assert "95% interval" in literal_text(app)
    control(app.button, "Drop").click().run()
    assert "These rules give placebo to 100%" in literal_text(app)


def test_one_tick_lets_a_missing_value_through_both_ends_of_a_range():
    app = opened("editor", with_rules(Rule((Interval("bmi", 25, 30),))))
    (box,) = app.checkbox
    box.check().run()
    assert f"{planted_trial()['bmi'].isna().sum()} from placebo to drug" in literal_text(app)


def test_a_long_policy_opens_one_rule_at_a_time_and_keeps_the_edits():
    rules = [Rule((Interval("age", low, low + 2), Interval("weight", low=50))) for low in (40, 50, 60)]
    app = opened("editor", with_rules(*rules))
    control(app.text_input, "Cut-off for weight, rule 1").set_value("70").run()
    control(app.button, "Edit rule 3").click().run()
    assert all(field.label.endswith("rule 3") for field in app.text_input if "Cut-off" in field.label)
    control(app.button, "Keep").click().run()
    assert "weight: was above 50, now above 70." in literal_text(app)


def test_a_decimal_comma_is_a_decimal_point():
    app = opened("editor", with_rules(OLD))
    type_in(app, **{AGE: "62,5"})
    press(app, "Keep")
    assert kept(app)[0].policy.rules == (Rule((Interval("age", low=62.5),)),)


@pytest.mark.parametrize("text", ["old", "", ">70", "1,250"])
def test_a_cut_off_that_cannot_be_read_changes_nothing_and_is_not_kept(text):
    app = opened("editor", with_rules(OLD))
    type_in(app, **{AGE: "60"})
    assert "Until then it stays above 60." in type_in(app, **{AGE: text})
    assert "A cut-off in rule 1 cannot be read" in press(app, "Keep")
    assert not kept(app)


def test_undo_and_redo_step_through_the_edits_and_a_new_edit_ends_redo():
    app = opened("editor", with_rules(OLD))
    assert control(app.button, "Undo").disabled
    for age in ("60", "70"):
        type_in(app, **{AGE: age})
    for button, age in (
        ("Undo", "60"),
        ("Undo", "55"),
        ("Redo", "60"),
        ("Undo all edits", "55"),
        ("Undo", "60"),
    ):
        press(app, button)
        assert control(app.text_input, AGE).value == age
        assert control(app.button, "Keep").disabled == (age == "55")
    assert not control(app.button, "Redo").disabled
    type_in(app, **{AGE: "65"})
    assert control(app.button, "Redo").disabled


def test_with_no_rule_a_group_is_picked_by_a_number_and_a_category_and_made_a_rule():
    app, table = opened("explore", small_result(effect=0)), planted_trial(effect=0)
    control(app.selectbox, "Pick a group by").set_value("age").run()
    type_in(app, **{"Cut-off for age, group": "75"})
    control(app.selectbox, "Pick a group by").set_value("site").run()
    control(app.multiselect, "site, group").set_value(["A", "C"]).run()
    members = ((table["age"] > 75) & table["site"].isin(["A", "C"])).sum()
    assert re.search(rf"age is above 75 AND site is A or C\s*: {members} patients", literal_text(app))
    assert set(axes(app)) == {"age", "site"}
    assert f"Unchecked. {members} patients" in press(app, "Make it a rule")


def test_a_group_becomes_the_first_rule_and_so_takes_all_its_patients():
    app = opened("explore", three_arm_result(LIGHT))
    control(app.selectbox, "Pick a group by").set_value("age").run()
    type_in(app, **{"Cut-off for age, group": "55"})
    press(app, "Make it a rule")
    press(app, "Keep")
    policy = kept(app)[0].policy
    assert [rule.conditions for rule in policy.rules] == [OLD.conditions, LIGHT.conditions]
    assert policy.rules[0].arm != policy.default


def test_lighting_a_rule_turns_the_axes_to_it_and_they_stay():
    app = opened(
        "explore", with_rules(OLD, LIGHT, Rule((Interval("bmi", low=30), Interval("weight", low=90))))
    )
    control(app.selectbox, "Light up a rule's patients").set_value(2).run()
    assert set(axes(app)) == {"bmi", "weight"}
    assert axes(app_test("explore", analysis=app.query_params["analysis"])) == axes(app)


def test_a_rules_account_leaves_out_those_whom_a_rule_above_takes():
    result, table = with_rules(OLD, LIGHT), planted_trial()
    old, light = table["age"] > 55, table["weight"] <= 60
    account = branch_account(result.policy, result.cohort, 1)
    assert f"Rule 2 would give drug to {(light & ~old).sum()} patients" in account
    assert f"A rule above takes another {(light & old).sum()} " in account
    assert f"No rule holds {(~light & ~old).sum()} patients" in branch_account(
        result.policy, result.cohort, 2
    )


def test_an_interval_that_takes_in_zero_is_no_clear_difference():
    def edit(result):
        rules = (Rule((Interval("age", low=55), Interval("weight", high=85))),)
        start = editing.with_rules(result.policy, (), 0)
        return Edit(result, start, editing.with_rules(start, rules, 0), "")

    null, real = edit(small_result(effect=0)), edit(small_result())
    assert all("no clear difference" in line for line in [null.in_brief(), *null.against_single_arms()])
    assert all(
        "better" in line and "clear" not in line for line in [real.in_brief(), *real.against_single_arms()]
    )


def test_two_edits_cannot_share_a_name():
    app = opened("editor", with_rules(OLD))
    for age, name in (("60", "Edit 2"), ("70", " edit  2")):
        type_in(app, **{AGE: age})
        control(app.text_input, "Name for these rules").set_value(name)
        text = press(app, "Keep")
    assert "Another edit is already called “Edit 2”" in text
    control(app.text_input, "Name for these rules").set_value("")
    press(app, "Keep")
    assert [variant.name for variant in kept(app)] == ["Edit 3", "Edit 2"]


@pytest.mark.parametrize("page", ["explore", "results", "lookup"])
def test_a_link_to_a_deleted_edit_says_so(page):
    workspace, result = Workspace(), with_rules(OLD)
    analysis = save_result(workspace, result).id
    variant = workspace.add_variant(analysis, "Mine", editing.with_rules(result.policy, (LIGHT,), 0))
    assert "have been deleted" not in literal_text(app_test(page, analysis=analysis, policy=variant.id))
    workspace.delete(variant.id)
    app = app_test(page, analysis=analysis, policy=variant.id)
    assert "have been deleted" in literal_text(app)
    assert "policy" not in app.query_params


@pytest.mark.parametrize("page", ["explore", "results", "lookup", "many"])
def test_another_size_never_recommends(page):
    result, other = with_rules(OLD), with_rules(LIGHT).policy
    assert other.stance.recommends
    result = replace(result, sizes=(replace(result.sizes[0], rules=1, policy=other, chosen=False),))
    app = app_test(page, analysis=save_result(Workspace(), result).id, policy="size-0")
    text = type_in(app, weight="50") if page == "lookup" else literal_text(app)
    assert "not the policy that the analysis checked" in text
    assert not re.search("rules recommend|Recommended", text)
