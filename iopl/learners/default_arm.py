"""Rules may name the patients who get the treated arm, or those who get the control. Both are tried."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Policy
from iopl.policy.policy import Side
from iopl.search import Grid, Sketch, sketch


class Size(NamedTuple):
    rules: int
    conditions: int | None
    one_sided: bool = False
    """Whether a condition may have only one cut-off."""


SIDES: tuple[tuple[Side, int], ...] = (("treated", 1), ("control", -1))
"""The inner arm, and the factor that turns gains into that arm's."""


def merit(
    gain: NDArray[np.float64],
    treats: NDArray[np.bool_],
    penalty: float,
    rules: int,
    conditions: int,
    inner: Side,
) -> tuple[Any, ...]:
    """Sorts policies: the better one last, or among equals the shorter. Swapping the arms keeps the order."""
    value = np.mean(np.where(treats, gain, -gain)) / 2 - penalty * rules
    inside = treats == (inner == "treated")
    return (
        round(value / (np.abs(gain).mean() or 1), 11),
        -rules,
        -conditions,
        -int(inside.sum()),
        bool(inside[0]),
    )


@dataclass(frozen=True, eq=False)
class Draft:
    """A quickly found policy, not yet put into words."""

    found: Sketch
    inner: Side

    @property
    def treats(self) -> NDArray[np.bool_]:
        """For every patient of the grid, whether trained on or not."""
        return np.asarray(self.found.inside == (self.inner == "treated"))

    def policy(self) -> Policy:
        return self.found.policy().with_inner(self.inner)


def draft(
    grid: Grid,
    rows: NDArray[np.intp],
    gain: NDArray[np.float64],
    sizes: Sequence[Size],
    *,
    penalty: float = 0.0,
    min_patients: int = 1,
    effort: float = 1.0,
    seed: int = 0,
) -> list[Draft]:
    """The better side at each size, fitted to the patients in `rows`."""
    options: dict[str, Any] = {
        "penalty": penalty,
        "min_patients": min_patients,
        "effort": effort,
        "seed": seed,
    }
    # A size starts from the policy of the one before if it allows all that does, so the strictest go first.
    order = sorted(sizes, key=lambda size: size.rules > 0 and not size.one_sided)
    sides = [
        [Draft(found, inner) for found in sketch(grid, rows, factor * gain, order, **options)]
        for inner, factor in SIDES
    ]
    total, scale = float(gain.mean()), float(np.abs(gain).mean()) or 1.0

    def better(treated: Draft, control: Draft) -> Draft:
        lead = treated.found.objective - control.found.objective - total
        if abs(lead) > 1e-9 * scale:
            return treated if lead > 0 else control
        return max(treated, control, key=rank)

    def rank(d: Draft) -> tuple[Any, ...]:
        return merit(gain, d.treats[rows], penalty, d.found.rules, d.found.conditions, d.inner)

    best = dict(zip(order, map(better, *sides), strict=True))
    return [best[size] for size in sizes]
