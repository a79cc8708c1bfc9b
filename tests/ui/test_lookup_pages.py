from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from iopl.errors import InputError
from iopl.lookup import similar
from iopl.lookup.strips import strips_svg
from iopl.lookup.whatif import WhatIf
from iopl.lookup.wording import typed_number
from iopl.plots.projection import Projection
from iopl.plots.still_overlay import patients_svg
from iopl.plots.style import theme
from iopl.policy import Categories, Interval, Rule, editing
from iopl.report import agreement
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.policy.random_policies import random_case
from tests.trials import planted_trial, small_result

OLD = Rule((Interval("age", low=55),))
LIGHT = Rule((Interval("weight", high=60),))


def with_rules(*rules):
    result = small_result()
    policy = editing.with_rules(result.policy, rules, "treated").with_counts(result.cohort.covariates)
    return replace(result, policy=policy)


def opened(page, result):
    return app_test(page, analysis=save_result(Workspace(), result).id)


def control(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def type_in(app, **values):
    for label, text in values.items():
        control(app.text_input, label).set_value(text)
    return literal_text(app.run())


@pytest.mark.parametrize(("text", "number"), [(" 70,5", 70.5), ("−2", -2), ("0,125", 0.125), ("", None)])
def test_numbers_are_read_as_people_type_them(text, number):
    assert typed_number(text) == number


@pytest.mark.parametrize("text", ["1,200", "70 kg", "nan", "inf", "1_0", "1e999"])
def test_a_doubtful_number_is_not_guessed_at(text):
    with pytest.raises(InputError):
        typed_number(text)


def test_the_lookup_asks_only_for_what_could_decide_and_lists_every_rule():
    app = opened("lookup", with_rules(OLD, LIGHT))
    assert [field.label for field in app.text_input] == ["age", "weight"]
    assert "To decide, enter age and weight" in literal_text(app)
    assert "To decide, enter weight" in type_in(app, age="40")
    assert "Not needed" in type_in(app, age="70")
    text = type_in(app, age="101", weight="50")
    assert "Rule 1 applies: age is above 55." in text
    assert "Rule 2 also applies: weight is at most 60." in text
    assert "outside the trial's range" in text
    assert "Type a number" in type_in(app, age="old")


def test_not_recorded_is_an_answer_and_an_empty_field_is_not():
    app = opened("lookup", with_rules(Rule((Interval("bmi", low=30, missing=True),))))
    assert "To decide, enter bmi" in literal_text(app)
    control(app.checkbox, "Not recorded").check()
    assert "The rules recommend drug" in literal_text(app.run())


def test_starting_from_a_row_and_copying_it_to_a_second_patient():
    table = planted_trial()
    app = opened("lookup", with_rules(Rule((Interval("age", low=55), Categories("site", ("A", "B"))))))
    app.toggle[0].set_value(True).run()
    app.number_input[0].set_value(7).run()
    control(app.button, "Copy Patient A").click().run()
    assert [field.value for field in app.text_input] == [str(table["age"][6])] * 2
    assert control(app.selectbox, "site, Patient B").value == "ABC".index(table["site"][6])
    control(app.selectbox, "site, Patient B").set_value(-2)
    assert "did not occur in the trial" in literal_text(app.run())


def test_with_no_rule_the_other_sizes_are_offered_as_unsupported():
    app = opened("lookup", small_result(effect=0))
    assert "This policy gives everyone" in literal_text(app)
    assert not app.text_input
    next(button for button in app.button if button.label.startswith("2 rules")).click().run()
    assert "not supported by the evidence" in literal_text(app)
    assert "To decide, enter" in literal_text(app)


@pytest.mark.parametrize("page", ["lookup", "many"])
def test_with_nothing_open_a_policy_file_is_offered(page):
    text = literal_text(app_test(page))
    assert "Open a policy file" in text
    assert "No analysis is open" in text


def test_a_typed_in_guideline_gets_an_interval_only_if_it_was_fixed_beforehand():
    app = opened("editor", small_result())
    control(app.button, "Type in a guideline").click().run()
    control(app.selectbox, "Add a rule").set_value("smoker").run()
    smokers = (planted_trial()["smoker"] == "yes").mean()
    assert f"Your rules give drug to {smokers:.0%}" in literal_text(app)
    assert "95% interval" not in literal_text(app)
    app.checkbox[0].check().run()
    assert "95% interval" in literal_text(app)
    control(app.button, "Drop").click().run()
    assert "Your rules give drug to 0%" in literal_text(app)


def test_one_tick_lets_a_missing_value_through_both_ends_of_a_range():
    app = opened("editor", with_rules(Rule((Interval("bmi", 25, 30),))))
    (box,) = app.checkbox
    box.check().run()
    assert f"{planted_trial()['bmi'].isna().sum()} from placebo to drug" in literal_text(app)


def test_a_long_policy_opens_one_rule_at_a_time_and_keeps_the_edits():
    rules = [Rule((Interval("age", low, low + 2), Interval("weight", low=50))) for low in (40, 50, 60)]
    app = opened("editor", with_rules(*rules))
    control(app.number_input, "Cut-off for weight, rule 1").set_value(70).run()
    control(app.button, "Edit rule 3").click().run()
    assert all(field.label.endswith("rule 3") for field in app.number_input)
    assert "weight: was above 50, now above 70." in literal_text(app)


def test_strips_are_well_formed_and_keep_names_as_text():
    for seed in range(40):
        policy, table = random_case(seed, patients=1)
        picture = ElementTree.fromstring(strips_svg(WhatIf(policy, table.iloc[0].to_dict())))
        text = "".join("".join(line.itertext()) for line in picture.findall(".//{*}text"))
        assert all(" ".join(name.split()) in text for name in policy.used)


def test_similar_patients_are_those_on_the_same_path():
    result, table = with_rules(OLD, LIGHT), planted_trial()
    answer = WhatIf(result.policy, {"age": 40, "weight": 50}).answer()
    _, effect = similar.same_path(result, result.policy, answer)
    alike = table[(table["age"] <= 55) & (table["weight"] <= 60)].groupby("arm")["score"]
    assert (effect.treated, effect.control) == tuple(alike.size())
    assert (effect.treated_mean, effect.control_mean) == pytest.approx(tuple(alike.mean()))


def test_the_nearest_patients_are_nearer_than_all_the_rest():
    result, everyone = with_rules(OLD, LIGHT), np.ones(600, dtype=bool)
    near = similar.nearest(result.policy, result.cohort.covariates, {"weight": 90}, everyone)
    gaps = (planted_trial()["weight"] - 90).abs()
    assert 25 <= len(near) < 35
    assert gaps[near].max() <= gaps.drop(near).min()


def test_agreement_goes_by_the_arm_itself_and_needs_the_same_trial():
    table, old, light = planted_trial(), with_rules(OLD), with_rules(LIGHT)
    same = ((table["age"] > 55) == (table["weight"] <= 60)).mean()
    assert agreement.agreement(old, light) == pytest.approx(same)
    arms = {"treated": old.cohort.control, "control": old.cohort.treated}
    swapped = replace(
        old, cohort=replace(old.cohort, **arms), policy=replace(old.policy, inner="control", **arms)
    )
    assert agreement.agreement(old, swapped) == 1
    assert agreement.agreement(old, small_result(effect=0)) is None


def test_only_the_fitted_policy_is_called_steady():
    result, patient = small_result(stability=True), {"age": 80, "weight": 50}

    def words(policy):
        return similar.steadiness(result, policy, patient, WhatIf(policy, patient).answer())

    assert words(result.policy).startswith("Steady.")
    assert words(with_rules(LIGHT).policy).startswith("Not checked for the rules on show.")


@pytest.mark.parametrize(("effect", "is_warned"), [(1.5, False), (0, True)])
def test_steadiness_is_not_passed_off_as_benefit(effect, is_warned):
    result = small_result(effect=effect, rules=1, stability=True)
    patient = result.cohort.covariates.iloc[0].to_dict()
    words = similar.steadiness(result, result.policy, patient, WhatIf(result.policy, patient).answer())
    assert words.endswith("That does not show that the rules help.") == is_warned


@pytest.mark.parametrize(("age", "inside"), [(70, True), (40, False)])
def test_the_still_overlay_draws_every_patient_and_stars_this_one(age, inside):
    result = with_rules(OLD)
    plane = Projection(result.policy, result.cohort, "age", "weight", {"age": age, "weight": 70})
    picture = ElementTree.fromstring(patients_svg(plane, result.policy, result.cohort, theme(False), 520))
    old, young = (
        [float(mark.split(",")[0]) for mark in path.get("d").split("M")[1:]]
        for path in picture.find(".//*[@data-patients]")
    )
    assert (len(old), len(young)) == result.policy.counts
    star = float(picture.find(".//*[@data-mark='patient']").get("points").split(",")[0])
    assert (min(old) < star < max(old), min(young) < star < max(young)) == (inside, not inside)


def test_a_flattered_difference_opens_with_its_caveat():
    result = small_result()
    answer = WhatIf(result.policy, {"age": 80, "weight": 50}).answer()
    _, effect = similar.same_path(result, result.policy, answer)
    assert similar.difference_words(result, effect).startswith("Not evidence:")
