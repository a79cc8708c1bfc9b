import gzip
from dataclasses import replace

import pytest

from iopl.policy import Provenance
from iopl.report import raster
from iopl.report.document import report_html
from iopl.report.text import summary
from iopl.workspace import Workspace
from tests.combinations.screen import Screen, plain
from tests.dashboard import ROOT, app_test, literal_text, save_result
from tests.report.results import as_first_released, clustered, imputed, six_arms, stopped
from tests.trials import planted_trial, small_result


def results_page(result, table=None, **query):
    analysis = save_result(Workspace(), result, planted_trial() if table is None else table)
    return app_test("results", analysis=analysis.id, **query)


def opened(app, **query):
    app.query_params.update(query)
    app.run()
    assert not app.exception
    assert 'iopl-error"' not in "".join(each.proto.body for each in app.get("html"))
    return literal_text(app)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


TABS = {
    "answer": "Where the patients fall",
    "arms": "Which arm is",
    "vary": "Benefit in subgroups",
    "worth": "Who gains enough",
    "power": "have shown it?",
    "rules": "The benefit under each rule",
    "patients": "Every row accounted for",
    "details": "Empirical risk",
}


@pytest.mark.parametrize(
    ("make", "headline", "left_out"),
    [
        (lambda: small_result("binary", min_benefit=0.05), "Tailoring helps", {"power"}),
        (lambda: as_first_released(small_result()), "Tailoring helps", {"power", "worth"}),
        (six_arms, "(observational data)", set()),
        (clustered, "does not settle", set()),
        (lambda: clustered(4), "No verdict", {"arms", "vary", "worth", "power"}),
        (imputed, "At most 30%", set()),
        (stopped, "have not been checked", {"arms", "vary", "worth", "power"}),
    ],
)
def test_every_tab_that_has_something_to_say_opens_beneath_the_answer(make, headline, left_out):
    result = make()
    app = results_page(result)
    left_out = left_out | ({"power"} if result.verdict == "tailoring_helps" else set())
    expected = dict(TABS)
    if not result.policy.rules:
        left_out |= {"rules"}
        expected["answer"] = "The outcome on each arm" if result.check is None else "Benefit by baseline risk"
    for tab, words in expected.items():
        text = opened(app, tab=tab)
        assert len(app.tabs) <= 5
        assert headline in text
        assert (words in text) == (tab not in left_out), tab


def test_the_views_of_who_benefits_are_kept_in_the_address():
    app = results_page(small_result(effect=0), tab="vary")
    assert [tab.label for tab in app.tabs] == [
        "Answer",
        "Who benefits?",
        "Rules tried",
        "Patients",
        "Details",
    ]
    app.button_group(key="view of benefit").set_value("power").run()
    assert app.query_params["tab"] in ("power", ["power"])
    assert "have shown it?" in literal_text(app)


def test_with_no_rule_the_values_and_the_small_print_are_under_details():
    app = results_page(small_result(effect=0))
    first, details = literal_text(app), opened(app, tab="details")
    for words in (
        "Characteristics tried",
        "were not measured",
        "on held-out patients",
        "on training patients",
    ):
        assert (first.count(words), details.count(words)) == (0, 1), words
    assert "Where the patients fall" not in first


def test_unconfirmed_rules_stand_beside_benefit_by_risk_if_that_varies():
    result = small_result(effect=0, rules=2)
    assert "Benefit by baseline risk" not in literal_text(results_page(result))
    varied = replace(result, heterogeneity=small_result().heterogeneity)
    text = literal_text(results_page(varied))
    assert "Benefit by baseline risk" in text
    worst = varied.heterogeneity.by_risk[-1]
    cells = text.partition("Worst outlook")[2].replace("−", "-").split()
    assert [float(cell) for cell in cells[:2]] == pytest.approx(
        [worst.reference, worst.effect.estimate], abs=0.051
    )


def test_the_population_is_said_once_above_the_tabs():
    assert literal_text(results_page(small_result(where="smoker=no"))).count("whose smoker is no") == 1


def test_the_direct_method_says_why_it_finds_no_rule():
    result = small_result(effect=0, method="dm", penalty=0.5)
    assert not result.policy.rules
    for text in (literal_text(results_page(result)), report_html(result), summary(result)):
        assert "Try the doubly robust method" in text
    assert "Try the doubly robust method" not in summary(small_result(effect=0))


def test_the_overlays_axes_outlast_a_reload_and_reach_the_report(monkeypatch):
    monkeypatch.setattr(raster, "png", lambda svg: None)
    analysis = save_result(Workspace(), small_result())
    page = Screen("results", analysis=analysis.id).set("Plot single patients", True).set("Up", "bmi")
    overlay = plain(page.download("Report").decode()).partition("Where the patients fall")[2]
    assert "bmi" in overlay.partition("Download as")[0]
    assert page.go(tab="details").go(tab="answer").control("Up").value == "bmi"
    assert Screen("results", analysis=analysis.id).control("Up").value == "bmi"


