"""Remakes the pictures in docs/images from the simulated trial: `python -m benchmarks.screenshots`."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, Page

from benchmarks.publish import DOCS
from iopl.analysis import run
from iopl.datasets.examples import EXAMPLES
from iopl.settings import Settings
from tests.dashboard import PATIENCE, Server, chromium, save_result, settle

IMAGES = DOCS / "images"
WIDTH = 1220
PATIENT = {"Age": "67", "eGFR": "72"}


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder, Server(Path(folder) / "home") as server, chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": 3200})
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(server.address())
        page.get_by_role("button", name="Try it on a simulated trial").click()
        _results(page)
        _lookup(page)
        _no_rule(page, server)


def _results(page: Page) -> None:
    _arrive(page, page.locator("[data-verdict]"))
    page.locator(".legendtext").first.wait_for()
    _save(page, "results", None, _picture(page, "Flowchart"))
    _save(page, "values", _heading(page, "What to expect"), _picture(page, "Held-out difference"))
    _save(page, "overlay", _heading(page, "Where the patients fall"), page.get_by_test_id("stPlotlyChart"))
    page.get_by_role("tab", name="How many rules").click()
    _arrive(page, page.locator(".errorbar").last)
    _save(page, "sizes", _heading(page, "How many rules?"), page.get_by_test_id("stPlotlyChart"))


def _lookup(page: Page) -> None:
    page.get_by_role("link", name="Look up a patient").click()
    _arrive(page, _heading(page, "The path through the rules"))
    for name, value in PATIENT.items():
        page.get_by_label(name).and_(page.locator("input")).first.fill(value)
        page.keyboard.press("Enter")
        settle(page)
    _arrive(page, _heading(page, "How steady the answer is"))
    _save(page, "lookup", _heading(page, "Patient lookup"), page.get_by_text("Each strip varies"))


def _no_rule(page: Page, server: Server) -> None:
    """The same trial, with only covariates that have no bearing on who is helped."""
    example = EXAMPLES["simulated"]
    table = example.table()
    result = run(table, replace(example.setup, covariates=("sex", "bmi", "smoking")), Settings())
    page.goto(server.address("results", analysis=save_result(server.workspace, result, table).id))
    explore = page.get_by_role("button", name="Explore rules anyway")
    _arrive(page, explore)
    _save(page, "no-rule", page.locator("[data-verdict]"), explore, beneath=26)


def _heading(page: Page, name: str) -> Locator:
    return page.get_by_role("heading", name=name).first


def _picture(page: Page, name: str) -> Locator:
    return page.get_by_role("img", name=name).first


def _arrive(page: Page, landmark: Locator) -> None:
    landmark.wait_for()
    settle(page)
    page.mouse.move(WIDTH - 1, 0)


def _save(page: Page, name: str, first: Locator | None, last: Locator, beneath: int = 10) -> None:
    """The page from one element to another. Without a first, from its top and with the menu."""
    start, end = first.bounding_box() if first else None, last.bounding_box()
    assert end is not None
    left, top = (start["x"] - 14, start["y"] - 10) if start else (0, 0)
    clip = {"x": left, "y": top, "width": WIDTH - left, "height": end["y"] + end["height"] + beneath - top}
    page.screenshot(path=IMAGES / f"{name}.png", clip=clip, animations="disabled")


if __name__ == "__main__":
    main()
