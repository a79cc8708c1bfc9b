"""One press of the browser's Back button goes back one page."""

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from iopl.workspace.studies import Studies
from tests.dashboard import save_result, settle
from tests.experiments.reader_study.designs import small_design
from tests.trials import planted_trial, small_result

pytestmark = pytest.mark.browser


class SlowLine:
    """Between a tab and the server. After `pause`, it holds the next change of query and all that follows."""

    def __init__(self, page):
        self._paused, self._held = False, []
        page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, tab):
        self._tab = tab
        tab.connect_to_server().on_message(self._pass_on)

    def _pass_on(self, message):
        if self._held or (self._paused and ForwardMsg.FromString(message).HasField("page_info_changed")):
            self._held.append(message)
        else:
            self._tab.send(message)

    def pause(self):
        self._paused = True

    def resume(self):
        while self._held:
            self._tab.send(self._held[0])
            del self._held[0]
        self._paused = False


@pytest.fixture
def analysis(server):
    return save_result(server.workspace, small_result(), planted_trial())


def steps(page):
    page.wait_for_function("window.ioplScript")  # The page's script may load after what is visible.
    return page.evaluate("history.length")


def test_a_page_whose_query_comes_late_is_one_step(server, page, visit, analysis):
    line = SlowLine(page)
    visit("results", analysis=analysis.id)
    before = steps(page)
    line.pause()
    page.get_by_role("link", name="Saved").click()
    expect(page).to_have_url(server.address("saved"))
    line.resume()
    expect(page).to_have_url(server.address("saved", analysis=analysis.id))
    assert steps(page) == before + 1
    page.go_back()
    expect(page.locator("[data-verdict]")).to_be_visible()
    page.go_forward()
    expect(page.get_by_role("heading", name="Saved analyses")).to_be_visible()


def test_opening_an_analysis_is_one_step(server, visit, analysis):
    page = visit("saved")
    before = steps(page)
    page.locator(f".st-key-card-{analysis.id}").get_by_role("button", name="Open").click()
    expect(page).to_have_url(server.address("results", analysis=analysis.id))
    settle(page)
    assert steps(page) == before + 1
    page.go_back()
    expect(page.get_by_role("heading", name="Saved analyses")).to_be_visible()


def test_back_leads_from_a_study_to_the_list(server, visit):
    study = Studies(server.workspace).create("There and back", small_design())
    page = visit("studies")
    before = steps(page)
    page.locator(f".st-key-card-{study.id}").get_by_role("button", name="Open").click()
    expect(page.get_by_text("This link works on this computer only")).to_be_visible()
    assert steps(page) == before + 1
    page.go_back()
    expect(page.get_by_role("heading", name="Reader studies")).to_be_visible()


def test_a_tab_survives_a_refresh_and_back_returns_to_the_one_before(visit):
    page = visit("help")
    opened = page.get_by_role("tab", selected=True)
    for tab in ("Reading the answer", "Glossary"):
        page.get_by_role("tab", name=tab).click()
        settle(page)
    page.reload()
    expect(page.get_by_label("Find a word")).to_be_visible()
    page.get_by_role("link", name="Saved").click()
    expect(page.get_by_role("heading", name="Saved analyses")).to_be_visible()
    page.go_back()
    expect(opened).to_have_text("Glossary")
    page.go_back()
    expect(opened).to_have_text("Reading the answer")
    expect(page.get_by_role("heading", name="The five answers")).to_be_visible()
