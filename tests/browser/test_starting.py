"""Starting a fit and arriving at its result, where the timing of a real browser matters."""

import re

import pytest
from playwright.sync_api import expect

from iopl.codec import to_plain
from iopl.settings import Settings
from tests.dashboard import settle
from tests.trials import planted_trial, small_result

pytestmark = pytest.mark.browser

# Holds back what the server says, and polls more often, so that polls go on after the fit has ended.
SLOW_LINE = """(() => {
    const listen = WebSocket.prototype.addEventListener;
    WebSocket.prototype.addEventListener = function (type, listener, ...rest) {
        const late = (event) => setTimeout(() => listener(event), 1500);
        return listen.call(this, type, type === "message" ? late : listener, ...rest);
    };
    const repeat = window.setInterval;
    window.setInterval = (act, delay) => repeat(act, Math.round(delay) === 700 ? 100 : delay);
})()"""


@pytest.fixture
def dataset(server):
    dataset = server.workspace.add_dataset("starting", planted_trial())
    server.workspace.save_draft(dataset.id, "setup", to_plain(small_result().setup))
    server.workspace.save_draft(dataset.id, "fit", to_plain(Settings(rules=1, time_limit=2)))
    yield dataset
    server.workspace.delete(dataset.id)


def test_a_double_click_starts_one_fit_with_the_number_just_typed(server, visit, dataset):
    page = visit("fit", data=dataset.id)
    page.get_by_label("Most rules (M)").fill("2")
    page.get_by_role("button", name="Find the rules").dblclick(delay=40)
    expect(page.locator("[data-verdict]")).to_be_visible()
    assert [each.settings.rules for each in server.workspace.analyses(dataset.id)] == [2]


def test_the_result_appears_though_polls_for_progress_arrive_late(page, visit, dataset):
    page.add_init_script(SLOW_LINE)
    visit("fit", data=dataset.id).get_by_role("button", name="Find the rules").click()
    expect(page).to_have_url(re.compile(r"/results\?analysis="))
    page.wait_for_timeout(3000)  # Until the answer to any late poll has come through.
    expect(page.locator("[data-verdict]")).to_be_visible(timeout=20_000)
    settle(page)
    expect(page.locator("[data-verdict]")).to_be_visible(timeout=1000)