def test_analyses_stored_by_the_first_release_open_on_the_page_and_in_a_report(private_home, monkeypatch):
    monkeypatch.setattr(raster, "png", lambda svg: None)
    private_home.mkdir(parents=True, exist_ok=True)
    backup = ROOT / "tests/released/backup-0.1.0.sqlite3.gz"
    (private_home / "workspace.sqlite3").write_bytes(gzip.decompress(backup.read_bytes()))
    workspace = Workspace()
    finished = [analysis for analysis in workspace.analyses() if analysis.has_result]
    assert len(finished) > 3
    for analysis in finished:
        result = workspace.result(analysis.id)
        banner = f'data-verdict="{result.verdict}"'
        assert banner in report_html(result, patient_level=True)
        app = app_test("results", analysis=analysis.id)
        for query in ({"tab": "vary"}, {"tab": "rules", "view": "sizes"}, {"tab": "details"}):
            opened(app, **query)
            assert any(banner in each.proto.body for each in app.get("html"))


def test_the_page_is_titled_with_the_trial_and_states_its_design():
    app = results_page(clustered())
    text = literal_text(app)
    [title] = [each.proto.body for each in app.get("html") if each.proto.body.startswith("<h1")]
    assert title.endswith(">simulated</h1>")
    assert "600 patients in 30 clusters" in text
    assert {text.count(note) for note in clustered().cohort.design.notes} == {1}


def test_another_size_is_marked_as_explored():
    app = results_page(small_result(), tab="rules", view="sizes")
    app.selectbox(key="size on show").set_value(0).run()
    assert "You are exploring" in literal_text(app)
    assert "You are exploring" not in literal_text(press(app, "Back to the fitted policy"))


def test_a_variant_does_not_stand_under_the_verdict_of_the_fitted_policy():
    workspace, result = Workspace(), small_result()
    analysis = save_result(workspace, result)
    variant = workspace.add_variant(analysis.id, "Mine", replace(result.policy, provenance=Provenance()))
    app = app_test("results", analysis=analysis.id, policy=variant.id)
    [banner] = [each.proto.body for each in app.get("html") if "data-verdict" in each.proto.body]
    assert 'data-verdict="not_checked"' in banner


@pytest.mark.parametrize(("costly", "arm"), [("1", "treated"), ("0", "control")])
def test_one_click_fits_rules_for_a_threshold_given_in_100_patients(costly, arm):
    result = small_result("binary")
    app = results_page(result, tab="worth", costly=costly)
    assert "Do not tune it" in literal_text(app)
    app.number_input[0].set_value(7.0).run()
    assert "predicted to gain at least 7 in 100" in literal_text(app)
    press(app, "Fit rules for this threshold")
    new, _ = Workspace().analyses()
    assert (new.setup, new.settings) == (
        result.setup,
        replace(result.settings, min_benefit=0.07, costly_arm=arm),
    )


@pytest.mark.parametrize("least", ["nan", "inf", "-3", "much", "1e9"])
def test_a_threshold_that_makes_no_sense_in_the_address_does_no_harm(least):
    assert "patients" in opened(results_page(small_result("binary")), tab="worth", least=least)


def test_among_several_arms_the_threshold_is_for_the_arm_that_was_named():
    app = results_page(six_arms(), tab="worth", costly="4", least="10")
    press(app, "Fit rules for this threshold")
    settings = Workspace().analyses()[0].settings
    assert settings.costs(six_arms().cohort.arms) == (0, 0, 0, 0, 10, 0)


def test_patients_can_be_grouped_by_any_column():
    table = planted_trial().assign(sex=["f", "m"] * 300, code=[f"P{k}" for k in range(600)], blank=None)
    app = results_page(small_result(), table, tab="rules", view="groups")
    assert "give, by sex" in literal_text(app)
    for name in ("bmi", "grade", "arm", "days", "code", "blank"):
        app.selectbox[0].set_value(name)
        assert ("to make groups of" if name == "code" else f"give, by {name}") in opened(app)


def test_stability_can_be_asked_for_when_no_job_was_queued():
    workspace = Workspace()
    analysis = save_result(workspace, stopped())
    press(app_test("results", analysis=analysis.id, tab="rules", view="stability"), "Check stability")
    assert len(workspace.jobs("stability", analysis.id)) == 1


def test_warnings_are_on_the_page():
    warnings = tuple(f"Warning number {k}." for k in range(4))
    text = literal_text(results_page(replace(small_result(), warnings=warnings)))
    assert all(warning in text for warning in warnings)


def test_home_starts_the_example_in_one_click():
    press(app_test("home"), "Try it on a simulated trial")
    [analysis] = Workspace().analyses()
    assert Workspace().dataset(analysis.dataset_id).example == "simulated"
