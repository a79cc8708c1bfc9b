"""Covariates as bins. Every model of the effect is built from functions of a patient's bins."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from iopl.search.cutoffs import roundest

Array = NDArray[np.float64]

MOST_LEVELS = 24
_LEAST_IN_LEVEL = 5
_MOST_LEVELS_FOR_PAIRS = 6
_COARSE_CUTS = 7
_CURVE_SHARE = 0.25
_LEEWAY = 0.3
"""How far a covariate's cut-off may stray from its quantile to reach a round number, in bins."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Functions of the bins, with a row for each function and a column for each bin."""

    values: Array
    prior: Array
    """How likely each function is to be the one that matters."""

    @staticmethod
    def of(rows: list[Array], odds: list[float], bins: int) -> "Basis":
        prior = np.array(odds, dtype=float)
        return Basis(np.array(rows, dtype=float).reshape(len(rows), bins), prior / prior.sum())


@dataclass(frozen=True, eq=False)
class BinnedCovariate:
    codes: NDArray[np.uint8]
    """Each row's bin. Missing values have a bin of their own."""
    conditions: Basis
    """Indicators of either side of each cut-off, or of sets of categories."""
    coarse_conditions: Basis
    """The same with fewer cut-offs, for where conditions are paired."""
    trends: Basis
    """A slope and a curve, or an indicator of each category, all standardised. The first is the plainest."""

    @property
    def bins(self) -> int:
        return self.conditions.values.shape[1]


def bin_covariate(values: pd.Series, bins: int) -> BinnedCovariate | None:
    """A number in about `bins` quantile bins, or a category by its levels. None if it is constant."""
    if is_number(values):
        return bin_number(values.to_numpy(dtype=float, na_value=np.nan), bins, _LEEWAY)
    return _bin_category(level_codes(values))


def is_number(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values.infer_objects()))


def level_codes(values: pd.Series) -> NDArray[np.intp]:
    """Codes from 0, commonest first. Rare levels share the last code."""
    codes = pd.factorize(values, use_na_sentinel=False)[0]
    counts = np.bincount(codes)
    rank = np.argsort(np.argsort(-counts, kind="stable"))
    return np.minimum(rank, min(MOST_LEVELS - 1, int(np.sum(counts >= _LEAST_IN_LEVEL))))[codes]


def bin_number(values: Array, bins: int, leeway: float = 0.0) -> BinnedCovariate | None:
    missing = np.isnan(values)
    cuts = _cut_offs(values[~missing], bins, leeway)
    codes = np.where(missing, len(cuts) + 1, np.searchsorted(cuts, values))
    shares = np.bincount(codes) / len(codes)
    if np.count_nonzero(shares) < 2:
        return None
    position = np.arange(len(shares))
    known = position <= len(cuts)
    known_shares = shares * known / shares[known].sum()
    below = np.cumsum(known_shares)

    def conditions(at: NDArray[np.intp]) -> Basis:
        rows = [side & known for cut in at for side in (position <= cut, position > cut)]
        # A cut-off near the middle is likelier to matter than one in a tail.
        odds = [float(np.sqrt(below[cut] * (1 - below[cut]))) for cut in at for _ in range(2)]
        if missing.any():
            rows, odds = [*rows, known, ~known], odds + 2 * [0.1 * sum(odds) or 1.0]
        return Basis.of(rows, odds, len(shares))

    trends: list[tuple[Array, float]] = []
    for_missing = np.zeros(int(missing.any()))
    if len(cuts) > 0:
        slope = _normal_scores(below[known], known_shares[known])
        trends.append((np.append(slope, for_missing), 1.0))
    if len(cuts) > 2:
        curve = slope**2 - known_shares[known] @ slope**2
        trends.append((np.append(curve, for_missing).astype(float), _CURVE_SHARE))
    if missing.any():
        trends.append(((~known).astype(float), 0.2))
    every = np.arange(len(cuts))
    stride = -(-len(cuts) // _COARSE_CUTS) or 1
    return BinnedCovariate(
        codes.astype(np.uint8),
        conditions(every),
        conditions(every[(stride - 1 + len(cuts) % stride) // 2 :: stride]),
        Basis.of(
            [_standardised(row, shares) for row, _ in trends], [odds for _, odds in trends], len(shares)
        ),
    )


def _cut_offs(values: Array, bins: int, leeway: float) -> Array:
    """The largest value of each bin but the last.

    Smoothed effects step at these, and rules follow the steps. So they lie at round numbers where they can.
    """
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= bins // 2:
        return distinct[:-1]
    below = np.cumsum(counts)[:-1] / len(values)
    # The nearest boundary to each quantile, so that a value shared by most patients still gets its own bin.
    wanted = np.arange(1, bins) / bins
    after = np.searchsorted(below, wanted).clip(1, len(below) - 1)
    nearest = after - (wanted - below[after - 1] < below[after] - wanted)
    first, stop = np.searchsorted(below, [wanted - leeway / bins, wanted + leeway / bins])
    for k in np.flatnonzero(stop - first > 1):
        cut = roundest(float(distinct[first[k]]), float(distinct[stop[k] - 1]))
        nearest[k] = np.searchsorted(distinct, cut, "right") - 1
    return np.asarray(distinct[np.unique(nearest)])


def _bin_category(codes: NDArray[np.intp]) -> BinnedCovariate | None:
    shares = np.bincount(codes) / len(codes)
    levels = len(shares)
    if levels < 2:
        return None
    single = np.eye(levels)
    sets = list(single[: levels if levels > 2 else 1])
    odds = list(np.sqrt(shares * (1 - shares))[: len(sets)])
    trends = Basis.of([_standardised(row, shares) for row in sets], odds, levels)
    if 3 < levels <= _MOST_LEVELS_FOR_PAIRS:
        pairs = [single[a] + single[b] for a, b in combinations(range(levels), 2)]
        sets, odds = sets + pairs, odds + [0.5 * sum(odds) / len(pairs)] * len(pairs)
    conditions = Basis.of(sets + [1 - row for row in sets], odds + odds, levels)
    return BinnedCovariate(codes.astype(np.uint8), conditions, conditions, trends)


def _normal_scores(below: Array, shares: Array) -> Array:
    """The mean of a standard normal variable within each bin's range of quantiles."""
    density = np.exp(-0.5 * ndtri(np.concatenate([[0], below[:-1], [1]])) ** 2) / np.sqrt(2 * np.pi)
    return np.asarray(-np.diff(density) / shares)


def _standardised(row: Array, shares: Array) -> Array:
    """Centred and scaled. A rare indicator is not scaled up in full, which would grant it a huge effect."""
    centred = row - shares @ row
    return np.asarray(centred / max(float(np.sqrt(shares @ centred**2)), 0.35))
