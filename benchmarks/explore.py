"""How long Explore takes to follow a dragged edge, beside a typed cut-off in an earlier commit's editor."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import click
import numpy as np

from benchmarks.lookup import TYPE_AND_TIME
from benchmarks.publish import publish, table
from tests.dashboard import OVERLAY, PATIENCE, ROOT, Server, chromium, hold_edge, settle

ALLOWED = {1000: 1, 30_000: 1, 100_000: 2}
"""By number of patients, how many times the typed change's wait a drag may take."""
CUT_OFFS = (45, 70)
"""They alternate, so that each change moves many patients."""
WARM_UPS = 2

# Each commit analyses and stores the trial itself, since an earlier one cannot read a later workspace.
STORE_ANALYSIS = """
import sys
from dataclasses import replace
from pathlib import Path
from iopl.policy import Interval, Rule
from iopl.workspace import Database, Workspace
from tests.dashboard import save_result
from tests.trials import analyze, planted_trial

result = analyze(planted_trial(int(sys.argv[2])), rules=2, max_conditions=2)
rules = (Rule((Interval("age", low=55), Interval("weight", high=85))), Rule((Interval("weight", high=55),)))
policy = replace(result.policy, rules=rules, default=0).with_counts(result.cohort.covariates)
print(save_result(Workspace(Database(Path(sys.argv[1]))), replace(result, policy=policy)).id)
"""

# The clock is the browser's: from letting go until the figures change, and until the run has ended and a
# frame has been painted with the overlay redrawn.
TIME_NEXT_DROP = """(overlay) => {
    const redrawn = new Promise(done => document.querySelector(overlay).once("plotly_react", done));
    const app = document.querySelector("[data-testid=stApp]");
    const figures = () => document.querySelector(".st-key-keep_bar .iopl-notice").textContent;
    const before = figures();
    window.dropTimes = new Promise((done, fail) => {
        setTimeout(() => fail("The page did not answer."), 60000);
        let start, answered;
        addEventListener("mouseup", () => { start = performance.now(); }, {capture: true, once: true});
        const watcher = new MutationObserver(() => {
            if (!answered && figures() !== before) answered = performance.now();
            if (answered && app.dataset.testScriptState === "notRunning") {
                watcher.disconnect();
                const painted = () => done([answered - start, performance.now() - start]);
                redrawn.then(() => requestAnimationFrame(painted));
            }
        });
        watcher.observe(app, {subtree: true, childList: true, attributes: true, characterData: true});
    });
}"""


def type_cut_off(page: Any, cut_off: int) -> list[float]:
    return page.get_by_label("Cut-off for age").first.evaluate(TYPE_AND_TIME, [str(cut_off), True])


def drag_edge(page: Any, cut_off: int) -> list[float]:
    is_across = page.get_by_role("combobox", name="Across").input_value() == "age"
    hold_edge(page, "x0" if is_across else "y0", cut_off)
    page.evaluate(TIME_NEXT_DROP, OVERLAY)
    page.mouse.up()
    return page.evaluate("window.dropTimes")


def median_waits(browser: Any, source: Path, patients: int, changes: int) -> list[float]:
    """Milliseconds to the first new figure and to the whole page, with the package taken from `source`."""
    address, change = ("explore", drag_edge) if source == ROOT else ("editor", type_cut_off)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder) / "home"
        command = [sys.executable, "-c", STORE_ANALYSIS, str(home), str(patients)]
        analysis = subprocess.check_output(command, cwd=source, text=True).strip()
        with Server(home, source=source) as server:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(PATIENCE * 1000)
            page.goto(server.address(address, analysis=analysis))
            laps = []
            for k in range(WARM_UPS + changes):
                settle(page)
                page.wait_for_timeout(500)
                laps.append(change(page, CUT_OFFS[k % 2]))
            page.close()
    return np.median(laps[WARM_UPS:], axis=0).tolist()


@click.command()
@click.option("--against", default="d0bae7b", show_default=True, help="The earlier commit.")
@click.option("--changes", default=14, show_default=True)
@click.option("--patients", "only", type=int, help="Try this size alone, and publish nothing.")
def main(against: str, changes: int, only: int | None) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as earlier, chromium() as browser:
        archive = subprocess.check_output(["git", "archive", against], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for patients in [only] if only else ALLOWED:
            typed = median_waits(browser, Path(earlier), patients, changes)
            dragged = median_waits(browser, ROOT, patients, changes)
            waits = [f"{first:.0f} ({whole:.0f})" for first, whole in (dragged, typed)]
            ratios = f"{dragged[0] / typed[0]:.2f} ({dragged[1] / typed[1]:.2f})"
            rows.append([f"{patients:,}", *waits, ratios, str(ALLOWED.get(patients, "–"))])
    header = ["Patients", "Dragged edge, ms", f"Typed cut-off at {against}, ms", "Ratio", "Target ratio"]
    method = "Median wait for the first new figure (and for the whole page). The trials are simulated."
    if only:
        click.echo(table(header, rows))
    else:
        publish("explore", f"{table(header, rows)}\n\n{method}")


if __name__ == "__main__":
    main()
