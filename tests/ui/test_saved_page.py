from dataclasses import replace

import pytest

from iopl.ui.pages.saved.summary import finding
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.trials import analyze, planted_trial, small_result


def test_an_analysis_is_listed_by_its_answer():
    result = small_result()
    save_result(Workspace(), result)
    assert result.policy.provenance.headline in literal_text(app_test("saved"))


@pytest.mark.parametrize(
    ("verdict", "rules", "line"),
    [
        ("not_shown", 2, "Tailoring was not shown to help · 2 unconfirmed rules"),
        ("single_arm_better", 1, "The rules did worse than not tailoring · 1 rule"),
        ("single_arm_better", 0, "Tailoring was not shown to help · no rule"),
    ],
)
def test_an_analysis_of_the_first_release_is_listed_by_its_verdict(verdict, rules, line):
    analysis = save_result(Workspace(), small_result())
    assert finding(replace(analysis, headline="", verdict=verdict, rules=rules)) == line


def test_the_analyses_set_side_by_side_are_kept_in_the_address():
    first, second, third = (save_result(Workspace(), small_result(), name=name).id for name in "XYZ")
    app = app_test("saved", view="side-by-side", these=f"{third},deleted,{first}")
    assert "A. Z" in literal_text(app) and "B. X" in literal_text(app)
    app.multiselect[0].select(second).run()
    assert f"{third},{first},{second}" in app.query_params["these"]


@pytest.mark.parametrize("page", ["saved", "home"])
def test_a_list_states_the_population_whatever_the_name(page):
    save_result(Workspace(), analyze(planted_trial(), where="age>40", rules=0), name="Renamed")
    assert "patients whose age" in literal_text(app_test(page))


def test_side_by_side_names_the_settings_that_differ_and_no_other():
    first = save_result(Workspace(), small_result())
    other = replace(small_result(), settings=replace(first.settings, min_patients=40, costly_arm="control"))
    Workspace().add_result(first.dataset_id, other, first.name)
    text = literal_text(app_test("saved", view="side-by-side"))
    assert "Fewest patients in a rule: 40" in text and "Fewest patients in a rule: Automatic" in text
    assert "harms or costs: placebo" in text and "harms or costs: drug" in text
    assert "Random seed" not in text
