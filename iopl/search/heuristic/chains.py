"""Annealing chains that run side by side. Their number is fixed, so the cores do not affect the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from iopl.search.constants import (
    CHAIN_PATIENCE,
    CHAIN_ROUNDS,
    CROSSED_CHAINS,
    FINE_BINS,
    INDEPENDENT_CHAINS,
    SWEEPS,
)
from iopl.search.grid import Boxes, coarsen
from iopl.search.heuristic.annealer import improve
from iopl.search.pool import Incumbent
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition


@dataclass
class _Chain:
    boxes: Boxes
    value: int = 0
    idle: int = 0


class Chains:
    """Most chains keep to themselves. The rest start each epoch from the best policy, partly replaced."""

    def __init__(self, problem: Problem, rng: np.random.Generator, stop: StopCondition) -> None:
        width, rows = problem.layout.codes.shape
        self.binning = coarsen(problem.layout, 4 * FINE_BINS if rows <= 2000 else FINE_BINS)
        self.problem = replace(problem, layout=self.binning.layout)
        """With long columns in bins. The chains' boxes are on this layout."""
        self.best = Incumbent(self.problem)
        self._rng, self._stop = rng, stop
        self._chains = [_Chain(self.problem.no_boxes()) for _ in range(INDEPENDENT_CHAINS)]
        self._peaks: list[int] = []
        self.rounds = CHAIN_ROUNDS / math.sqrt(
            max(1, rows / 1000) * max(1, width / 12) * max(1, problem.rules / 10)
        )

    def tasks(self, growth: float) -> list[Callable[[], Boxes]]:
        starts = [chain.boxes for chain in self._chains]
        if len(self.best.boxes):
            starts += [self._crossed() for _ in range(CROSSED_CHAINS)]
        tasks: list[Callable[[], Boxes]] = []
        for k, start in enumerate(starts):
            # Short coolings suit noisy gains; long ones let several rules shift together on clean gains.
            sweeps, share = (10, 0.5) if k % 3 == 2 else (SWEEPS, 1.0)
            rounds = max(2, round(self.rounds * growth * share))
            seed = int(self._rng.integers(2**63))
            tasks.append(
                partial(
                    improve,
                    self.problem,
                    start,
                    rounds=rounds,
                    sweeps=sweeps,
                    seed=seed,
                    halt=self._stop.halt,
                )
            )
        return tasks

    def update(self, results: list[Boxes]) -> None:
        """Take the results of `tasks`."""
        values = [self.best.offer(boxes) for boxes in results]
        for k, chain in enumerate(self._chains):
            chain.idle = 0 if values[k] > chain.value else chain.idle + 1
            chain.boxes, chain.value = results[k], values[k]
            if chain.idle >= CHAIN_PATIENCE:
                self._peaks.append(chain.value)
                self._chains[k] = _Chain(self.problem.no_boxes())

    @property
    def agreeing(self) -> int:
        """How many independent chains have reached the best value."""
        values = [*self._peaks, *(chain.value for chain in self._chains)]
        return sum(value >= self.best.value - self.problem.tolerance for value in values)

    @property
    def boxes(self) -> Boxes:
        """Every chain's boxes."""
        return np.concatenate([self.best.boxes, *(chain.boxes for chain in self._chains)])

    def _crossed(self) -> Boxes:
        kept = self._rng.permutation(self.best.boxes)[self._rng.integers(3) :]
        donor = self._rng.permutation(self._chains[self._rng.integers(INDEPENDENT_CHAINS)].boxes)
        return np.concatenate([kept, donor])[: self.problem.rules]
