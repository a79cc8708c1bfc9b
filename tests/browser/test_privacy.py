"""Nothing leaks: not to another site, and not through a download's address."""

import http.client
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from iopl.workspace.studies import Studies
from tests.dashboard import PAGES, save_result, settle
from tests.experiments.reader_study.designs import small_design
from tests.trials import COVARIATES, analyze, planted_trial, small_result

pytestmark = pytest.mark.browser

IMAGE = "![x](http://127.0.0.1:9/x.png)"
"""Were it read as Markdown, the browser would ask for it. Browsers never connect to that port."""


def test_a_tour_of_every_page_asks_nothing_of_another_site(server, page):
    table = planted_trial().rename(columns={"age": f"{IMAGE} age"}).replace({"drug": f"{IMAGE} drug"})
    result = analyze(table, covariates=[f"{IMAGE} age", *COVARIATES[1:]], treated=f"{IMAGE} drug")
    analysis = save_result(server.workspace, result, table, IMAGE)
    server.workspace.rename(analysis.dataset_id, IMAGE)
    study = Studies(server.workspace).create(IMAGE, small_design(IMAGE))
    asked, blocked = [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url.replace("ws", "http", 1)))
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and blocked.append(message.text)
    )

    page.goto(server.address(analysis=analysis.id))
    settle(page)
    links = page.get_by_test_id("stSidebarNav").get_by_role("link")
    expect(links).to_have_count(len(PAGES))
    for link in links.all()[1:]:
        title = page.get_by_role("heading", level=1).first.inner_text()
        link.click()
        expect(page.get_by_role("heading", level=1).first).not_to_have_text(title)
        settle(page)
        expect(page.locator(".iopl-error")).to_have_count(0)
        for tab in page.get_by_role("tab").all()[1:]:
            tab.click()
            settle(page)
    page.goto(server.address("participate", study=study.token))
    settle(page)

    assert len(asked) > 20
    assert [url for url in asked if not url.startswith((f"{server.url}/", "data:", "blob:"))] == []
    assert blocked == []


def test_each_download_has_an_address_of_its_own(server, visit):
    def download(result):
        page = visit("results", analysis=save_result(server.workspace, result).id)
        page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
        with page.expect_download() as started:
            page.get_by_role("button", name=re.compile("JSON")).click()
        return started.value.url, started.value.suggested_filename, started.value.path().read_bytes()

    result = small_result()
    first, second = download(result), download(result)
    assert first[1:] == second[1:]
    assert first[1].endswith(".json")
    assert first[0] != second[0]


@pytest.mark.parametrize(
    ("headers", "status"),
    [({}, 200), ({"Host": "other.example"}, 403), ({"Origin": "http://other.example"}, 403)],
)
def test_the_running_server_has_the_guard(server, headers, status):
    """A plain file, for which Streamlit would look nothing up even without the guard."""
    with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", "/index.html", headers=headers)
        assert connection.getresponse().status == status
