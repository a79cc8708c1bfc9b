"""The dashboard under load: many users looking up patients while fits run, then many analyses in a row."""

import os
import tempfile
import time
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import numpy as np
import psutil

from benchmarks.lookup import processor_time
from benchmarks.publish import publish, table
from iopl.codec import to_plain
from iopl.settings import Settings
from iopl.workspace import Workspace
from iopl.workspace.faults import LOG_NAME
from tests.dashboard import (
    CHROMIUM,
    PATIENCE,
    QUIET_CHROMIUM,
    Server,
    chromium,
    save_result,
    settle,
    sign_in,
    team_server,
    wait_until,
)
from tests.trials import analyze, planted_trial

PATIENTS = 1000
TIMED = 4
"""Users whose browser keeps its priority when the others give way."""
PAUSE = (3, 9)
"""Seconds for which a user reads an answer before asking again."""

# Runs in each tab, so that users act at once and the clock is the browser's. Each age flips the answer.
LOOK_UP = """([seconds, shortest, longest]) => { window.lookups = (async () => {
    const field = document.querySelector("input[aria-label='age']");
    const answer = () => document.querySelector("[data-answer]");
    const type = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
    const sleep = seconds => new Promise(wake => setTimeout(wake, 1000 * seconds));
    const end = performance.now() + 1000 * seconds, found = [];
    await sleep(Math.random() * longest);
    while (performance.now() < end) {
        const side = answer().dataset.answer === "1" ? "0" : "1";
        const start = performance.now();
        type.call(field, (side === "1" ? 65 : 30) + Math.floor(15 * Math.random()));
        field.dispatchEvent(new Event("input", {bubbles: true}));
        while (answer()?.dataset.answer !== side && performance.now() < start + 30000) await sleep(0.02);
        found.push({
            seconds: (performance.now() - start) / 1000,
            failed: answer()?.dataset.answer !== side || !!document.querySelector(".iopl-error"),
            marks: [...new Set(document.body.textContent.match(/user\\d\\d/g))],
        });
        await sleep(shortest + Math.random() * (longest - shortest));
    }
    return found;
})() }"""


def open_lookup(server: Server, browser: Any, user: str) -> Any:
    """The user's name marks their arms and their analysis, so anything crossed over would show."""
    trial = planted_trial(PATIENTS, seed=int(user[4:])).replace({"arm": {"drug": f"drug {user}"}})
    result = analyze(trial, treated=f"drug {user}", rules=1, max_conditions=2)
    analysis = save_result(Workspace(server.workspace.database, f"{user}@a.example"), result, trial, user)
    page = browser.new_context(viewport={"width": 1300, "height": 900}).new_page()
    page.set_default_timeout(PATIENCE * 1000)
    sign_in(page, server.address("lookup", analysis=analysis.id), f"{user}@a.example")
    for name, value in {"weight": "70", "age": "70"}.items():
        page.get_by_label(name, exact=True).fill(value)
    page.locator("[data-answer='1']").wait_for()
    settle(page)
    return page


def chromium_processes() -> set[psutil.Process]:
    return {child for child in psutil.Process().children(recursive=True) if "chrom" in child.name()}


