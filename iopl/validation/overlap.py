"""Whether the patients of a validation are the ones that the policy was fitted to."""

import binascii
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.evidence.training_record import count_sketch, read_counters, row_keys
from iopl.policy import Policy

Array = NDArray[np.float64]

_LARGELY = 0.25
"""From this share of the new patients on, the table is refused. Below it there is a warning."""
_SURELY = 3.5
"""The standard errors by which an overlap must stand out from chance."""
_REMEDY = "A policy always looks good on the patients it was fitted to. Choose a trial of other patients."


def overlap_warnings(policy: Policy, patients: pd.DataFrame, y: Array) -> list[str]:
    """Raises `InputError` if these are largely the training patients. `patients` has the policy's columns."""
    values = {c.name: c.read(patients[c.name]).values for c in policy.columns if c.name in patients}
    training = policy.provenance.training
    try:
        estimates = [
            shared_patients(read_counters(sketch), training["patients"], _keys(sketch, values, y))
            for sketch in training.get("sketches", ())
            if set(sketch["columns"]) <= set(values) and (sketch["columns"] or sketch["with_outcome"])
        ]
    except (KeyError, TypeError, ValueError, ZeroDivisionError, binascii.Error, zlib.error) as error:
        raise InputError(
            "This policy file's record of its training data is damaged. Save it again.", "policy"
        ) from error
    share = max((share for share, error in estimates if share > _SURELY * error), default=0.0)
    if share >= _LARGELY:
        who = (
            "These are the patients"
            if share > 0.9
            else f"About {share:.0%} of these patients are among those"
        )
        raise InputError(f"This is no validation. {who} that the policy was fitted to. {_REMEDY}", "file")
    if share:
        return [
            f"About {share:.0%} of these patients seem to be among those that the policy was fitted to, "
            "which makes it look better than it is. Leave them out."
        ]
    if min((error for _, error in estimates), default=np.inf) * _SURELY < 1:
        return []
    if _same_extremes(policy, values):
        raise InputError(
            "This is no validation. The covariates have the very same least and greatest values as the "
            f"patients that the policy was fitted to, so these seem to be those patients. {_REMEDY}",
            "file",
        )
    return [
        "It could not be checked whether these patients are new to the policy. The result is a validation "
        "only if the rules were fixed without sight of their outcomes."
    ]


def shared_patients(counters: Array, training_patients: int, keys: NDArray[np.uint64]) -> tuple[float, float]:
    """The share of the new rows that are training rows, and its standard error if none is.

    The product of two count sketches estimates the number of matching pairs of rows. Different patients can
    match by chance, and how often they do is seen among the new rows themselves.
    """
    own, rows = count_sketch(keys, len(counters)), len(keys)
    if rows == training_patients and np.array_equal(own, counters) and np.count_nonzero(own) > 10:
        return 1.0, 0.0
    repeats = np.unique(keys, return_counts=True)[1].astype(float)
    chance = np.sum(repeats * (repeats - 1)) / (rows * (rows - 1))
    expected = chance * rows * training_patients
    hashing = (counters @ counters) * np.sum(repeats**2) / len(counters) + expected**2 / len(counters)
    sampling = expected * (1 + 2 * training_patients / rows) + 4 * expected**2 * (
        1 / rows + 1 / training_patients
    )
    return min(1.0, float(own @ counters - expected) / rows), float(np.sqrt(hashing + sampling)) / rows


def _same_extremes(policy: Policy, values: Mapping[str, Any]) -> bool:
    """For a policy with no sketch to go by. An extreme that one patient alone has is unlikely to recur."""
    same = []
    for column in policy.columns:
        if column.kind == "number" and column.name in values and len(np.unique(values[column.name])) > 20:
            known = values[column.name][~np.isnan(values[column.name])]
            ends = ((known.min(), column.low), (known.max(), column.high))
            same += [
                (ours == theirs, np.sum(known == ours) <= 2) for ours, theirs in ends if theirs is not None
            ]
    rare = [equal for equal, is_rare in same if is_rare]
    every = bool(same) and all(equal for equal, _ in same)
    counted = (
        every and set(policy.used) <= set(values) and sum(policy.counts) == len(next(iter(values.values())))
    )
    return (counted and bool(rare)) or (sum(rare) >= 3 and np.mean(rare) > 0.6)


def _keys(sketch: Mapping[str, Any], values: Mapping[str, Array], y: Array) -> NDArray[np.uint64]:
    """A hash of each row, from the columns that the sketch was made of."""
    columns = [values[name] for name in sketch["columns"]]
    if sketch["with_outcome"]:
        columns.append(y)
    return row_keys(columns)
