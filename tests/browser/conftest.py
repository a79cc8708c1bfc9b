import pytest
from playwright.sync_api import expect

from tests.conftest import unavailable
from tests.dashboard import CHROMIUM, PATIENCE, Server, chromium, settle

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all tests, so a test must not assume that its workspace is empty."""
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        yield running


@pytest.fixture(scope="package")
def browser():
    """Closed after this folder's tests, because Playwright keeps an event loop running while it is open."""
    if not CHROMIUM:
        unavailable("Chromium is not installed.")
    with chromium() as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Makes a tab with cookies of its own. Takes Playwright's options, such as `color_scheme`."""
    contexts = []

    def make(**options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1300, "height": 1000}, **options}))
        contexts[-1].set_default_timeout(PATIENCE * 1000)
        return contexts[-1].new_page()

    yield make
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def visit(server, page):
    """`visit("results", analysis=analysis.id)` opens that page, waits for it, and returns the tab."""

    def go(name="", **query):
        page.goto(server.address(name, **query))
        settle(page)
        return page

    return go
