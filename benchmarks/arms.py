"""Trials of three and four arms, beside EconML's causal forest and policy tree, and the time for each number.

python -m benchmarks.arms [--parts peers iopl time] [--seeds 6] [--cache FOLDER]
"""

from functools import partial
from itertools import product
from time import process_time
from typing import Any

import numpy as np
import pandas as pd

import iopl
from benchmarks.effects import loss_on_same, shares
from benchmarks.effects_peers import peer_policies
from benchmarks.effects_runs import argument_parser, remembered, run_trials
from benchmarks.effects_trials import ARM_SHAPES, KINDS, NO_TAILORING, PATIENTS_AN_ARM, SOURCES, draw_arms
from benchmarks.publish import publish, table

KEY = ("source", "shape", "kind", "arms", "seed")
TIMED_PATIENTS = 1000
NULL_SEEDS = 5
"""False findings are rare, so they are counted over this many times as many seeds."""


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
    helps = result.verdict == "tailoring_helps"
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
    trials = [draw_arms("actg", shape, "number", arms, seed=0) for shape in ARM_SHAPES]
    iopl.analyze(trials[0].table[:200], **trials[0].options)  # Loads the compiled kernels.
    began = process_time()
    for trial in trials:
        iopl.analyze(trial.table[:TIMED_PATIENTS], **trial.options)
    return (process_time() - began) / len(trials)


def gain_table(trials: pd.DataFrame) -> str:
    rows = []
    for (arms, method), own in trials.groupby(["arms", "method"]):
        share = shares(own[own["shape"].isin(ARM_SHAPES)])[list(ARM_SHAPES)]
        rows.append([str(arms), method, *(f"{x:.0%}" for x in (share.mean(), *share)), loss_on_same(own)])
    return table(["Arms", "Method", "All shapes", *ARM_SHAPES, "Loss on `same`"], rows)


def trials_to_run(seeds: range, shapes: tuple[str, ...]) -> list[tuple[Any, ...]]:
    return [
        (SOURCES[seed % len(SOURCES)], shape, KINDS[seed % len(KINDS)], arms, seed)
        for seed, arms, shape in product(seeds, (3, 4), shapes)
    ]


def verdict_sentence(helped: pd.DataFrame, other: pd.DataFrame) -> str:
    return (
        f"“Tailoring helps” in {helped['helps'].mean():.0%} of the {len(helped)} trials where it does, with "
        f"{helped['rules'].mean():.1f} rules on average, and in {other['helps'].sum()} of the {len(other)} "
        "where it cannot."
    )


def time_table(seconds: dict[int, float]) -> str:
    rows = [
        [str(k), f"{each:.1f} s", f"{each / seconds[2]:.1f}", f"{k / 2:.1f}"] for k, each in seconds.items()
    ]
    return table(["Arms", f"Processor time, {TIMED_PATIENTS:,} patients", "Over two arms", "If linear"], rows)


def main() -> None:
    args = argument_parser(__doc__, ["peers", "iopl", "time"], seeds=6).parse_args()
    seeds, text = range(args.first_seed, args.first_seed + args.seeds), []
    keys = trials_to_run(seeds, (*ARM_SHAPES, "same"))
    trials = run_trials("arms", KEY, keys, {"peers": run_peers, "iopl": run_iopl}, args)
    if len(trials):
        text.append(
            "The share of the possible gain over the best single arm, in simulated trials of "
            f"{PATIENTS_AN_ARM} patients an arm: seeds {seeds[0]} to {seeds[-1]}. The three kinds of "
            "outcome take turns, as do the covariates of ACTG 175 and IST."
        )
        text.append(gain_table(trials))
    if "iopl" in args.parts:
        nulls = trials_to_run(range(seeds.start, seeds.start + NULL_SEEDS * len(seeds)), NO_TAILORING)
        helped = trials[(trials["method"] == "IOPL") & trials["shape"].isin(ARM_SHAPES)]
        text.append(verdict_sentence(helped, run_trials("arms", KEY, nulls, {"iopl": run_iopl}, args)))
    if "time" in args.parts:
        seconds = {k: remembered(args.cache, ("time", k), partial(mean_seconds, k)) for k in (2, 3, 4, 6)}
        text.append(time_table(seconds))
    publish("arms", "\n\n".join(text))


if __name__ == "__main__":
    main()
