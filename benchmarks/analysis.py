"""How long the whole automatic analysis of a real trial takes, and how soon it shows a first policy."""

from dataclasses import replace
from time import perf_counter

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.analysis import run, with_stability
from iopl.cohort.setup import Setup
from iopl.progress import Monitor, Update
from iopl.search import warm_up
from iopl.settings import Settings

ACTG = Setup.of(
    treatment="arms",
    treated=2,
    control=0,
    outcome="cd420",
    baseline="cd40",
    better="higher",
    covariates="age,wtkg,cd40,cd80,karnof,gender,homo,race,drugs,symptom,str2,hemo",
)
IST = Setup.of(
    treatment="RXASP",
    treated="Y",
    control="N",
    outcome="ID14",
    better="lower",
    covariates=["AGE", "RDELAY", "RSBP", "SEX", "RCONSC", "RSLEEP", "RCT", "RVISINF"]
    + [f"RDEF{k}" for k in range(1, 9)],
)


def measure(title: str, file: str, setup: Setup, settings: Settings) -> list[str]:
    trial = iopl.read_table(shared_folder() / "data" / file)
    shown = []

    def note(update: Update) -> None:
        if update.policy:
            shown.append(perf_counter())

    started = perf_counter()
    result = run(trial, setup, settings, Monitor(note))
    finished = perf_counter()
    with_stability(result)
    seconds = (shown[0] - started, finished - started, perf_counter() - finished)
    assert result.check is not None
    rival = result.arms.values[result.arms.best].estimate
    held_out = result.arms.versus_best(result.check)
    gaps = [
        f"{round(result.training - rival, 10) + 0.0:+.3g}",
        "{:+.3g} ({:+.3g} to {:+.3g})".format(*vars(held_out).values()),
    ]
    return [
        title,
        f"{len(result.cohort):,}",
        *(f"{s:.1f} s" for s in seconds),
        str(len(result.policy.rules)),
        *gaps,
    ]


def main() -> None:
    warm_up()
    rows = [
        measure("ACTG 175, automatic", "ACTG175.txt", ACTG, Settings()),
        measure("ACTG 175, M = 5", "ACTG175.txt", ACTG, Settings(rules=5)),
        measure(
            "ACTG 175, four arms",
            "ACTG175.txt",
            replace(ACTG, treated=(), control=(), arms=tuple("0123")),
            Settings(),
        ),
        measure("IST, automatic", "IST.rda", IST, Settings()),
    ]
    header = [
        "Analysis",
        "Patients",
        "First policy",
        "Whole analysis",
        "Stability",
        "Rules",
        "Training",
        "Held out",
    ]
    publish("analysis", table(header, rows))


if __name__ == "__main__":
    main()
