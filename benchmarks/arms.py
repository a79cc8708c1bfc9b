"""Trials of three and four arms, beside EconML's causal forest and policy tree, and the time for each number.

python -m benchmarks.arms [--parts peers iopl time] [--seeds 10] [--cache FOLDER]
"""

import argparse
from functools import partial
from itertools import product
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import pandas as pd

import iopl
from benchmarks.effects import shares
from benchmarks.effects_cache import remembered
from benchmarks.effects_peers import peer_policies
from benchmarks.effects_trials import ARM_SHAPES, KINDS, NO_TAILORING, PATIENTS_AN_ARM, SOURCES, draw_arms
from benchmarks.publish import publish, table

KEY = ("source", "shape", "kind", "arms", "seed")
TIMED_PATIENTS = 1000


def run_peers(*key: Any) -> list[dict[str, Any]]:
    trial = draw_arms(*key)
    policies = peer_policies(trial.table, trial.options, trial.population, seed=key[-1])
    return [
        {"method": name, "gain": trial.gain(arms), "ceiling": trial.ceiling}
        for name, arms in policies.items()
    ]


def run_iopl(*key: Any) -> list[dict[str, Any]]:
    trial = draw_arms(*key)
    result = iopl.analyze(trial.table, **trial.options)
    gain = trial.gain(np.asarray(result.policy.predict(trial.population), dtype=np.intp))
    helps = result.to_dict()["verdict"] == "tailoring_helps"
    return [
        {
            "method": "IOPL",
            "gain": gain,
            "ceiling": trial.ceiling,
            "helps": helps,
            "rules": len(result.policy.rules),
        }
    ]


def mean_seconds(arms: int) -> float:
    """Processor time for a whole analysis of `TIMED_PATIENTS`, over every shape."""
    trials = [draw_arms("actg", shape, "number", arms, seed) for shape in ARM_SHAPES for seed in range(2)]
    iopl.analyze(trials[0].table[:TIMED_PATIENTS], **trials[0].options)
    began = process_time()
    for trial in trials:
        iopl.analyze(trial.table[:TIMED_PATIENTS], **trial.options)
    return (process_time() - began) / len(trials)


def gain_table(trials: pd.DataFrame) -> str:
    rows = []
    for (arms, method), own in trials.groupby(["arms", "method"]):
        share = shares(own[own["shape"].isin(ARM_SHAPES)])[list(ARM_SHAPES)]
        loss = 0.0 - own.loc[own["shape"] == "same", "gain"].mean()
        rows.append([str(arms), method, *(f"{x:.0%}" for x in (share.mean(), *share)), f"{loss:.4f}"])
    return table(["Arms", "Method", "All shapes", *ARM_SHAPES, "Loss on `same`"], rows)


def verdict_sentence(trials: pd.DataFrame) -> str:
    cannot = trials["shape"].isin(NO_TAILORING)
    return (
        f"“Tailoring helps” in {trials.loc[~cannot, 'helps'].mean():.0%} of the trials where it does, with "
        f"{trials.loc[~cannot, 'rules'].mean():.1f} rules on average, and in {trials.loc[cannot, 'helps'].sum()} "
        f"of the {cannot.sum()} where it cannot."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--parts", nargs="+", choices=["peers", "iopl", "time"], default=["peers", "iopl", "time"]
    )
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--first-seed", type=int, default=0, help="develop on 1000 and up; report from 0")
    parser.add_argument("--cache", type=Path, help="a folder in which finished trials are kept")
    args = parser.parse_args()

    seeds, records, text = range(args.first_seed, args.first_seed + args.seeds), [], []
    for seed, arms, shape, kind in product(seeds, (3, 4), (*ARM_SHAPES, *NO_TAILORING), KINDS):
        key = (SOURCES[seed % len(SOURCES)], shape, kind, arms, seed)
        for part, run in (("peers", run_peers), ("iopl", run_iopl)):
            if part in args.parts and (part, shape) != ("peers", "none"):
                found = remembered(args.cache, ("arms", part, *key), partial(run, *key))
                records += [dict(zip(KEY, key, strict=True)) | each for each in found]
    if records:
        trials = pd.DataFrame(records)
        text.append(
            f"The share of the possible gain over the best single arm, in simulated trials of {PATIENTS_AN_ARM} "
            f"patients an arm: seeds {seeds[0]} to {seeds[-1]}, three kinds of outcome, and the covariates of "
            "ACTG 175 and IST in turn."
        )
        text.append(gain_table(trials))
        if "iopl" in args.parts:
            text.append(verdict_sentence(trials[trials["method"] == "IOPL"]))
    if "time" in args.parts:
        times = {
            k: remembered(args.cache, ("arms", "time", k), partial(mean_seconds, k)) for k in (2, 3, 4, 6)
        }
        rows = [
            [str(k), f"{each:.1f} s", f"{each / times[2]:.1f}", f"{k / 2:.1f}"] for k, each in times.items()
        ]
        text.append(
            table(
                ["Arms", f"Processor time, {TIMED_PATIENTS:,} patients", "Over two arms", "If linear"], rows
            )
        )
    publish("arms", "\n\n".join(text))


if __name__ == "__main__":
    main()
