"""The offline calculator's size, and its time from a keystroke to the answer."""

import tempfile
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.lookup.calculator.document import calculator_html
from iopl.policy import Interval, Policy, Rule
from iopl.policy.editing import with_rules
from tests.dashboard import chromium
from tests.outcome_model import fitted

HEADER = ["Case", "Size, kB", "One value entered, ms", "All values entered, ms"]
GUSTO = ["age", "sex", "Killip", "sysbp", "pulse", "miloc", "pmi", "dia", "smk", "weight", "htn"]

# The clock is the browser's: from the key's event until the frame that shows the answer has been drawn.
TIME_KEYS = """() => {
    window.times = [];
    addEventListener("keydown", ({timeStamp}) => addEventListener("input", () => requestAnimationFrame(
        () => setTimeout(() => times.push(performance.now() - timeStamp))
    ), {once: true}));
}"""


def gusto() -> tuple[Policy, dict[str, Any]]:
    trial = iopl.read_table(shared_folder() / "data" / "gusto.rda")
    arms = {"treatment": "tx", "treated": "tPA", "control": "SK"}
    result = iopl.analyze(trial, **arms, outcome="day30", better="lower", covariates=GUSTO, time_limit=2)
    return result.policy, trial[GUSTO].iloc[0].to_dict()


def wide(arms: int) -> tuple[Policy, dict[str, Any]]:
    """A simulated time to an event, with 80 covariates and eight rules on eight of them."""
    trial = fitted.trial("survival", 4000, arms=arms)
    further = pd.DataFrame(np.random.default_rng(1).normal(size=(len(trial), 75))).add_prefix("test ")
    covariates = [*fitted.COVARIATES, *further.columns]
    trial = trial.join(further)
    policy = fitted.fit(trial, "survival", covariates=covariates)[0]
    rules = tuple(
        Rule((Interval(f"test {j}", low=0.5), Interval(f"test {(j + 1) % 8}", high=0)), (j + 1) % arms)
        for j in range(8)
    )
    return with_rules(policy, rules, 0), trial[covariates].iloc[0].to_dict()


def time_keys(page: Any, keys: int) -> str:
    """Types the last digit of an age, again and again."""
    age = page.locator("[name=age]")
    page.evaluate("times = []")
    for key in range(keys):
        age.fill("6")
        age.press(str(key % 10))
        page.wait_for_timeout(60)
    assert page.locator("#outcomes table").count(), page.inner_text("#answer")
    times = page.evaluate("times")
    return f"{np.median(times):.0f} ({np.percentile(times, 95):.0f})"


def measure(page: Any, path: Path, patient: dict[str, Any], keys: int) -> list[str]:
    page.goto(path.as_uri())
    page.evaluate(TIME_KEYS)
    page.locator("summary").click()
    alone = time_keys(page, keys)
    for name, value in patient.items():
        field = page.locator(f'[name="{name}"]')
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(index=1)
        else:
            field.fill(str(value))
    return [f"{path.stat().st_size / 1000:.0f}", alone, time_keys(page, keys)]


@click.command()
@click.option("--keys", default=20, show_default=True)
def main(keys: int) -> None:
    cases = {"GUSTO, 11 covariates": gusto()}
    cases |= {f"Simulated, {arms} arms, 80 covariates, 8 rules": wide(arms) for arms in (2, 6)}
    rows = []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 844})
        for number, (name, (policy, patient)) in enumerate(cases.items()):
            path = Path(folder) / f"{number}.html"
            path.write_text(calculator_html(policy), encoding="utf-8")
            rows.append([name, *measure(page, path, patient, keys)])
    method = "Median (95th percentile) from the keystroke until the answer is drawn, in Chromium."
    publish("calculator", f"{table(HEADER, rows)}\n\n{method}")


if __name__ == "__main__":
    main()
