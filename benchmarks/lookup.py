"""How long the lookup and the editor take to answer in a browser, with a large trial open."""

import tempfile
from pathlib import Path
from typing import Any

import click
import numpy as np

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from tests.dashboard import PATIENCE, Server, chromium, save_result, settle

COVARIATES = ["AGE", "SEX", "RSBP", "RDELAY", "RCONSC", "RATRIAL", "STYPE", "RSLEEP"]

# The clock is the browser's: from the keystroke until a picture has changed, and until the run has ended.
STOPWATCH = """() => { window.lap = new Promise((done, fail) => {
    setTimeout(() => fail("The page did not answer."), 60000);
    const app = document.querySelector("[data-testid=stApp]");
    const pictures = () => [...document.images].map(image => image.src).join();
    const before = pictures();
    let start, answered;
    document.addEventListener("input", () => { start = performance.now() }, {once: true, capture: true});
    const watcher = new MutationObserver(() => {
        if (!answered && start && pictures() !== before) answered = performance.now();
        if (answered && app.dataset.testScriptState === "notRunning") {
            watcher.disconnect();
            done([answered - start, performance.now() - start]);
        }
    });
    watcher.observe(app, {subtree: true, childList: true, attributes: true});
}) }"""


def time_changes(page: Any, field: Any, changes: int) -> list[str]:
    laps = []
    for value in range(40, 41 + changes):
        page.evaluate(STOPWATCH)
        field.fill(f"{value}.25")
        page.keyboard.press("Enter")
        laps.append(page.evaluate("window.lap"))
        page.wait_for_timeout(500)
    return [f"{median:.0f} ({high:.0f})" for median, high in np.quantile(laps[1:], [0.5, 0.95], axis=0).T]


def time_pages(server: Server, page: Any, analysis_id: str, changes: int) -> list[list[str]]:
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(server.address("lookup", analysis=analysis_id))
    rows = []
    for case, button in (("Lookup, one patient", "Random trial patient"), ("Lookup, two patients", "Copy")):
        page.get_by_role("button", name=button).click()
        page.locator("[data-answer=undecided]").wait_for(state="detached")
        settle(page)
        rows.append([case, *time_changes(page, page.get_by_role("textbox").first, changes)])
        page.get_by_text("Compare two patients").click()
    page.goto(server.address("editor", analysis=analysis_id))
    field = page.get_by_label("Cut-off for").first
    field.wait_for()
    settle(page)
    return [*rows, ["Editor, moving a cut-off", *time_changes(page, field, changes)]]


@click.command()
@click.option("--changes", default=20, show_default=True)
def main(changes: int) -> None:
    trial = iopl.read_table(shared_folder() / "data" / "IST.rda")
    arms = {"treatment": "RXASP", "treated": "Y", "control": "N"}
    result = iopl.analyze(
        trial, **arms, outcome="ID14", better="lower", covariates=COVARIATES, rules=5, stability=True
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "home") as server,
        chromium() as browser,
    ):
        analysis = save_result(server.workspace, result, trial)
        rows = time_pages(
            server, browser.new_page(viewport={"width": 1300, "height": 900}), analysis.id, changes
        )
    size = f"{len(result.cohort):,} patients, {len(result.policy.rules)} rules"
    publish("using-rules.md", table([size, "Answer", "Whole page"], rows))


if __name__ == "__main__":
    main()
