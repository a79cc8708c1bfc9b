"""Quick fits of several sizes at once, for resampling. They prove nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.policy import Policy
from iopl.search.annealer import Stage, run_stages
from iopl.search.checks import checked_gain
from iopl.search.decoding import to_policy
from iopl.search.grid import Boxes, Grid
from iopl.search.problem import Problem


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
    sizes: Sequence[tuple[int, int | None]],
    *,
    penalty: float = 0.0,
    min_patients: int = 1,
    effort: float = 1.0,
    seed: int = 0,
) -> list[Sketch]:
    """Fit each `(max_rules, max_conditions)` on the patients `rows`, with work in proportion to `effort`.

    `rows` is a mask, or positions that may repeat. It uses one core, and releases the GIL.
    """
    rows = np.arange(len(grid))[rows]
    gain = checked_gain(gain, len(rows))
    most = max((rules for rules, _ in sizes), default=0)
    problem = Problem.of(grid.layout, rows, gain, most, None, min_patients, penalty)
    sketches = []
    for stages in _ladders([_stage(problem, *size, effort) for size in sizes]):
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


def _stage(problem: Problem, rules: int, conditions: int | None, effort: float) -> Stage:
    rules, conditions = min(rules, problem.rules), min(conditions or problem.conditions, problem.conditions)
    if rules == 0 or rules == conditions == 1:
        return Stage(rules, conditions, rules, 0)
    # One rule of two conditions is the size that most often matters, and 20 rounds nearly always solve it.
    rounds = 20 if (rules, conditions) == (1, 2) else 8 / rules
    return Stage(rules, conditions, 1 + round(effort * rounds), 2)


def _ladders(stages: list[Stage]) -> Iterator[list[Stage]]:
    """Runs of stages in which each can start from the policy of the one before."""
    ladder: list[Stage] = []
    for stage in stages:
        if ladder and (stage.rules < ladder[-1].rules or stage.conditions < ladder[-1].conditions):
            yield ladder
            ladder = []
        ladder.append(stage)
    if ladder:
        yield ladder
