"""Quick fits of several sizes at once, for resampling. They prove nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Policy
from iopl.search.checks import checked_gain
from iopl.search.decoding import to_policy
from iopl.search.grid import Boxes, Grid
from iopl.search.heuristic.annealer import Stage, run_stages
from iopl.search.problem import Problem

Size = tuple[int, int | None] | tuple[int, int | None, bool]
"""`max_rules`, `max_conditions` and optionally `one_sided`, as for `solve`."""


@dataclass(frozen=True, eq=False)
class Sketch:
    objective: float
    inside: NDArray[np.bool_]
    """Whether the rules hold each of the grid's patients, fitted on or not."""
    rules: int
    conditions: int
    _grid: Grid = field(repr=False)
    _boxes: Boxes = field(repr=False)
    _sizes: NDArray[np.int64] = field(repr=False)

    def policy(self) -> Policy:
        """Its counts are of the patients it was fitted on."""
        return to_policy(self._grid, self._boxes, self._sizes)


def sketch(
    grid: Grid,
    rows: Any,
    gain: Any,
    sizes: Sequence[Size],
    *,
    penalty: float = 0.0,
    min_patients: int = 1,
    effort: float = 1.0,
    seed: int = 0,
) -> list[Sketch]:
    """Fit each size on the patients `rows`, with work in proportion to `effort`.

    `rows` is a mask, or positions that may repeat. It uses one core, and releases the GIL.
    """
    rows = np.arange(len(grid))[rows]
    gain = checked_gain(gain, len(rows))
    most = max((size[0] for size in sizes), default=0)
    problem = Problem.of(grid.layout, rows, gain, most, None, min_patients, penalty)
    sketches = []
    for stages in _ladders([_stage(problem, effort, *size) for size in sizes]):
        found = run_stages(problem, stages, seed)
        bits = np.unpackbits(found.inside.view(np.uint8), axis=1, count=len(grid), bitorder="little")
        for boxes, on, lengths, inside in zip(
            found.boxes, found.on, found.lengths, bits.view(bool), strict=True
        ):
            rules = int(on.sum())
            objective = float((gain * inside[rows]).mean()) - penalty * rules
            sketches.append(
                Sketch(objective, inside, rules, int(lengths @ on), grid, boxes[on], problem.sizes)
            )
    return sketches


def _stage(
    problem: Problem, effort: float, rules: int, conditions: int | None, one_sided: bool = False
) -> Stage:
    rules, conditions = min(rules, problem.rules), min(conditions or problem.conditions, problem.conditions)
    if rules == 0:
        return Stage(0, 0, 0, 0, True)
    if rules == conditions == 1:
        return Stage(1, 1, 1, 0, one_sided)
    # One rule of two conditions is the size that most often matters, and these rounds nearly always solve it.
    rounds = (12 if one_sided else 20) if (rules, conditions) == (1, 2) else 8 / rules
    return Stage(rules, conditions, 1 + round(effort * rounds), 2, one_sided)


def _allows(stage: Stage, earlier: Stage) -> bool:
    return (
        stage.rules >= earlier.rules
        and stage.conditions >= earlier.conditions
        and stage.one_sided <= earlier.one_sided
    )


def _ladders(stages: list[Stage]) -> Iterator[list[Stage]]:
    """Runs of stages in which each can start from the policy of the one before."""
    ladder: list[Stage] = []
    for stage in stages:
        if ladder and not _allows(stage, ladder[-1]):
            yield ladder
            ladder = []
        ladder.append(stage)
    if ladder:
        yield ladder
