import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard import save_result, settle
from tests.trials import small_result

pytestmark = pytest.mark.browser


def untick(page, *titles):
    for title in titles:
        box = page.get_by_role("checkbox", name=title, exact=True)
        if box.is_checked():
            page.locator("[data-testid=stCheckbox]").get_by_text(title, exact=True).click()
            expect(box).not_to_be_checked()
    settle(page)


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return pd.read_csv(io.BytesIO(download.value.path().read_bytes()))


def test_methods_are_compared_and_kept_over_a_refresh(server, visit):
    page = visit("compare", analysis=save_result(server.workspace, small_result()).id)
    untick(page, "IOPL", "Decision list", "Optimal tree", "Neural network")
    page.get_by_role("button", name="Run the comparison").click()
    expect(page.get_by_text("of the 5 ways of choosing")).to_be_visible()
    page.get_by_role("tab", name="What each found").click()
    page.get_by_test_id("stButtonGroup").get_by_text("Policy tree").click()
    expect(page.get_by_role("heading", name="Policy tree, up to 3 levels")).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_role("img", name="Tree of questions")).to_be_visible()
    expect(page.get_by_role("img", name="Flowchart")).to_be_visible()
    page.get_by_role("tab", name="All the values").click()
    values = downloaded(page, "Download the values").set_index("method")
    assert values.held_out["This analysis"] == pytest.approx(small_result().check.value.estimate)
    assert values.vs_better_arm_low["Policy tree, up to 3 levels"] > 0


def test_a_simulation_study_is_run_and_drawn(visit):
    page = visit("simulation")
    untick(page, "Decision list", "Policy tree", "Optimal tree", "Neural network")
    page.get_by_test_id("stButtonGroup").get_by_text("10", exact=True).click()
    page.get_by_label("Simulated trials").fill("1")
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_role("button", name="Run the study").click()
    expect(page.get_by_text("Lowest mean regret: IOPL")).to_be_visible()
    expect(page.get_by_role("figure", name="Rules over the true boundary").first).to_be_visible()
    regrets = downloaded(page, "Download each trial’s regret")
    assert regrets.method.tolist() == ["iopl"] * 3 + ["linear_score"]
