"""Rows in groups. A group is an integer code for each row, and -1 stands for "not recorded"."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.trial_design import Codes

Mask = NDArray[np.bool_]


def renumbered(codes: Codes) -> Codes:
    """Number the groups from 0 without gaps, in the same order. "Not recorded" becomes a group too."""
    return np.asarray(pd.factorize(codes, sort=True)[0], dtype=np.intp)


def crossed(first: Codes, *others: Codes) -> Codes:
    """A group for each combination that occurs."""
    codes = renumbered(first)
    for other in others:
        codes = renumbered(codes * (other.max(initial=0) + 2) + other + 1)
    return codes


def count_groups(*codes: Codes) -> int:
    return int(crossed(*codes).max(initial=-1)) + 1


def singles_for_missing(codes: Codes) -> Codes:
    """Each row without a group gets one of its own."""
    return np.where(codes >= 0, codes, codes.max(initial=0) + np.cumsum(codes < 0))


def first_rows(codes: Codes) -> NDArray[np.intp]:
    return np.flatnonzero(~pd.Index(codes).duplicated())


def first_among(codes: Codes, *preferred: Mask) -> NDArray[np.intp]:
    """For each group, its first row in the first mask that has any of its rows, or else -1."""
    found = np.full(codes.max(initial=-1) + 1, -1, dtype=np.intp)
    for mask in reversed(preferred):
        rows = np.flatnonzero(mask)
        rows = rows[first_rows(codes[rows])]
        found[codes[rows]] = rows
    return found


def any_in_group(codes: Codes, mask: Mask) -> Mask:
    """For each row, whether any row of its group is in the mask."""
    return np.asarray(np.bincount(codes, mask)[codes] > 0)


def place_in_group(codes: Codes) -> Codes:
    return pd.Series(codes).groupby(codes).cumcount().to_numpy(dtype=np.intp)


def mixed_groups(codes: Codes, values: Codes) -> Mask:
    """For each group, whether its rows hold more than one recorded value."""
    recorded = values >= 0
    one = np.full(codes.max(initial=-1) + 1, -1)
    one[codes[recorded]] = values[recorded]
    return np.asarray(np.bincount(codes, recorded & (values != one[codes])) > 0)


def share_mixed(codes: Codes, values: Codes) -> float:
    """Of the groups with several recorded values, the share in which these differ."""
    several = np.bincount(codes, values >= 0) > 1
    return float(mixed_groups(codes, values).sum() / max(1, several.sum()))


def chance_of_agreeing(codes: Codes) -> float:
    """The chance that two rows drawn at random are in the same group."""
    return float(np.sum((np.bincount(codes + 1) / len(codes)) ** 2))
