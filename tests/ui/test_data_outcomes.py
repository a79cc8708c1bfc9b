"""Further outcomes, competing events and counts on the Data page, without a browser."""

import numpy as np
import pytest

from iopl.analysis import run
from iopl.cohort.setup import Setup
from iopl.io import read_table
from iopl.outcome import Measurement, Rate, TimeToEvent, YesNo
from iopl.settings import Settings
from iopl.ui.pages.data.draft import as_setup
from iopl.ui.pages.data.weight_control import weight_question
from iopl.workspace import Workspace
from tests.cohort.trial import OPTIONS, trial
from tests.dashboard import app_test, literal_text, save_result
from tests.ui.test_data_page import Page, at_the_outcome

STROKE = OPTIONS | {"outcome": "stroke", "event_value": "1", "better": "lower"}


def stroke_trial():
    rng = np.random.default_rng(1)
    return trial(
        stroke=[0, 0, 1],
        bleed=[0, 0, 0, 1],
        days=rng.integers(1, 300, 200),
        status=["relapse", "died", "well", "well"],
        falls=rng.poisson(1, 200),
        years_at_risk=rng.uniform(0.5, 2, 200).round(2),
    )


def add(page, column, role="harms"):
    page.click("Add a harm")
    page.set("holds the further outcome", column)
    page.set("harm or a benefit", role)
    assert not page.app.exception


def with_stroke(**options):
    page = Page(stroke_trial(), Setup.of(**STROKE | options))
    page.click("Change outcome")
    return page


def test_a_harm_is_weighed_in_plain_words_until_the_main_outcome_changes():
    page = with_stroke(covariates="age,bleed")
    add(page, "bleed")
    assert (page.setup.harms, page.setup.covariates) == ({"bleed": None}, ("age",))
    question = "How many patients with bleed are as bad as one with stroke"
    page.set(question, 0)
    assert page.setup is None and "must be above 0" in page.text
    page.set(question, 4)
    page.refresh()
    assert (page.setup.harms, page.control(question).value) == ({"bleed": 0.25}, 4)
    page.set("holds the outcome", "score")
    page.set("What is better", "higher")
    assert page.setup.harms == {"bleed": None} and "had to be cleared" in page.text
    page.click("Remove")
    assert (page.setup.harms, page.setup.outcome_options) == ({}, {})


def test_the_main_outcome_is_refused_as_a_harm_in_the_pages_words():
    page = with_stroke()
    add(page, "stroke")
    assert "counted twice. Choose another column, or remove it" in page.text
    assert page.control("Next").disabled


def test_further_outcomes_of_every_kind_come_back_as_they_were():
    options = {
        "harms": {"bleed": 0.5, "days": 0.001, "falls": None},
        "benefits": {"score": 0.02},
        "kinds": "score=number",
        "outcome_options": {
            "bleed": {"event_value": "1", "outcome_name": "Bleed, major"},
            "days": {"event": "status", "event_value": "relapse", "horizon": 200},
            "falls": {"exposure": "years_at_risk"},
        },
    }
    page = with_stroke(**options)
    for number in "1234":
        page.app.button(key=f"change further {number}").click().run()
        assert not page.app.exception
        assert page.setup == Setup.of(**STROKE | options)
    assert not any("Add a harm" in button.label for button in page.app.button)


def test_a_fault_of_a_further_outcome_stands_once_under_its_own_control():
    own = {"days": {"event": "status", "event_value": "relapse"}}
    page = with_stroke(harms="days", outcome_options=own)
    page.app.button(key="change further 1").click().run()
    page.set("the horizon", 0.5)
    assert "No event happened" in page.notice_under("the horizon")
    assert page.text.count("No event happened") == 1


def test_a_death_competes_until_it_is_marked_as_censored():
    page = at_the_outcome(stroke_trial(), "days")
    assert [page.control(f"Value {i}").value for i in (1, 2, 3)] == ["competing", None, None]
    page.set("Value 2", "event")
    assert "competing events" in page.text
    cohort = page.finish()
    assert (cohort.event.sum(), cohort.competing.sum()) == (50, 50)
    page.click("Change outcome")
    page.set("Value 1", "no event")
    assert [page.control(f"Value {i}").value for i in (1, 2, 3)] == ["no event", "event", "no event"]
    assert "Mark it as “Competing”" in page.text and "competing_value" not in page.text


def test_a_count_is_suggested_with_its_time_at_risk():
    table = stroke_trial().drop(columns="days")
    page = at_the_outcome(table, "falls")
    drug = table[table["arm"] == "drug"]
    assert f"({drug['falls'].sum() / drug['years_at_risk'].sum():.3g} per year)" in page.text
    assert page.finish("lower").exposure.tolist() == table["years_at_risk"].tolist()


def test_rows_from_start_to_stop_need_no_question(shared):
    page = at_the_outcome(read_table(shared / "data/cgd.rda", table="cgd"), "status")
    assert "20 events in 63 patients, over 18,953" in page.text
    assert "56 events in 65 patients, over 18,524" in page.text
    assert len(page.finish("lower")) == 128


@pytest.mark.parametrize(
    ("main", "further", "words", "weight"),
    [
        (YesNo("stroke", "lower"), Measurement("pain", "lower"), "points of pain", 0.2),
        (TimeToEvent("life", "higher", "months"), YesNo("bleed", "lower"), "months of life", 5),
        (
            Rate("falls", "lower", "days", per=1000),
            YesNo("rash", "lower"),
            "events of falls per 1,000",
            0.005,
        ),
        (YesNo("death", "lower"), Rate("falls", "lower", "days", per=100), "events of falls per 100", 20),
    ],
)
def test_an_answer_of_five_gives_the_weight_in_the_outcomes_own_units(main, further, words, weight):
    question = weight_question(main, further)
    assert question.text.startswith(f"How many {words}")
    assert (question.weight(5), question.answer(weight)) == pytest.approx((weight, 5))


def test_a_second_trial_starts_from_the_weights_of_the_rules():
    table, workspace = stroke_trial(), Workspace()
    setup = Setup.of(**STROKE, harms={"bleed": 0.25})
    analysis = save_result(workspace, run(table, setup, Settings(rules=1)), table)
    second = workspace.add_dataset("second.csv", table)
    app = app_test("validate", analysis=analysis.id, trial=second.id)
    assert not app.exception
    assert as_setup(workspace.draft(second.id, "data")).harms == {"bleed": 0.25}
    assert "made with these weights" not in literal_text(app)

    lacking = workspace.add_dataset("third.csv", table.drop(columns="bleed"))
    app = app_test("validate", analysis=analysis.id, trial=lacking.id)
    assert "made with these weights: 1 patient with bleed weighs as 0.25" in literal_text(app)
