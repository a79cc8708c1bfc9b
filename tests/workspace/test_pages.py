"""The Fit and Saved pages, and the frame, without a browser."""

import time
from dataclasses import replace

import numpy as np
import pytest
import streamlit as st

from iopl.codec import to_plain
from iopl.settings import Settings
from iopl.ui.components import widgets
from iopl.ui.server import launch
from iopl.workspace import Workspace
from iopl.workspace.faults import LOG_NAME
from iopl.workspace.job_queue import claim_next
from iopl.workspace.jobs import end_job
from tests.dashboard import app_test, literal_text, save_result, write_sign_in
from tests.trials import planted_trial, small_result


def labelled(elements, label):
    return next(each for each in elements if label in each.label)


def ready_to_fit(workspace, kind="continuous"):
    dataset = workspace.add_dataset("trial", planted_trial())
    workspace.save_draft(dataset.id, "setup", to_plain(small_result(kind).setup))
    return dataset


def test_the_defaults_are_those_of_the_library(workspace):
    app = app_test("fit", data=ready_to_fit(workspace).id)
    labelled(app.button, "Find the rules").click().run()
    assert [each.settings for each in workspace.analyses()] == [Settings()]
    assert "next in the queue" in literal_text(app)


def test_every_control_reaches_the_fit_and_survives_a_refresh(workspace):
    dataset = ready_to_fit(workspace, "binary")
    app = app_test("fit", data=dataset.id)
    labelled(app.radio, "benefit").set_value("ips")
    labelled(app.radio, "How many").set_value("penalty")
    labelled(app.number_input, "worthwhile").set_value(5.0).run()
    for label, value in {"(ω)": 2.0, "Fewest": 40, "%": 30.0, "Time limit": 30, "seed": 7}.items():
        labelled(app.number_input, label).set_value(value)
    for label, value in {
        "conditions": "No limit",
        "arm": "control",
        "model": "forest",
        "Solver": "highs",
    }.items():
        labelled(app.selectbox, label).set_value(value)
    labelled(app.toggle, "Smooth").set_value(True)
    app.run()

    labelled(app_test("fit", data=dataset.id).button, "Find the rules").click().run()
    (analysis,) = workspace.analyses()
    # A yes/no outcome is typed as patients in 100, and stored as a proportion.
    assert analysis.settings == Settings(
        "ips", "auto", 0.02, None, 40, 0.05, "control", "forest", "highs", 30, 7, "on", 0.3
    )
    assert "IPS, ω = 2, smoothed, least benefit 5, budget 30%" in analysis.name


def test_any_of_three_arms_can_be_the_costly_one_and_the_design_is_stated(workspace):
    table = planted_trial().assign(arm=np.resize(["placebo", "low", "high"], 600), ward=np.arange(600) % 30)
    dataset = workspace.add_dataset("trial", table)
    arms = {"arms": ("placebo", "low", "high"), "treated": (), "control": ()}
    workspace.save_draft(dataset.id, "setup", to_plain(replace(small_result().setup, cluster="ward", **arms)))
    workspace.save_draft(dataset.id, "fit", to_plain(Settings(costly_arm="an arm that was dropped")))
    app = app_test("fit", data=dataset.id)
    assert "allows for 30 clusters (ward)" in literal_text(app)
    assert labelled(app.selectbox, "harms").options == ["Every arm but placebo", "placebo", "low", "high"]
    labelled(app.selectbox, "harms").set_value("high")
    labelled(app.number_input, "%").set_value(7.0)
    labelled(app.button, "Find the rules").click().run()
    assert workspace.analyses()[0].settings == Settings(costly_arm="high", max_share=0.07)


def test_a_broken_fit_says_so_beside_the_control_and_runs_again_in_a_click(workspace):
    analysis = workspace.start_analysis(ready_to_fit(workspace).id, small_result().setup, Settings(), "Fit")
    claim_next(workspace.database)
    with workspace.database.write() as db:
        end_job(db, analysis.job.id, "failed", "No licence was found.", "solver")
    app = app_test("fit", analysis=analysis.id)
    assert "No licence was found." in literal_text(labelled(app.expander, "More settings"))
    labelled(app.button, "Run again").click().run()
    assert workspace.job(analysis.job.id).status == "queued"


def test_a_saved_analysis_is_run_again_with_one_setting_changed(workspace):
    result = small_result(method="dm", rules=2)
    first = save_result(workspace, result, planted_trial())
    app = app_test("saved")
    labelled(app.button, "re-run").click().run()
    app = app_test("fit", data=first.dataset_id)
    labelled(app.number_input, "(M)").set_value(3)
    labelled(app.button, "Find the rules").click().run()
    second, kept = workspace.analyses()
    assert (second.setup, second.settings, kept) == (first.setup, Settings("dm", 3), first)


def test_analyses_of_one_data_set_are_compared(workspace):
    first = save_result(workspace, small_result(), name="Same name")
    workspace.add_result(first.dataset_id, small_result(method="dm", rules=2), "Same name")
    app = app_test("saved")
    app.segmented_control[0].set_value("side-by-side").run()
    assert "B. Same name" in literal_text(app)


def test_a_long_list_is_paged_and_searched(queue_fit):
    for n in range(12):
        queue_fit(f"Fit number {n}")
    app = app_test("saved")
    assert literal_text(app).count("Fit number") == 10
    app.text_input[0].set_value("NUMBER 0").run()
    assert literal_text(app).count("Fit number") == 1


@pytest.mark.parametrize(
    ("page", "told"), [("fit", "No data set is open"), ("saved", "Nothing is saved yet")]
)
def test_a_dead_address_leads_to_the_empty_state(page, told):
    text = literal_text(app_test(page, analysis="gone"))
    assert told in text
    assert "has been deleted" in text


def test_the_server_tells_of_a_fault_on_a_page_and_logs_it_without_its_message(monkeypatch, private_home):
    told = []
    monkeypatch.setattr(widgets, "notice", lambda text, tone: told.append(text))
    monkeypatch.setattr(st, "get_option", {"server.address": "127.0.0.1", "server.baseUrlPath": ""}.get)
    assert launch.options()["on_script_error"](KeyError("patient 4711")) is True
    log = (private_home / LOG_NAME).read_text()
    assert "Something went wrong" in told[0]
    assert "KeyError" in log
    assert "patient 4711" not in told[0] + log


@pytest.mark.parametrize(
    ("claims", "told"),
    [
        ({}, "Confidential"),
        ({"email": "ANN@a.example", "email_verified": True}, "Confidential"),
        ({"email_verified": False}, "has not verified"),
        ({"email": None, "preferred_username": "ann@a.example"}, "sent no e-mail address"),
        ({"email": "ann@b.example"}, "not on this server's list"),
        ({"iat": time.time() - 13 * 3600}, None),
        ({"is_logged_in": False}, None),
    ],
)
def test_who_is_let_in_and_what_the_others_are_told(private_home, monkeypatch, claims, told):
    write_sign_in(private_home)
    save_result(Workspace(user="ann@a.example"), small_result(), name="Confidential")
    monkeypatch.setattr(
        st, "user", {"is_logged_in": True, "email": "ann@a.example", "iat": time.time(), **claims}
    )
    text = literal_text(app_test("saved"))
    possible = ("Confidential", "has not verified", "sent no e-mail address", "not on this server's list")
    assert [each for each in possible if each in text] == ([told] if told else [])
