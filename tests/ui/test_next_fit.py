"""From the Data page to the fit: what is on screen is what is fitted."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from iopl.codec import to_plain
from iopl.io import read_table
from iopl.settings import Settings
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.trials import planted_trial, small_result


def control(app, label):
    kinds = ("button", "selectbox", "multiselect", "radio", "number_input")
    return next(each for kind in kinds for each in app.get(kind) if label in each.label)


def go(app, page):
    """As a link does, which clears the address."""
    app.query_params.clear()
    return app.switch_page(f"../../../../pages/{page}.py").run()


def fitted(app):
    control(app, "Find the rules").click().run()
    assert not app.exception
    return Workspace().analyses()[0]


def drafted(kind="continuous", **settings):
    workspace = Workspace()
    dataset = workspace.add_dataset("trial.csv", planted_trial())
    workspace.save_draft(dataset.id, "setup", to_plain(small_result(kind).setup))
    workspace.save_draft(dataset.id, "fit", to_plain(Settings(**settings)))
    return dataset.id


def begin_another_outcome(app):
    control(app, "Change outcome").click().run()
    column = next(each for each in app.selectbox if each.value == small_result().setup.outcome)
    column.set_value(small_result("binary").setup.outcome).run()


def change_outcome(app):
    begin_another_outcome(app)
    control(app, "What is better").set_value("lower").run()


@pytest.mark.parametrize("refreshed", [False, True])
def test_amounts_are_cleared_with_their_outcome_and_the_other_settings_stay(refreshed):
    dataset = drafted(min_benefit=0.5, penalty=0.1, max_share=0.3, seed=7)
    app = app_test("data", data=dataset)
    change_outcome(app)
    app = app_test("fit", data=dataset) if refreshed else go(app, "fit")
    assert "The outcome has changed" in literal_text(app)
    analysis = fitted(app)
    assert analysis.setup.outcome == small_result("binary").setup.outcome
    assert analysis.settings == Settings(max_share=0.3, seed=7)


def test_amounts_stay_while_their_outcome_does():
    app = app_test("data", data=drafted(min_benefit=0.5))
    control(app, "Change outcome").click().run()
    control(app, "What is better").set_value("lower").run()
    analysis = fitted(go(app, "fit"))
    assert (analysis.setup.better, analysis.settings.min_benefit) == ("lower", 0.5)


def test_more_than_100_in_100_is_refused():
    app = app_test("fit", data=drafted("binary"))
    control(app, "Least worthwhile").set_value(101)
    control(app, "Find the rules").click().run()
    assert "cannot differ by more than 100 in 100" in literal_text(app)
    assert not Workspace().analyses()
    control(app, "Least worthwhile").set_value(100)
    assert fitted(app).settings.min_benefit == 1


def test_a_refit_starts_from_the_open_analysis_and_not_from_the_last_one():
    first = save_result(Workspace(), small_result(method="dm", rules=2), planted_trial())
    Workspace().save_draft(first.dataset_id, "setup", to_plain(small_result("binary").setup))
    Workspace().save_draft(first.dataset_id, "fit", to_plain(Settings(min_benefit=0.2)))
    app = app_test("data", analysis=first.id)
    control(app, "Change outcome").click().run()  # Looking changes nothing.
    again = fitted(go(app, "fit"))
    assert again.id != first.id
    assert (again.setup, again.settings) == (first.setup, first.settings)


def test_changes_to_an_open_analysis_survive_a_refresh_but_not_reopening():
    first = save_result(Workspace(), small_result(), planted_trial())
    app = app_test("fit", analysis=first.id)
    control(app, "seed").set_value(9).run()
    assert control(app_test("fit", **app.query_params), "seed").value == 9
    assert control(app_test("fit", analysis=first.id), "seed").value == 0


def begin_a_filter(app):
    control(app, "Change arms").click().run()
    control(app, "Keep only some patients").click().run()
    control(app, "Column of filter").set_value("smoker").run()


@pytest.mark.parametrize("begin", [begin_another_outcome, begin_a_filter])
def test_an_unfinished_change_must_be_finished_even_with_an_analysis_open(begin):
    app = app_test("data", analysis=save_result(Workspace(), small_result(), planted_trial()).id)
    begin(app)
    assert "The question is not complete" in literal_text(go(app, "fit"))


@pytest.mark.parametrize("page", ["data", "fit"])
def test_a_change_in_a_second_tab_does_not_reach_the_first(page):
    dataset = drafted(min_benefit=0.5)
    first, second = app_test(page, data=dataset), app_test("data", data=dataset)
    change_outcome(second)
    go(second, "fit")
    analysis = fitted(go(first, "fit") if page == "data" else first)
    assert (analysis.setup.outcome, analysis.settings.min_benefit) == (small_result().setup.outcome, 0.5)


def test_two_clicks_at_once_start_one_analysis():
    workspace, dataset, setup = Workspace(), drafted(), small_result().setup

    def click(settings):
        return workspace.start_analysis_once(dataset, setup, settings, "Fit").id

    with ThreadPoolExecutor(2) as pool:
        one, two = pool.map(click, [Settings(), Settings()])
    assert one == two != click(Settings(seed=1))
    assert len(workspace.analyses()) == 2


def test_a_name_says_what_is_new_in_its_question():
    workspace, dataset, setup = Workspace(), drafted(), small_result().setup
    first = fitted(app_test("fit", data=dataset))
    fewer = tuple(name for name in setup.covariates if name != "age")
    workspace.save_draft(dataset, "setup", to_plain(replace(setup, covariates=fewer)))
    assert fitted(app_test("fit", data=dataset)).name == f"{first.name}, without age"
    app = app_test("fit", data=dataset)
    control(app, "Outcome model").set_value("forest")
    assert fitted(app).name.endswith("(DR, automatic size, random forest)")


def test_actg_175_is_as_in_the_paper_only_until_it_is_changed(shared):
    dataset = Workspace().add_dataset("ACTG175.txt", read_table(shared / "data" / "ACTG175.txt"))
    app = app_test("data", data=dataset.id)
    assert "as in the paper" in literal_text(app)
    control(app, "Change outcome").click().run()
    next(each for each in app.selectbox if each.value == "cd420").set_value("cens").run()
    assert "Recognised as ACTG 175." in literal_text(app)
    assert "as in the paper" not in literal_text(app)


def test_a_number_typed_with_the_click_is_the_one_that_is_simulated():
    app = app_test("simulation")
    control(app, "Simulated trials").set_value(3)
    control(app, "Run the study").click().run()
    assert [job.parameters["repeats"] for job in Workspace().jobs("simulate")] == [3]