def lower_priority(processes: Iterable[psutil.Process]) -> None:
    """On Linux each thread has its own priority."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            for thread in process.threads():
                with suppress(ProcessLookupError):
                    os.setpriority(os.PRIO_PROCESS, thread.id, 10)


def look_up(pages: dict[str, Any], seconds: int) -> list[tuple[str, dict[str, Any]]]:
    for page in pages.values():
        page.evaluate(LOOK_UP, [seconds, *PAUSE])
    return [(user, each) for user, page in pages.items() for each in page.evaluate("window.lookups")]


def waits(found: list[tuple[str, dict[str, Any]]], users: Container[str]) -> str:
    seconds = [each["seconds"] for user, each in found if user in users]
    median, slow = np.percentile(seconds, [50, 95])
    return f"{median:.2f} s, {slow:.2f} s ({len(seconds)} of {len(found)} lookups)"


def lookups(folder: Path, users: int, seconds: int) -> list[list[str]]:
    names = [f"user{n:02}" for n in range(users)]
    timed, others = names[:TIMED], names[TIMED:]
    with team_server(folder) as server, chromium() as crowd:
        pages = {user: open_lookup(server, crowd, user) for user in others}
        crowd_processes = chromium_processes()
        apart = crowd.browser_type.launch(executable_path=CHROMIUM, args=QUIET_CHROMIUM)
        pages |= {user: open_lookup(server, apart, user) for user in timed}
        workspace, setup = server.workspace, analyze(planted_trial()).setup
        noise = workspace.add_dataset("noise", planted_trial(10_000, effect=0))
        endless = Settings(rules=10, max_conditions=None, time_limit=3600)
        fits = [workspace.start_analysis(noise.id, setup, endless, "Endless").job.id for _ in range(2)]
        wait_until(lambda: all(workspace.job(fit).progress.policy for fit in fits))
        sides = [psutil.Process(server.process.pid)], chromium_processes()
        before = np.array([*map(processor_time, sides)])
        shared = look_up(pages, seconds)
        used = 1000 * (np.array([*map(processor_time, sides)]) - before) / len(shared)
        lower_priority(crowd_processes)
        yielding = look_up(pages, seconds)
        running = sum(workspace.job(fit).status == "running" for fit in fits)
    found = shared + yielding
    errors = sum(each["failed"] for _, each in found) + (folder / LOG_NAME).exists()
    return [
        [
            f"Keystroke to answer, {users} users and {running} fits: median, 95th percentile",
            waits(shared, names),
        ],
        [f"The same for {len(timed)} users, while the other browsers give way", waits(yielding, timed)],
        ["Processor time for one lookup: the server's, the browser's", f"{used[0]:.0f} ms, {used[1]:.0f} ms"],
        ["Errors", f"{errors}"],
        ["Pages that showed another user's mark", f"{sum(each['marks'] != [user] for user, each in found)}"],
    ]


def megabytes(server: Server) -> tuple[int, int]:
    """Of the server, and of its largest worker."""
    process = psutil.Process(server.process.pid)
    workers = [child.memory_info().rss for child in wait_until(process.children)]
    return process.memory_info().rss >> 20, max(workers) >> 20


def in_a_row(folder: Path, analyses: int) -> list[list[str]]:
    setup, first, whole, memory = analyze(planted_trial()).setup, [], [], []
    with Server(folder) as server, chromium() as browser:
        workspace, page = server.workspace, browser.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        for seed in range(analyses):
            dataset = workspace.add_dataset(f"Trial {seed}", planted_trial(PATIENTS, seed))
            workspace.save_draft(dataset.id, "setup", to_plain(setup))
            page.goto(server.address("fit", data=dataset.id))
            page.get_by_role("button", name="Find the rules").click()
            start, verdict = time.monotonic(), page.locator("[data-verdict]")
            page.get_by_text("Not yet checked").or_(verdict).first.wait_for()
            first.append(time.monotonic() - start)
            verdict.wait_for()
            whole.append(time.monotonic() - start)
            settle(page)
            wait_until(lambda: not any(job.active for job in workspace.jobs("stability")))
            memory.append(megabytes(server))
    marks = sorted({max(1, analyses * fifth // 5) for fifth in range(1, 6)})
    after = f"after {', '.join(map(str, marks))} analyses in a row"
    return [
        ["Click to the first policy on screen, median", f"{np.median(first):.1f} s"],
        ["Click to the verdict on screen, median", f"{np.median(whole):.1f} s"],
        [f"The server's memory {after}", ", ".join(f"{memory[n - 1][0]}" for n in marks) + " MB"],
        ["The largest worker's memory then", ", ".join(f"{memory[n - 1][1]}" for n in marks) + " MB"],
    ]


@click.command(help=__doc__)
@click.option("--users", default=20, show_default=True)
@click.option("--seconds", default=25, show_default=True)
@click.option("--analyses", default=15, show_default=True)
def main(users: int, seconds: int, analyses: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = lookups(Path(folder, "team"), users, seconds) + in_a_row(Path(folder, "alone"), analyses)
    method = (
        f"Each user has a Chromium tab with an analysis of {PATIENTS:,} simulated patients, and changes a "
        f"patient's age every {PAUSE[0]} to {PAUSE[1]} seconds while fits of 10,000 patients run. The time "
        "includes the field's pause of 150 ms. The browsers share the server's cores and need more of them "
        f"than it does, so the {seconds} seconds are run twice: with all browsers at the server's priority, "
        "and with most at the fits' lower one. It has not been measured with the browsers on other "
        f"computers. Then one user fits trials of {PATIENTS:,} patients in a row, with the default settings."
    )
    publish("load", f"{table(['Measure', 'Result'], rows)}\n\n{method}")


if __name__ == "__main__":
    main()
