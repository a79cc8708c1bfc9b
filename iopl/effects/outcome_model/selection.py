"""Which features a model gets: all that fit within its size, and the products of the strongest."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.effects.outcome_model.terms import Coded
from iopl.policy.outcome_model.model import LEAST_PATIENTS, Array

Rows = NDArray[np.intp]
Features = NDArray[np.float32]

MOST_COEFFICIENTS = 224
"""Their covariance goes into every policy file and calculator, and grows with the square of this."""
_LEAST_FOR_PRODUCTS = 400
_PROGNOSTIC_FACTORS, _MODIFYING_FACTORS = 3, 2


class Shape(IntEnum):
    SLOPE = 0
    CURVE = 1
    PRODUCT = 2


class Candidates:
    """The features of all covariates, side by side."""

    def __init__(self, coded: Sequence[Coded], rows: int) -> None:
        self.coded = coded
        self.features: Features = np.hstack([np.zeros((rows, 0), np.float32), *(c.features for c in coded)])
        self.covariate = np.repeat(np.arange(len(coded)), [c.term.size for c in coded])
        self.is_curve = np.concatenate([np.zeros(0, dtype=bool), *(c.is_curve for c in coded)])


@dataclass(frozen=True, eq=False)
class Selection:
    kept: NDArray[np.bool_]
    """For each candidate."""
    products: tuple[tuple[int, int], ...]
    """Pairs of positions among those kept."""
    shape: Rows
    group: Rows
    """For each feature and then each product, a code from 0. A group shares one prior variance."""

    def features(self, candidates: Candidates, rows: Rows) -> Features:
        """The products are not centred."""
        kept = candidates.features[rows][:, self.kept]
        return np.column_stack([kept, *(kept[:, a] * kept[:, b] for a, b in self.products)])


def select(
    candidates: Candidates, rows: Rows, arm: Rows, residual: Array, patients: int, most: int
) -> Selection:
    """`arm` and `residual` follow `rows`. The residuals are weighted, and of a model without covariates."""
    X, arms = candidates.features[rows], int(arm.max()) + 1
    in_arm, arm_sizes = np.eye(arms, dtype=np.float32)[arm], np.bincount(arm).clip(1)
    by_arm = in_arm * residual[:, None].astype(np.float32)
    arm_means = (by_arm.sum(axis=0) / arm_sizes).astype(np.float32)
    by_arm -= in_arm * arm_means
    scale = np.einsum("ij,ij->j", X, X) * np.mean(residual**2) + 1e-12
    sums = (by_arm.T @ X).astype(float)
    prognostic = sums.sum(axis=0) ** 2 / scale
    shares = arm_sizes[:, None] / len(arm)
    modifying = np.sum(sums**2 / shares, axis=0) / scale - prognostic

    room, factors = most // arms - 1, []
    if patients >= _LEAST_FOR_PRODUCTS:
        factors = _strongest(candidates, prognostic, _PROGNOSTIC_FACTORS, [])
        factors = _strongest(candidates, modifying, _MODIFYING_FACTORS, factors)
    pairs = [(a, b) for a, b in combinations(factors, 2) if _well_filled(X[:, a], X[:, b], len(X) / patients)]
    pairs = pairs[: room // 8]

    kept = _within(candidates, prognostic + modifying - arms, room - len(pairs))
    position = np.cumsum(kept) - 1
    products = tuple((int(position[a]), int(position[b])) for a, b in pairs if kept[a] and kept[b])
    shape = np.concatenate([candidates.is_curve[kept], np.full(len(products), Shape.PRODUCT)]).astype(np.intp)
    groups = [*(2 * candidates.covariate + candidates.is_curve)[kept], *range(-len(products), 0)]
    return Selection(
        kept, products, shape, np.unique(np.array(groups, dtype=np.intp), return_inverse=True)[1]
    )


def _strongest(candidates: Candidates, evidence: Array, count: int, chosen: list[int]) -> list[int]:
    """Adds the `count` plain features with the most evidence, no two of one covariate."""
    found = list(chosen)
    for j in np.argsort(-evidence.round(4), kind="stable").tolist():
        is_new = candidates.covariate[j] not in candidates.covariate[found]
        if len(found) < len(chosen) + count and is_new and not candidates.is_curve[j]:
            found.append(j)
    return found


def _well_filled(a: Features, b: Features, rows_each: float) -> bool:
    """Whether enough patients lie in each corner. A product of indicators could otherwise mark a few."""
    corners = np.bincount(2 * (a > 0) + (b > 0), minlength=4)
    return bool(corners.min() >= LEAST_PATIENTS * rows_each)


def _within(candidates: Candidates, evidence: Array, room: int) -> NDArray[np.bool_]:
    """Keeps whole covariates by their evidence. Curves go first, and a curve never without its slope."""
    if len(evidence) <= room:
        return np.ones(len(evidence), dtype=bool)
    kept, group = np.zeros(len(evidence), dtype=bool), 2 * candidates.covariate + candidates.is_curve
    strength = np.bincount(group, evidence, 2 * len(candidates.coded)).astype(float).reshape(-1, 2)
    strength /= np.sqrt(np.bincount(group, minlength=strength.size).clip(1)).reshape(-1, 2)
    strength[:, 0] = strength.max(axis=1)
    strength[:, 1] = np.maximum(strength[:, 1], strength[:, 0] / 20) - 2
    for each in np.argsort(-strength.ravel().round(4), kind="stable"):
        members = group == each
        has_slope = each % 2 == 0 or kept[group == each - 1].any()
        if has_slope and kept.sum() + members.sum() <= room:
            kept |= members
    return kept
