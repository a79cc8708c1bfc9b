"""Remakes the pictures in docs/images, from two real trials and a simulated one."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pandas as pd
from playwright.sync_api import Page

from benchmarks.shared import shared_folder
from iopl.analysis import run
from iopl.cohort.actg import paper_setup
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.datasets.examples import EXAMPLES
from iopl.io import read_table
from iopl.settings import Settings
from tests.dashboard import PATIENCE, Server, chromium, settle

IMAGES = Path(__file__).parent.parent / "docs" / "images"
WIDTH, TALL = 1280, 3600
PATIENT = {"Age": "67", "eGFR": "72"}
GUSTO = Setup.of(
    treatment="tx",
    treated="tPA",
    control="SK",
    control_name="Streptokinase",
    outcome="day30",
    outcome_name="Death within 30 days",
    better="lower",
    covariates="age,sex,Killip,sysbp,pulse,miloc,pmi,dia,smk,weight,htn",
    rename={
        "age": "Age",
        "sex": "Sex",
        "Killip": "Killip class",
        "sysbp": "Systolic pressure",
        "pulse": "Heart rate",
        "miloc": "Site of infarction",
        "pmi": "Earlier infarction",
        "dia": "Diabetes",
        "smk": "Smoking",
        "weight": "Weight",
        "htn": "Hypertension",
    },
    units={"age": "years", "sysbp": "mmHg", "pulse": "bpm", "weight": "kg"},
)


class Camera:
    def __init__(self, server: Server, page: Page, folder: Path) -> None:
        self._server, self._page, self._folder = server, page, folder

    def analyse(self, name: str, table: pd.DataFrame, setup: Setup, settings: Settings) -> str:
        workspace, result = self._server.workspace, run(table, setup, settings)
        dataset = workspace.add_dataset(name, table)
        return workspace.add_result(dataset.id, result, result.cohort.outcome.label).id

    def visit(self, page: str, height: int, width: int = WIDTH, **query: str) -> Page:
        self._page.set_viewport_size({"width": width, "height": height})
        self._page.goto(self._server.address(page, **query))
        settle(self._page)
        return self._page

    def screen(self, name: str, clip: dict[str, float] | None = None) -> None:
        settle(self._page)
        assert not self._page.locator(".iopl-error").all_inner_texts()
        self._page.mouse.move(WIDTH - 1, 0)
        self._page.screenshot(path=self._folder / f"{name}.png", clip=clip, animations="disabled")

    def section(self, name: str, title: str) -> None:
        """From a heading to the foot of the first picture beneath it."""
        heading = self._page.get_by_role("heading", name=title)
        picture = heading.locator("xpath=following::*[contains(@class, 'stBidiComponent')][1]")
        picture.locator("svg").first.wait_for()
        settle(self._page)
        start, end = heading.bounding_box(), picture.bounding_box()
        assert start and end
        left, top = start["x"] - 14, start["y"] - 10
        size = {"width": end["width"] + 28, "height": end["y"] + end["height"] + 10 - top}
        self.screen(name, {"x": left, "y": top, **size})


@click.command()
@click.option("--into", default=IMAGES, type=click.Path(path_type=Path), help="The folder for the pictures.")
def main(into: Path) -> None:
    into.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder, Server(Path(folder) / "home") as server, chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        camera = Camera(server, page, into)
        real_trials(camera)
        simulated_trial(camera)


def real_trials(camera: Camera) -> None:
    data = shared_folder() / "data"
    gusto = camera.analyse("GUSTO-I", read_table(data / "gusto.rda"), GUSTO, Settings(min_benefit=0.01))
    camera.visit("results", 860, analysis=gusto).get_by_role("img", name="Flowchart").wait_for()
    camera.screen("results")

    table = read_table(data / "ACTG175.txt")
    actg = camera.analyse("ACTG 175", table, paper_setup(Variables(table)), Settings())
    camera.visit("results", 860, analysis=actg).get_by_test_id("stMain").locator(
        "svg[role=img]"
    ).first.wait_for()
    camera.screen("no-rule")
    camera.visit("fit", 720, analysis=actg)
    camera.screen("fit")


def simulated_trial(camera: Camera) -> None:
    example = EXAMPLES["simulated"]
    analysis = camera.analyse(example.title, example.table(), example.setup, example.settings)
    camera.visit("results", TALL, analysis=analysis)
    camera.section("values", "What to expect from the rules")
    camera.section("overlay", "Where the patients fall")
    camera.visit("results", TALL, analysis=analysis, tab="rules", view="sizes")
    camera.section("sizes", "How many rules?")

    camera.visit("explore", 768, 1366, analysis=analysis).locator(".scatterlayer .point").first.wait_for()
    camera.screen("explore")

    page = camera.visit("lookup", 860, analysis=analysis)
    for name, value in PATIENT.items():
        page.get_by_label(name).and_(page.locator("input")).first.fill(value)
        page.keyboard.press("Enter")
        settle(page)
    page.locator("[data-answer]").get_by_text("recommend").first.wait_for()
    camera.screen("lookup")


if __name__ == "__main__":
    main()
