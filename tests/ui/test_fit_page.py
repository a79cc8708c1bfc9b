from dataclasses import replace

import pytest

from iopl.codec import to_plain
from iopl.settings import Settings
from iopl.ui.pages.fit.watching import search_words
from iopl.workspace import Progress, Workspace
from tests.dashboard import app_test, literal_text
from tests.trials import planted_trial, small_result


def fit_page(**changes):
    workspace, table = Workspace(), planted_trial()
    table.loc[(table["arm"] == "placebo") & (table.index % 2 == 0), "arm"] = "nothing"
    dataset = workspace.add_dataset("trial.csv", table)
    workspace.save_draft(dataset.id, "setup", to_plain(replace(small_result("binary").setup, **changes)))
    return app_test("fit", data=dataset.id)


def control(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def started(app):
    control(app.button, "Find the rules").click().run()
    return Workspace().analyses()[0]


def test_untouched_controls_give_the_default_settings_and_no_smoothing_switch():
    app = fit_page()
    assert not app.toggle
    assert started(app).settings == Settings()


@pytest.mark.parametrize("size", ["rules", "penalty"])
@pytest.mark.parametrize("switched", [False, True])
def test_with_m_or_omega_smoothing_is_off_until_it_is_switched_on(size, switched):
    app = fit_page()
    control(app.radio, "How many rules").set_value(size).run()
    if switched:
        control(app.toggle, "Smooth").set_value(True).run()
    analysis = started(app)
    assert not analysis.settings.automatic
    assert analysis.settings.smoothed == switched == ("smoothed" in analysis.name)


def test_a_least_benefit_and_a_budget_apply_to_any_arm_in_the_units_on_screen():
    app = fit_page(arms=("placebo", "nothing", "drug"), treated=(), control=())
    assert "placebo, nothing and drug" in literal_text(app)
    control(app.selectbox, "more harms or costs").set_value("nothing")
    control(app.number_input, "Least worthwhile benefit").set_value(2)
    control(app.number_input, "At most this %").set_value(30).run()
    settings = started(app).settings
    assert (settings.costly_arm, settings.min_benefit, settings.max_share) == ("nothing", 0.02, 0.3)


def test_the_bound_is_told_only_while_it_differs_from_the_best_value():
    outcome = small_result("binary").cohort.outcome
    progress = Progress(curve=((1.0, 0.25),), bounds=((1.0, 0.2),))
    words = search_words(progress, outcome, Settings(min_benefit=0.01))
    assert "can pass 20" in words and "counting the least benefit" in words and "not evidence" in words
    assert "can pass" not in search_words(replace(progress, bounds=((1.0, 0.24999),)), outcome, Settings())
