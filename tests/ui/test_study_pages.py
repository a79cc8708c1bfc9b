from dataclasses import replace

import pytest

from iopl.workspace import Database, Workspace
from iopl.workspace.participation import Participation
from iopl.workspace.studies import Studies
from tests.dashboard import app_test, literal_text, save_result
from tests.experiments.reader_study.designs import small_design, take_part
from tests.trials import OUTCOMES, small_result


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


def running_study():
    studies = Studies(Workspace())
    study = studies.create("Ward 3", small_design())
    return studies, study, Participation(Database(), study.token)


def test_without_an_analysis_the_page_says_where_to_start():
    assert "starts from a finished analysis" in literal_text(app_test("studies"))


def test_an_analysis_without_rules_offers_another_size_and_the_study_outlives_its_data():
    workspace, result = Workspace(), small_result(rules=0)
    assert not result.policy.rules
    analysis = save_result(workspace, result)
    app = app_test("studies")
    app.selectbox(key="study from").select(analysis.id).run()
    assert "kept no rule" in literal_text(app)
    press(app, "Make the study")
    studies = Studies(workspace)
    (study,) = studies.visible()
    design = studies.design(study.id)
    take_part(Participation(Database(), study.token), "a")
    workspace.delete(analysis.dataset_id)
    assert studies.design(study.id) == design
    assert "1 finished" in literal_text(app_test("studies", study=study.id))
    assert "I agree to take part" in [b.label for b in app_test("participate", study=study.token).button]


def test_an_analysis_without_rules_of_any_size_says_how_to_get_some():
    analysis = save_result(Workspace(), replace(small_result(rules=0), sizes=()))
    assert "fit again with “At most M rules”" in literal_text(app_test("studies", analysis=analysis.id))


@pytest.mark.parametrize("kind", OUTCOMES)
def test_an_analysis_without_rules_of_any_size_gets_practice_rules(kind):
    analysis = save_result(Workspace(), replace(small_result(kind, effect=0, rules=0), sizes=()))
    app = app_test("studies", analysis=analysis.id)
    assert "not for treating anyone" in literal_text(app)
    press(app, "Make the study")
    studies = Studies(Workspace())
    (study,) = studies.visible()
    assert "Practice rules" in study.source
    for system in studies.design(study.id).systems.values():
        assert {task.correct for task in system.tasks} == {"treated", "control"}


def test_going_on_without_a_choice_saves_nothing():
    _, study, link = running_study()
    take_part(link, "a", most=4)
    app = app_test("participate", study=study.token, participant="a")
    assert app.radio[0].value is None
    press(app, "Next")
    assert "Choose one of the answers" in literal_text(app)
    assert len(link.response("a").answers) == 4


def test_a_closed_study_asks_nothing_but_still_lets_a_participant_withdraw():
    studies, study, link = running_study()
    take_part(link, "a", most=4)
    press(app_test("studies", study=study.id), "Close the study")
    assert not app_test("participate", study=study.token).button
    app = app_test("participate", study=study.token, participant="a")
    assert "This study is closed" in literal_text(app) and not app.radio
    press(app, "Delete my answers")
    assert "your answers have been deleted" in literal_text(app)
    assert studies.responses(study.id) == []
    assert "0 finished · 0 not finished · 1 withdrew" in literal_text(app_test("studies", study=study.id))


def test_the_facilitator_withdraws_someone_by_number():
    studies, study, link = running_study()
    for ticket in "ab":
        take_part(link, ticket, most=1)
    app = app_test("studies", study=study.id, tab="participants")
    app.selectbox(key="to withdraw").select(2)
    press(app, "Delete their answers for good")
    assert [response.number for response in studies.responses(study.id)] == [1]


def test_a_wrong_link_gets_a_plain_message():
    assert "leads to no study" in literal_text(app_test("participate", study="nonsense"))
