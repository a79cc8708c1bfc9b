"""Confirming rules on another trial, as a clinician goes about it."""

import pytest
from playwright.sync_api import expect

from tests.dashboard import choose, save_result, settle
from tests.trials import planted_trial, small_result

pytestmark = pytest.mark.browser


def upload(page, table):
    file = {"name": "second.csv", "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    page.locator("[data-testid=stMain] input[type=file]").last.set_input_files(file)
    expect(page.get_by_role("heading", name="What stands for what?")).to_be_visible()
    settle(page)


def test_a_second_trial_confirms_the_rules_and_the_first_is_refused(server, visit):
    analysis = save_result(server.workspace, small_result(), planted_trial())
    page = visit("validate", analysis=analysis.id)
    expect(page.get_by_text("To confirm these rules")).to_be_visible()
    upload(page, planted_trial(seed=5).rename(columns={"weight": "Gewicht"}))
    check = page.get_by_role("button", name="Check the rules")
    expect(check).to_be_disabled()
    choose(page, "What stands for weight", "Gewicht", typed=True)
    check.click()
    expect(page.locator("[data-verdict=tailoring_helps]")).to_be_visible()
    page.reload()
    expect(page.get_by_role("heading", name="Does each rule hold?")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report of this validation").click()
    assert download.value.suggested_filename == "second-validation.html"

    page.get_by_role("button", name="Use another trial").click()
    expect(page.get_by_role("heading", name="The second trial")).to_be_visible()
    upload(page, planted_trial())
    check.click()
    expect(page.get_by_text("This is no validation.")).to_be_visible()
    expect(page.locator("[data-verdict]")).to_have_count(0)
