"""How much of what tailoring could gain the automatic rules capture, beside EconML's forest and policy tree.

python -m benchmarks.effects [--parts peers iopl gusto] [--seeds 20] [--cache FOLDER]

It takes about 20 minutes of processor time.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import iopl
from benchmarks.effects_peers import peer_policies
from benchmarks.effects_runs import argument_parser, remembered, run_trials
from benchmarks.effects_trials import GIVEN_SHAPES, KINDS, NO_TAILORING, OWN_SHAPES, SOURCES, planted
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder

SHAPES = (*GIVEN_SHAPES, *OWN_SHAPES, *NO_TAILORING)
GUSTO_COVARIATES = "age,sex,Killip,sysbp,pulse,miloc,pmi,dia,smk,weight,htn"
KEY = ("seed", "source", "shape", "kind")

Key = tuple[int, str, str, str]


def trials_to_run(seeds: range, sources: Sequence[str], every_kind: bool) -> Iterator[Key]:
    """To save time, the kinds of outcome take turns over the seeds, except for `actg`'s main shapes."""
    for seed, source, shape in product(seeds, sources, SHAPES):
        in_full = every_kind or (source == "actg" and shape in (*GIVEN_SHAPES, "same"))
        for kind in KINDS if in_full else [KINDS[(seed + SOURCES.index(source)) % len(KINDS)]]:
            yield seed, source, shape, kind


def run_peers(seed: int, source: str, shape: str, kind: str) -> list[dict[str, Any]]:
    trial = planted().draw(source, shape, kind, seed)
    policies = peer_policies(trial.table, trial.options, trial.population, seed)
    return [
        {"method": name, "gain": trial.gain(arms == 1), "ceiling": trial.ceiling}
        for name, arms in policies.items()
    ]


def run_iopl(seed: int, source: str, shape: str, kind: str) -> list[dict[str, Any]]:
    trial = planted().draw(source, shape, kind, seed)
    result = iopl.analyze(trial.table, **trial.options)
    treats = result.policy.predict(trial.population) == 1
    value = control_mean(source, shape, kind, seed) + np.mean(trial.effect * treats)
    return [
        {
            "method": "IOPL",
            "gain": trial.gain(treats),
            "ceiling": trial.ceiling,
            "rules": len(result.policy.rules),
            "helps": result.verdict == "tailoring_helps",
            "covered": bool(result.check.value.low <= value <= result.check.value.high),
            "varies": result.heterogeneity.varies,
            "certified": result.search.certified if result.policy.rules else None,
        }
    ]


def control_mean(source: str, shape: str, kind: str, seed: int) -> float:
    """The true mean outcome on arm 0. The generator does not give it, so it comes from a huge trial."""
    huge = planted().draw(source, shape, kind, seed, patients=100_000).table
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
        "helps": result.verdict == "tailoring_helps",
        "rules": len(result.policy.rules),
    }


def shares(trials: pd.DataFrame) -> pd.Series:
    """The share of the possible gain for each shape: total gain over total ceiling by kind, averaged."""
    totals = trials.groupby(["shape", "kind"])[["gain", "ceiling"]].sum()
    return (totals["gain"] / totals["ceiling"]).groupby("shape").mean()


def loss_on_same(trials: pd.DataFrame) -> str:
    return f"{abs(trials.loc[trials['shape'] == 'same', 'gain'].mean()):.4f}"


def gain_table(trials: pd.DataFrame) -> str:
    shapes, rows = [*GIVEN_SHAPES, *OWN_SHAPES], []
    for (source, method), own in trials.groupby(["source", "method"]):
        share = shares(own[own["shape"].isin(shapes)])
        cells = [f"{each:.0%}" for each in (share[list(GIVEN_SHAPES)].mean(), *share[shapes])]
        rows.append([source, method, *cells, loss_on_same(own)])
    return table(["Covariates", "Method", "First four shapes", *shapes, "Loss on `same`"], rows)


def evidence_table(trials: pd.DataFrame) -> str:
    groups = {"first four": GIVEN_SHAPES, "other three": [*OWN_SHAPES], **{s: (s,) for s in NO_TAILORING}}
    rows = []
    for source, (name, shapes) in product(trials["source"].unique(), groups.items()):
        own = trials[(trials["source"] == source) & trials["shape"].isin(shapes)]
        rates = [
            f"{each.mean():.1%}" for each in (own["rules"] > 0, own["helps"], own["varies"], own["covered"])
        ]
        rows.append([source, name, str(len(own)), f"{own['rules'].mean():.1f}", *rates])
    header = ["Covariates", "Shapes", "Trials", "Rules", "Any rule", "“Tailoring helps”", "“Benefit varies”"]
    return table([*header, "Coverage"], rows)


def certified_sentence(trials: pd.DataFrame) -> str:
    certified = trials.loc[trials["shape"] == "slope", "certified"].dropna().astype(float)
    return (
        f"`certified`, in the {len(certified)} fits of `slope` that have a rule: "
        f"mean {certified.mean():.2f}, least {certified.min():.2f}, "
        f"and 0.8 or more in {(certified >= 0.8).mean():.0%}."
    )


def gusto_sentence(runs: pd.DataFrame) -> str:
    lives, rules = runs["lives"], runs["rules"]
    return (
        f"GUSTO, tPA against SK with a least benefit of 1 in 100, over {len(runs)} seeds: on held-out "
        f"patients the rules save {lives.min():.1f} to {lives.max():.1f} lives in 1,000 more than the better "
        f"single arm (mean {lives.mean():.1f}), net of the least benefit. There are {rules.min()} to "
        f"{rules.max()} rules, and “tailoring helps” for {runs['helps'].sum()} seeds."
    )


def main() -> None:
    parser = argument_parser(__doc__, ["peers", "iopl", "gusto"], seeds=20)
    parser.add_argument("--gusto-seeds", type=int, default=8)
    parser.add_argument("--sources", nargs="+", choices=SOURCES, default=SOURCES)
    parser.add_argument("--every-kind", action="store_true", help="all kinds of outcome for every seed")
    args = parser.parse_args()

    seeds, text = range(args.first_seed, args.first_seed + args.seeds), []
    keys = trials_to_run(seeds, args.sources, args.every_kind)
    trials = run_trials("effects", KEY, keys, {"peers": run_peers, "iopl": run_iopl}, args)
    if len(trials):
        in_turn = " The kinds take turns over the seeds, except for `actg`'s first four shapes and `same`."
        text.append(
            f"The share of the possible gain, in simulated trials of 1,000 patients: seeds {seeds[0]} to "
            f"{seeds[-1]}, with a number, a yes/no and a time to an event as the outcome."
            + ("" if args.every_kind else in_turn)
        )
        text.append(gain_table(trials))
    if "iopl" in args.parts:
        ours = trials[trials["method"] == "IOPL"]
        text += [evidence_table(ours), certified_sentence(ours)]
    if "gusto" in args.parts:
        runs = [remembered(args.cache, ("gusto", s), partial(run_gusto, s)) for s in range(args.gusto_seeds)]
        text.append(gusto_sentence(pd.DataFrame(runs)))
    publish("effects", "\n\n".join(text))


if __name__ == "__main__":
    main()
