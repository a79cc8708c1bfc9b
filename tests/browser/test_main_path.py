"""From a file to a flowchart, as a newcomer goes."""

import re
from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from iopl.settings import Settings
from tests.dashboard import save_result, settle, wait_until
from tests.trials import planted_trial, small_result

pytestmark = pytest.mark.browser


@contextmanager
def workers_frozen(server):
    wait_until(lambda: not any(job.active for job in server.workspace.jobs("stability")))
    workers = wait_until(psutil.Process(server.process.pid).children)
    for worker in workers:
        worker.suspend()
    try:
        yield
    finally:
        for worker in workers:
            worker.resume()


def test_from_actg_175_to_the_flowchart_with_a_refresh_in_mid_fit(server, visit, shared):
    page = visit("data")
    page.locator("input[type=file]").set_input_files(shared / "data" / "ACTG175.txt")
    page.get_by_role("button", name="Continue to Fit").click()
    expect(page.get_by_text("1,056 patients; rules may use 12 covariates.")).to_be_visible()
    expect(page.get_by_role("radio", name="Doubly robust (DR)")).to_be_checked()
    page.get_by_text("At most M rules").click()
    expect(page.get_by_label("Most rules (M)")).to_have_value("5")
    settle(page)

    # Frozen, the workers cannot finish before the page is back, however fast the machine.
    with workers_frozen(server):
        page.get_by_role("button", name="Find the rules").click()
        expect(page).to_have_url(re.compile(r"/fit\?analysis="))
        page.reload()
        expect(page.get_by_role("button", name="Stop", exact=True).last).to_be_enabled()
        expect(page.get_by_role("progressbar")).to_be_visible()

    expect(page).to_have_url(re.compile(r"/results\?analysis="))
    (analysis,) = [each for each in server.workspace.analyses() if each.id in page.url]
    result = server.workspace.result(analysis.id)
    assert (result.settings.method, result.settings.rules, len(result.cohort)) == ("dr", 5, 1056)
    assert 1 <= len(result.policy.rules) <= 5
    expect(page.locator(f"[data-verdict={result.verdict}]")).to_be_visible()
    first_column = result.policy.used[result.policy.rules[0].conditions[0].column].title
    expect(page.get_by_role("img", name="Flowchart").first).to_contain_text(first_column)
    expect(page.locator("[data-verdict]")).to_contain_text(result.policy.provenance.headline)
    overlay = page.get_by_role("figure", name="Patients and rules on two characteristics")
    expect(overlay.locator(".scatterlayer .point")).to_have_count(1056)


def test_stop_keeps_the_policy_that_was_on_screen_or_a_better_one(server, visit):
    workspace = server.workspace
    dataset = workspace.add_dataset("noise", planted_trial(3000, effect=0))
    endless = Settings(rules=8, time_limit=600)
    analysis = workspace.start_analysis(dataset.id, small_result().setup, endless, "Endless")
    page = visit("fit", analysis=analysis.id)
    expect(page.get_by_role("heading", name="Not yet checked")).to_be_visible()
    expect(page.get_by_role("figure", name="The best training value so far, and its limit")).to_be_visible()
    seen = workspace.job(analysis.job.id).progress.curve[-1][1]
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.locator("[data-verdict]")).to_be_visible()
    assert workspace.result(analysis.id).training >= seen - 1e-9
    workspace.delete(dataset.id)


def test_saved_analyses_are_renamed_reopened_and_deleted(server, visit):
    analysis = save_result(server.workspace, small_result(), planted_trial())
    page = visit("saved")
    card = page.locator(f".st-key-card-{analysis.id}")
    card.get_by_role("button", name="Rename").click()
    page.get_by_role("dialog").get_by_label("Name").fill("<b>x</b> a_b*c* ![x](y)")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(card.get_by_role("heading")).to_have_text("<b>x</b> a_b*c* ![x](y)")

    card.get_by_role("button", name="Open").click()
    expect(page.locator("[data-verdict]")).to_be_visible()
    page.get_by_role("link", name="Saved").click()
    expect(page).to_have_url(server.address("saved", analysis=analysis.id))
    page.go_back()
    expect(page.locator("[data-verdict]")).to_be_visible()
    page.go_forward()
    expect(card).to_be_visible()
    settle(page)

    page.get_by_test_id("stMain").get_by_text("Data sets", exact=True).click()
    card = page.locator(f".st-key-card-{analysis.dataset_id}")
    expect(card).to_contain_text("1 analysis")
    settle(page)
    card.get_by_role("button", name="Delete").click()
    page.get_by_role("button", name="Delete for good").click()
    expect(card).to_have_count(0)
    expect(page).to_have_url(server.address("saved", view="data"))
    assert analysis.id not in [each.id for each in server.workspace.analyses()]
