"""Rules for net benefit beside EconML's forest, and how often the evidence is right for each outcome."""

import importlib
import sys
import time
from collections.abc import Callable
from typing import Any

import click
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from tests.outcomes import simulated

SOURCES = ("actg", "ist", "our own")


@click.command(help=__doc__)
@click.option("--trials", default=40, help="For each kind of outcome, with no effect and with one.")
@click.option("--net-trials", default=8, help="For each source of trials with a benefit and a harm.")
@click.option("--seed", default=500, help="The first seed.")
def main(trials: int, net_trials: int, seed: int) -> None:
    shares, evidence = [], []
    for source in SOURCES:
        runs = np.array(_each(_net_gains, source, range(seed, seed + net_trials)))
        ours, forest = runs[:, :2].sum(axis=0) / runs[:, 2].sum()
        each = runs[:, 0] / runs[:, 2]
        shares.append([source, f"{ours:.0%} ({each.min():.0%} to {each.max():.0%})", f"{forest:.0%}"])
    for name in simulated.GENERATORS:
        runs = np.array(_each(_evidence, name, range(seed, seed + trials)))
        falsely, found = runs[:, :, 0].sum(axis=0).astype(int)
        covered = (f"{runs[:, :, k].mean():.0%}" for k in (1, 2))
        evidence.append([name, f"{falsely} of {trials}", f"{found} of {trials}", *covered])
    tables = [
        table(["Covariates", "Share of the possible net gain (range)", "Forest on the composite"], shares),
        table(
            [
                "Outcome",
                "“Tailoring helps”, falsely",
                "Rightly",
                "Policy's value covered",
                "Arms' difference covered",
            ],
            evidence,
        ),
        _times(),
    ]
    publish("outcomes", "\n\n".join(tables))


def _each(task: Callable[[str, int], Any], name: str, seeds: range) -> list[Any]:
    return list(Parallel(-1)(delayed(task)(name, seed) for seed in seeds))


def _net_gains(source: str, seed: int) -> tuple[float, float, float]:
    """What our rules, the forest and the best possible policy gain over the better single arm."""
    from econml.dml import CausalForestDML

    if source == "our own":
        trial = simulated.trade_off(seed, tailored=True)
        effect = trial.means[:, 0] - trial.means[:, 1]
    else:
        sys.path.append(str(shared_folder() / "trials"))
        trial = importlib.import_module("trade_off").draw(source, seed)
        effect = trial.effect
    options, patients = trial.options, trial.table
    [(harm, weight)] = options["harms"].items()
    X, new = (
        pd.get_dummies(rows[options["covariates"]], dtype=float) for rows in (patients, trial.population)
    )
    forest = CausalForestDML(discrete_treatment=True, random_state=seed, n_jobs=1)
    forest.fit(patients[options["outcome"]] + weight * patients[harm], patients["arm"], X=X)
    ours = iopl.analyze(patients, **options).policy.assign(trial.population) == 1
    gains = [
        np.mean(effect * treats) - max(0.0, effect.mean())
        for treats in (ours, forest.effect(new) < 0, effect > 0)
    ]
    return gains[0], gains[1], gains[2]


def _evidence(name: str, seed: int) -> list[tuple[bool, bool, bool]]:
    """With no effect and then with one: the verdict, and whether two intervals cover the truth."""
    found = []
    for tailored in (False, True):
        trial = simulated.GENERATORS[name](seed, tailored=tailored)
        result = iopl.analyze(trial.table, **trial.options)
        value, difference = result.check.net_value or result.check.value, result.arms.net.differences[1][0]
        truth = trial.value(result.policy.assign(trial.population))
        found.append(
            (
                result.verdict == "tailoring_helps",
                value.low <= truth <= value.high,
                difference.low <= trial.value(1) - trial.value(0) <= difference.high,
            )
        )
    return found


def _times() -> str:
    ist = iopl.read_table(shared_folder() / "data" / "IST.rda")
    options = {
        "treatment": "RXHEP",
        "treated": "L,M,H",
        "control": "N",
        "outcome": "ISC14",
        "better": "lower",
    }
    options["covariates"] = "AGE,SEX,RSBP,RDELAY,RCONSC,RATRIAL,STYPE,RSLEEP,RVISINF,RDEF1,RDEF2,RDEF3"

    def seconds(harms: dict[str, float | None]) -> float:
        start = time.perf_counter()
        iopl.analyze(ist, **options, harms=harms)
        return time.perf_counter() - start

    seconds({})
    alone, rows = seconds({}), []
    for words, weights in (("Shown", (None, None)), ("Weighted", (1.5, 0.2))):
        both = seconds(dict(zip(("H14", "NCB14"), weights, strict=True)))
        rows.append([words, f"{alone:.1f} s", f"{both:.1f} s", f"{(both / alone - 1) / 2:+.0%}"])
    return table(["IST's two harms", "Without them", "With them", "For each"], rows)


if __name__ == "__main__":
    main()
