from dataclasses import replace

import pytest

from iopl.ui.pages.saved.summary import finding
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.trials import small_result


def test_an_analysis_is_listed_by_its_answer():
    result = small_result()
    save_result(Workspace(), result)
    assert result.policy.provenance.headline in literal_text(app_test("saved"))


@pytest.mark.parametrize(
    ("verdict", "rules", "line"),
    [
        ("not_shown", 2, "Tailoring was not shown to help · 2 unconfirmed rules"),
        ("single_arm_better", 1, "The rules did worse than one arm for everyone · 1 rule"),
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
