"""Runs methods on simulated trials, and can keep their figures on disk so that a long run can be resumed."""

import argparse
import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd


def argument_parser(description: str | None, parts: list[str], seeds: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=seeds)
    parser.add_argument("--first-seed", type=int, default=0, help="develop on 1000 and up; report from 0")
    parser.add_argument("--cache", type=Path, help="a folder in which finished trials are kept")
    return parser


def run_trials(
    name: str,
    fields: tuple[str, ...],
    keys: Iterable[tuple[Any, ...]],
    runs: dict[str, Callable[..., list[dict[str, Any]]]],
    args: argparse.Namespace,
) -> pd.DataFrame:
    """A row for each trial and method. A key holds the trial's `fields`, and is what each run is given."""
    records = []
    for key in keys:
        trial = dict(zip(fields, key, strict=True))
        for part, run in runs.items():
            # With no effect at all every policy has the same value, so only our verdict is of interest.
            if part in args.parts and (part, trial["shape"]) != ("peers", "none"):
                found = remembered(args.cache, (name, part, *key), partial(run, *key))
                records += [trial | each for each in found]
    return pd.DataFrame(records)


def remembered(folder: Path | None, key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
    """What `compute` gives, or gave before for this key. Empty the folder after changing the code."""
    if folder is None:
        return compute()
    path = folder / ("-".join(map(str, key)).replace(" ", "_") + ".json")
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(compute()), encoding="utf-8")
        unfinished.replace(path)
    return json.loads(path.read_text(encoding="utf-8"))
