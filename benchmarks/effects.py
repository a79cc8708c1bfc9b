"""How much of what tailoring could gain the automatic rules capture, beside EconML's forest and policy tree.

python -m benchmarks.effects [--parts peers iopl gusto] [--seeds 20] [--cache FOLDER]
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import pandas as pd

import iopl
from benchmarks.effects_cache import remembered
from benchmarks.effects_peers import peer_policies
from benchmarks.effects_trials import GIVEN_SHAPES, KINDS, MORE_SHAPES, NO_TAILORING, SOURCES, planted
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder

SHAPES = (*GIVEN_SHAPES, "curved", "two groups", "three conditions", *NO_TAILORING)
GUSTO_COVARIATES = "age,sex,Killip,sysbp,pulse,miloc,pmi,dia,smk,weight,htn"
KEY = ("seed", "source", "shape", "kind")

Key = tuple[int, str, str, str]


def trials_to_run(seeds: range, sources: Sequence[str], shapes: Sequence[str]) -> Iterator[Key]:
    """The first four shapes and `same` have every kind of outcome for each seed. The others take turns."""
    for seed, source, shape in product(seeds, sources, shapes):
        in_turn = [KINDS[(seed + SOURCES.index(source)) % len(KINDS)]]
        for kind in KINDS if shape in (*GIVEN_SHAPES, "same") else in_turn:
            yield seed, source, shape, kind


def run_peers(seed: int, source: str, shape: str, kind: str) -> list[dict[str, Any]]:
    trial = planted().draw(source, shape, kind, seed)
    policies = peer_policies(trial.table, trial.options, trial.population, seed)
    return [
        {"method": name, "gain": trial.gain(arms == 1), "ceiling": trial.ceiling}
        for name, arms in policies.items()
    ]


def run_iopl(seed: int, source: str, shape: str, kind: str) -> list[dict[str, Any]]:
    trial, began = planted().draw(source, shape, kind, seed), process_time()
    result = iopl.analyze(trial.table, **trial.options)
    seconds, printed = process_time() - began, result.to_dict()
    treats = result.policy.predict(trial.population) == 1
    value = control_mean(source, shape, kind, seed) + np.mean(trial.effect * treats)
    return [
        {
            "method": "IOPL",
            "gain": trial.gain(treats),
            "ceiling": trial.ceiling,
            "rules": len(result.policy.rules),
            "helps": printed["verdict"] == "tailoring_helps",
            "covered": bool(result.check.value.low <= value <= result.check.value.high),
            "varies": printed["heterogeneity"]["p_value"] < 0.05,
            "certified": printed["search"]["certified"] if result.policy.rules else None,
            "seconds": seconds,
        }
    ]


def control_mean(source: str, shape: str, kind: str, seed: int) -> float:
    """The true mean outcome on arm 0. The generator does not give it, so it comes from a huge trial."""
    huge = planted().draw(source, shape, kind, seed, patients=200_000).table
    control = huge[huge["arm"] == 0]
    if kind != "survival":
        return float(control["y"].mean())
    control = control.sort_values("y")
    surviving = np.cumprod(1 - control["died"].to_numpy() / np.arange(len(control), 0, -1))
    ends = np.minimum(control["y"].to_numpy(), planted().HORIZON)
    return float(ends[0] + surviving[:-1] @ np.diff(ends))


@cache
def gusto() -> pd.DataFrame:
    return iopl.read_table(shared_folder() / "data" / "gusto.rda")


def run_gusto(seed: int) -> dict[str, Any]:
    options = {"treatment": "tx", "treated": "tPA", "control": "SK", "outcome": "day30", "better": "lower"}
    result = iopl.analyze(gusto(), **options, covariates=GUSTO_COVARIATES, min_benefit=0.01, seed=seed)
    return {
        "lives": -1000 * max(each.estimate for each in result.check.vs_arms),
        "helps": result.to_dict()["verdict"] == "tailoring_helps",
        "rules": len(result.policy.rules),
    }


def shares(trials: pd.DataFrame, cells: Iterable[str] = ("shape", "kind")) -> pd.Series:
    """The share of the possible gain for each shape: total gain over total ceiling in each cell, averaged."""
    totals = trials.groupby(list(cells))[["gain", "ceiling"]].sum()
    return (totals["gain"] / totals["ceiling"]).groupby("shape").mean()


def gain_table(trials: pd.DataFrame) -> str:
    shapes = [shape for shape in (*GIVEN_SHAPES, *MORE_SHAPES) if shape in set(trials["shape"])]
    rows = []
    for (source, method), own in trials.groupby(["source", "method"]):
        share = shares(own[own["shape"].isin(shapes)])
        first_four = share.reindex(GIVEN_SHAPES).mean()
        loss = 0.0 - own.loc[own["shape"] == "same", "gain"].mean()
        rows.append([source, method, *(f"{x:.0%}" for x in (first_four, *share[shapes])), f"{loss:.4f}"])
    return table(["Covariates", "Method", "First four shapes", *shapes, "Loss on `same`"], rows)


def evidence_table(trials: pd.DataFrame) -> str:
    groups = {"first four": GIVEN_SHAPES, "others": tuple(MORE_SHAPES), **{s: (s,) for s in NO_TAILORING}}
    rows = []
    for source, (name, shapes) in product(trials["source"].unique(), groups.items()):
        own = trials[(trials["source"] == source) & trials["shape"].isin(shapes)]
        if len(own):
            rates = [
                (own["rules"] > 0).mean(),
                *(own[flag].mean() for flag in ("helps", "varies", "covered")),
            ]
            rows.append(
                [source, name, str(len(own)), f"{own['rules'].mean():.1f}", *(f"{x:.1%}" for x in rates)]
            )
    header = ["Covariates", "Shapes", "Trials", "Rules", "Any rule", "“Tailoring helps”", "“Benefit varies”"]
    certified = trials.loc[trials["shape"] == "slope", "certified"].dropna().astype(float)
    return (
        f"{table([*header, 'Coverage'], rows)}\n\n`certified`, for fits of `slope` that have a rule: mean "
        f"{certified.mean():.2f}, least {certified.min():.2f}, and 0.8 or more in {(certified >= 0.8).mean():.0%}."
    )


def gusto_sentence(runs: pd.DataFrame) -> str:
    return (
        f"GUSTO, tPA against SK with a least benefit of 1 in 100, over {len(runs)} seeds: on held-out patients "
        f"the rules save {runs['lives'].min():.1f} to {runs['lives'].max():.1f} lives in 1,000 more than the "
        f"better single arm (mean {runs['lives'].mean():.1f}), net of the least benefit. They number "
        f"{runs['rules'].min()} to {runs['rules'].max()}, and {runs['helps'].sum()} verdicts are “tailoring helps”."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--parts", nargs="+", choices=["peers", "iopl", "gusto"], default=["peers", "iopl", "gusto"]
    )
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0, help="develop on 1000 and up; report from 0")
    parser.add_argument("--gusto-seeds", type=int, default=10)
    parser.add_argument("--sources", nargs="+", choices=SOURCES, default=SOURCES)
    parser.add_argument(
        "--shapes", nargs="+", choices=[*GIVEN_SHAPES, *MORE_SHAPES, *NO_TAILORING], default=SHAPES
    )
    parser.add_argument("--cache", type=Path, help="a folder in which finished trials are kept")
    args = parser.parse_args()

    seeds, records, text = range(args.first_seed, args.first_seed + args.seeds), [], []
    for key in trials_to_run(seeds, args.sources, args.shapes):
        for part, run in (("peers", run_peers), ("iopl", run_iopl)):
            # With no effect at all, every policy has the same value.
            if part in args.parts and (part, key[2]) != ("peers", "none"):
                found = remembered(args.cache, (part, *key), partial(run, *key))
                records += [dict(zip(KEY, key, strict=True)) | each for each in found]
    if records:
        trials = pd.DataFrame(records)
        text.append(
            f"The share of the possible gain, in simulated trials of 1,000 patients: seeds {seeds[0]} to "
            f"{seeds[-1]}, with a number, a yes/no and a time to an event as the outcome."
        )
        text.append(gain_table(trials))
        if "iopl" in args.parts:
            text.append(evidence_table(trials[trials["method"] == "IOPL"]))
    if "gusto" in args.parts:
        runs = [remembered(args.cache, ("gusto", s), partial(run_gusto, s)) for s in range(args.gusto_seeds)]
        text.append(gusto_sentence(pd.DataFrame(runs)))
    publish("effects", "\n\n".join(text))


if __name__ == "__main__":
    main()
