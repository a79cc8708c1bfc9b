"""What a policy file keeps of its training patients, so that another trial can be compared with them.

It holds summaries of the covariates, and count sketches that estimate the overlap of two cohorts.
A sketch adds ±1 for each patient into one of a few hundred counters, so no row can be read back from it.
"""

import base64
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.policy import Column, Policy

Array = NDArray[np.float64]

_FEWEST_COUNTERS, _MOST_COUNTERS = 32, 2048
_PATIENTS_PER_COUNTER = 2


def training_record(cohort: Cohort) -> Callable[[Policy], dict[str, Any]]:
    """For each policy of the cohort, its record as JSON values."""
    rows = cohort.first_rows
    values = {c.name: c.read(cohort.covariates[c.name].iloc[rows]).values for c in cohort.columns}
    summaries = {column.name: summary(column, values[column.name]) for column in cohort.columns}
    counters = int(np.clip(len(rows) // _PATIENTS_PER_COUNTER, _FEWEST_COUNTERS, _MOST_COUNTERS))

    def sketch(names: Sequence[str], with_outcome: bool) -> dict[str, Any]:
        hashed = [values[name] for name in names]
        if with_outcome:
            hashed.append(cohort.y[rows])
        keys = row_keys(hashed)
        packed = zlib.compress(count_sketch(keys, counters).astype("<i4").tobytes())
        return {
            "columns": list(names),
            "with_outcome": with_outcome,
            "counters": base64.b64encode(packed).decode(),
        }

    # The first knows the patients under any outcome; the second, in a file of just what the rules need.
    whole = sketch(list(values), with_outcome=False)
    return lambda policy: {
        "patients": len(rows),
        "covariates": summaries,
        "sketches": [whole, sketch(sorted(policy.used), with_outcome=True)],
    }


def summary(column: Column, values: Array) -> dict[str, Any]:
    """`values` are numbers, or positions among the column's levels."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return {}
    if column.kind == "number":
        return {"mean": _rounded(known.mean()), "sd": _rounded(known.std(ddof=1))}
    counts = np.bincount(known.astype(int), minlength=len(column.levels))
    return {"shares": [round(float(share), 3) for share in counts / len(known)]}


def row_keys(columns: Sequence[Array]) -> NDArray[np.uint64]:
    """A hash of each row. Numbers count to five figures, so that another file format gives the same one."""
    keys = np.zeros(len(columns[0]), dtype=np.uint64)
    for values in columns:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        hashes = [zlib.crc32(f"{np.float32(value) + 0:.5g}".encode()) for value in distinct]
        keys = _mixed(keys + np.array(hashes, dtype=np.uint64)[codes])
    return keys


def count_sketch(keys: NDArray[np.uint64], counters: int) -> Array:
    signs = np.where(keys >> np.uint64(63), 1.0, -1.0)
    return np.bincount((keys % np.uint64(counters)).astype(np.intp), signs, counters).astype(float)


def read_counters(sketch: Mapping[str, Any]) -> Array:
    packed = zlib.decompressobj().decompress(base64.b64decode(sketch["counters"]), 4 * _MOST_COUNTERS)
    return np.frombuffer(packed, dtype="<i4").astype(float)


def _mixed(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The SplitMix64 finaliser. Saved sketches depend on it, so it must never change."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
