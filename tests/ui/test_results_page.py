from dataclasses import replace

import pytest

from iopl.policy import Provenance
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.trials import planted_trial, small_result


def results_page(result, table=None, **query):
    analysis = save_result(Workspace(), result, planted_trial() if table is None else table)
    return app_test("results", analysis=analysis.id, **query)


def section(app, name):
    app.session_state["section"] = name
    app.run()
    assert not app.exception
    assert 'iopl-error"' not in "".join(each.proto.body for each in app.get("html"))
    return literal_text(app)


def stopped():
    result = small_result()
    return replace(result, check=None, sizes=(), policy=replace(result.policy, provenance=Provenance()))


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize(
    ("make", "headline"),
    [
        (lambda: small_result("binary"), "Tailoring helps"),
        (lambda: small_result("survival"), "Tailoring helps"),
        (lambda: small_result(observational=True), "Tailoring helps"),
        (lambda: small_result(effect=0, stability=True), "Tailoring was not shown to help"),
        (stopped, "Not checked on held-out patients"),
    ],
)
def test_every_section_opens_beneath_the_verdict(make, headline):
    app = results_page(make())
    for name in [tab.label for tab in app.tabs]:
        text = section(app, name)
        assert headline in text
        assert ("Where the patients fall" in text) == (name == "Overview")
        assert ("Empirical risk" in text) == (name == "Details")


def test_no_rule_invites_exploring_and_marks_what_is_explored():
    app = press(results_page(small_result(effect=0)), "Explore rules anyway")
    assert "not supported by the evidence" in literal_text(app)
    assert "You are exploring" not in literal_text(press(app, "Back to the fitted policy"))


def test_a_variant_does_not_stand_under_the_verdict_of_the_fitted_policy():
    workspace, result = Workspace(), small_result()
    analysis = save_result(workspace, result)
    variant = workspace.add_variant(analysis.id, "Mine", replace(result.policy, provenance=Provenance()))
    text = literal_text(app_test("results", analysis=analysis.id, policy=variant.id))
    assert "Not checked on held-out patients" in text
    assert "Tailoring helps" not in text


def test_patients_can_be_grouped_by_any_column():
    table = planted_trial().assign(sex=["f", "m"] * 300, code=[f"P{k}" for k in range(600)], blank=None)
    app = results_page(small_result(), table)
    assert "Recommendations by sex" in section(app, "Who gets what")
    for name in table.columns:
        app.selectbox[0].set_value(name)
        text = section(app, "Who gets what")
        assert ("to make groups of" if name == "code" else f"Recommendations by {name}") in text


def test_stability_can_be_asked_for_when_no_job_was_queued():
    workspace = Workspace()
    analysis = save_result(workspace, stopped())
    app = app_test("results", analysis=analysis.id)
    section(app, "Stability")
    app.session_state["section"] = "Stability"
    press(app, "Check stability")
    assert len(workspace.jobs("stability", analysis.id)) == 1


def test_warnings_are_on_the_page():
    warnings = tuple(f"Warning number {k}." for k in range(4))
    text = literal_text(results_page(replace(small_result(), warnings=warnings)))
    assert all(warning in text for warning in warnings)


def test_home_starts_the_example_in_one_click():
    press(app_test("home"), "Try it on a simulated trial")
    [analysis] = Workspace().analyses()
    assert Workspace().dataset(analysis.dataset_id).example == "simulated"
