"""Saved, and the pages that show little or nothing of an analysis."""

from iopl.ui import navigation
from iopl.workspace import Workspace
from tests.combinations import claims

# Each of these has a file of its own. A page that is added to the menu is opened here until it has one.
CHECKED_ELSEWHERE = {"data", "fit", "results", "validate", "lookup", "many", "explore", "compare", "studies"}


def test_saved_lists_the_analysis_by_its_question_and_its_headline(case, journey):
    text = journey.open("saved").text
    assert journey.fit["policy"]["headline"] in text
    assert all(word in text for word in case.question_words if word not in case.arm_names)


def test_side_by_side_an_analysis_keeps_its_question_and_its_answer(case, journey):
    workspace = Workspace()
    copy = workspace.add_result(journey.dataset, workspace.result(journey.analysis), "A copy")
    page = journey.open("saved", view="side-by-side", these=f"{journey.analysis},{copy.id}")
    workspace.delete(copy.id)
    assert page.verdicts == [journey.fit["verdict"]] * 2
    assert journey.fit["sentence"] in page.text
    claims.assert_states_question(case, page.text)


def test_every_other_page_opens(journey):
    for name in set(navigation.MENU) - CHECKED_ELSEWHERE - {"saved"}:
        assert journey.open(name).app.main.children
