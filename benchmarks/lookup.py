"""How long the lookup takes to answer in a browser, and what that costs each side."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
import numpy as np
import psutil

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.result import Result
from tests.dashboard import PATIENCE, Server, chromium, save_result, settle
from tests.trials import analyze, planted_trial

COVARIATES = ["AGE", "SEX", "RSBP", "RDELAY", "RCONSC", "RATRIAL", "STYPE", "RSLEEP"]
HEADER = ["Case", "Answer, ms", "Whole page, ms", "Server's processor, ms", "Browser's processor, ms"]

# The clock is the browser's: from the keystroke until the page's words change, and until the run has ended.
TYPE_AND_TIME = """(field, [text, press]) => new Promise((done, fail) => {
    setTimeout(() => fail("The page did not answer."), 60000);
    const app = document.querySelector("[data-testid=stApp]");
    const main = document.querySelector("[data-testid=stMain]");
    const before = main.textContent, start = performance.now();
    let answered;
    const watcher = new MutationObserver(() => {
        if (!answered && main.textContent.replace(/Press Enter to apply/, "") !== before) {
            answered = performance.now();
        }
        if (answered && app.dataset.testScriptState === "notRunning") {
            watcher.disconnect();
            done([answered - start, performance.now() - start]);
        }
    });
    watcher.observe(app, {subtree: true, childList: true, attributes: true, characterData: true});
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, text);
    field.dispatchEvent(new Event("input", {bubbles: true}));
    if (press) field.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true}));
})"""


def processor_time(processes: Iterable[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes if process.is_running())


def time_changes(server: Server, page: Any, field: Any, changes: int) -> list[str]:
    """Young and old ages alternate, so that each changes the answer. The first two are not counted."""
    browser = [child for child in psutil.Process().children(recursive=True) if "chrom" in child.name()]
    sides, laps, used = ([psutil.Process(server.process.pid)], browser), [], []
    for k in range(changes + 2):
        used.append([processor_time(side) for side in sides])
        laps.append(field.evaluate(TYPE_AND_TIME, [str((35, 70)[k % 2] + k // 2 % 15), False]))
        page.wait_for_timeout(500)
    each = 1000 * (np.array([processor_time(side) for side in sides]) - used[2]) / changes
    waits = np.quantile(laps[2:], [0.5, 0.95], axis=0).T
    return [*(f"{median:.0f} ({slow:.0f})" for median, slow in waits), *(f"{ms:.0f}" for ms in each)]


def time_pages(server: Server, page: Any, result: Result, changes: int) -> list[list[str]]:
    analysis = save_result(server.workspace, result).id
    size = f"{len(result.cohort):,} patients, M = {len(result.policy.rules)}"
    page.goto(server.address("lookup", analysis=analysis))
    page.get_by_label("Start from this row").fill(str(result.cohort.rows[0] + 1))
    page.keyboard.press("Enter")
    page.locator(".iopl-basis").wait_for()
    settle(page)
    field = page.get_by_role("textbox", name="age").first
    rows = [[f"{size}: one patient", *time_changes(server, page, field, changes)]]
    page.get_by_text("Compare two patients").click()
    page.get_by_role("button", name="Copy").click()
    page.locator(".iopl-basis").nth(1).wait_for()
    settle(page)
    rows.append([f"{size}: two patients", *time_changes(server, page, field, changes)])
    return rows


@click.command()
@click.option("--changes", default=14, show_default=True)
def main(changes: int) -> None:
    trial = iopl.read_table(shared_folder() / "data" / "IST.rda")
    arms = {"treatment": "RXASP", "treated": "Y", "control": "N"}
    large = iopl.analyze(
        trial, **arms, outcome="ID14", better="lower", covariates=COVARIATES, rules=5, time_limit=5
    )
    small = analyze(planted_trial(1000), rules=1, max_conditions=2)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "home") as server,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE * 1000)
        rows = [row for result in (small, large) for row in time_pages(server, page, result, changes)]
    method = (
        "Median (95th percentile) from the keystroke, which includes the field's pause of "
        "150 ms, and processor time for each change. The smaller trial is simulated, and the larger is IST."
    )
    publish("lookup", f"{table(HEADER, rows)}\n\n{method}")


if __name__ == "__main__":
    main()
