import re
from dataclasses import replace

import pytest

from iopl.policy import Categories, Interval, Provenance, Rule
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.lookup.results import LIGHT, OLD, with_rules
from tests.trials import planted_trial, small_result

WORSE = Provenance(verdict="single_arm_better", headline="The rules did worse than placebo", better_arm=0)


def opened(page, result):
    return app_test(page, analysis=save_result(Workspace(), result).id)


def control(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def type_in(app, **values):
    for label, text in values.items():
        control(app.text_input, label).set_value(text)
    return literal_text(app.run())


def test_the_lookup_asks_only_for_what_could_decide_and_lists_every_rule():
    app = opened("lookup", with_rules(OLD, LIGHT))
    assert [field.label for field in app.text_input][:2] == ["age", "weight"]
    assert "To decide, enter age and weight" in literal_text(app)
    assert "To decide, enter weight" in type_in(app, age="40")
    assert "not needed" in type_in(app, age="70")
    assert "The rules recommend drug" in type_in(app, age=">90")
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
    assert control(app.text_input, "age, Patient B").value == str(table["age"][6])
    assert control(app.selectbox, "site, Patient B").value == "ABC".index(table["site"][6])
    control(app.selectbox, "site, Patient B").set_value(-2)
    assert "Nobody in the trial had this site" in literal_text(app.run())


def test_with_no_rule_the_lookup_gives_each_arms_outcome_for_patients_like_this_one():
    result = small_result(effect=0)
    app = opened("lookup", result)
    assert "What to expect for patients overall" in literal_text(app)
    text = type_in(app, age="80")
    assert result.policy.provenance.headline in text
    assert "What to expect for patients like this one" in text
    assert "Give everyone" not in text


def expectation(app):
    return re.findall("data-expected>(.*?)<", "".join(each.proto.body for each in app.get("html")))


def test_the_figures_are_the_same_whatever_the_rules_and_read_commas_and_bounds():
    seen = {}
    for rule in (OLD, LIGHT):
        app = opened("lookup", with_rules(rule))
        order = [field.label for field in app.text_input]
        for age in ("70.5", "70,5", "<40", ""):
            type_in(app, age=age)
            (sentence,) = expectation(app)
            assert seen.setdefault(age.replace(",", "."), sentence) == sentence
            assert [field.label for field in app.text_input] == order
    assert len(set(seen.values())) == 3


def test_far_outside_the_trial_there_is_an_arm_and_a_reason_but_no_figure():
    app = opened("lookup", with_rules(OLD))
    text = type_in(app, age="400")
    assert "The rules recommend drug" in text
    assert "age of 400 is outside the trial's range" in text
    assert "No outcome is given" in text
    assert not expectation(app)


def test_no_chart_is_drawn_until_its_section_is_opened():
    app = opened("lookup", with_rules(OLD))

    def charts():
        return sum('"traces"' in each.proto.json for each in app.get("bidi_component"))

    assert charts() == 0
    app.session_state["lookup what if "] = True
    assert "not what changing the value would do" in literal_text(app.run())
    assert charts() == 1
    app.session_state["lookup what if "] = app.session_state["lookup trust"] = True
    app.run()
    assert charts() == 3


def test_a_value_in_a_folded_field_counts_and_is_listed():
    app = opened("lookup", with_rules(OLD))
    app.number_input[0].set_value(7).run()
    patient = planted_trial().iloc[6][[column.name for column in small_result().policy.columns]]
    means = small_result().policy.expected(patient).iloc[0]
    shown = [float(each) for each in re.findall(r"([\d.]+) with", expectation(app)[0])]
    assert shown == pytest.approx([means["drug"], means["placebo"]], abs=0.051)
    assert "Also entered: " in literal_text(app)


def test_rules_that_were_not_kept_can_be_explored_as_unsupported():
    result = small_result(effect=0)
    tried = with_rules(OLD, about=Provenance(verdict="not_shown")).policy
    point = replace(result.sizes[0], rules=1, policy=tried, chosen=False)
    app = opened("lookup", replace(result, sizes=(point, point)))
    offered = ["Fitted policy (no rule)", "Another size: 1 rule, 1 condition"]
    assert control(app.selectbox, "Which rules").options == offered
    control(app.button, "1 rule, 1 condition").click().run()
    text = type_in(app, age="70")
    assert "opened for exploring only" in text
    assert "Unconfirmed rules point to drug" in text


@pytest.mark.parametrize("page", ["lookup", "many", "editor"])
def test_harmful_rules_are_never_recommended(page):
    app = opened(page, with_rules(OLD, about=WORSE))
    text = type_in(app, age="70") if page == "lookup" else literal_text(app)
    if page == "editor":
        control(app.text_input, "Cut-off for age, rule 1").set_value("60").run()
        text = literal_text(app)
        assert "Nobody has checked these rules" in text
    assert WORSE.headline in text
    assert "recommend" not in text.lower()


@pytest.mark.parametrize("page", ["lookup", "many"])
def test_with_nothing_open_a_policy_file_is_offered(page):
    text = literal_text(app_test(page))
    assert "Open a policy file" in text
    assert "No analysis is open" in text
