"""What a simulation study is asked to do, and what it finds."""

from dataclasses import dataclass, field
from typing import Any

from iopl.datasets.scenarios import SCENARIOS
from iopl.errors import InputError
from iopl.learners.comparators import methods
from iopl.policy import Policy
from iopl.settings import MOST_RULES, Settings

SIZES = (1, 3, 5, 10)
NUISANCES = ("exact", "estimated")
MOST_REPEATS = 1000
EVALUATION_POINTS = 20_000


@dataclass(frozen=True)
class SimulationDesign:
    scenario: str
    rules: tuple[int, ...] = SIZES
    """The sizes M."""
    repeats: int = 10
    scores: str = "dr"
    nuisance: str = "exact"
    outcome_model: str = "default"
    """For estimated nuisance functions."""
    methods: tuple[str, ...] = field(default_factory=lambda: tuple(methods.available()))
    seed: int = 0
    """Of the first simulated trial. The next has the next seed."""
    smoothing: str = "auto"
    """With "on", every method learns from smoothed effects. "auto" is off, as in any fit with a given M."""

    def __post_init__(self) -> None:
        if self.scenario not in SCENARIOS:
            _refuse("scenario", "one of " + ", ".join(SCENARIOS), self.scenario)
        if not self.rules or not all(isinstance(m, int) and 1 <= m <= MOST_RULES for m in self.rules):
            given = ",".join(map(str, self.rules))
            _refuse("rules", f"whole numbers from 1 to {MOST_RULES}, such as 1,3,5,10", given)
        if not 1 <= self.repeats <= MOST_REPEATS:
            _refuse("repeats", f"a whole number from 1 to {MOST_REPEATS}", self.repeats)
        if self.nuisance not in NUISANCES:
            _refuse("nuisance", " or ".join(NUISANCES), self.nuisance)
        Settings(
            method=self.scores, outcome_model=self.outcome_model, seed=self.seed, smoothing=self.smoothing
        )
        methods.require_known(self.methods)
        if not any(map(self.sizes, self.methods)):
            largest = methods.METHODS[self.methods[0]].largest
            _refuse("rules", f"at most {largest} for the optimal tree", min(self.rules))

    def sizes(self, method: str) -> list[int | None]:
        return methods.METHODS[method].sizes(sorted(set(self.rules)))

    @property
    def seeds(self) -> list[int]:
        return [(self.seed + repeat) % 2**32 for repeat in range(self.repeats)]


@dataclass(frozen=True)
class Regret:
    """The mean over the repeats, with its 95% interval. A single repeat is its own `low` and `high`."""

    method: str
    rules: int | None
    """The size M. None for a method that has none."""
    regret: float
    low: float
    high: float
    by_seed: tuple[float, ...]


@dataclass(frozen=True)
class SimulationFindings:
    design: SimulationDesign
    """After a stop, `repeats` is the number that had finished."""
    results: tuple[Regret, ...]
    policies: tuple[Policy, ...]
    """Ours on the first simulated trial, at each size."""
    version: int = 1

    def of(self, method: str) -> list[Regret]:
        return [result for result in self.results if result.method == method]

    def ranking(self) -> list[Regret]:
        """Each method at its best size, the lowest regret first."""
        tried = filter(None, map(self.of, dict.fromkeys(self.design.methods)))
        return sorted((min(each, key=lambda r: r.regret) for each in tried), key=lambda r: r.regret)


def _refuse(name: str, requirement: str, value: Any) -> None:
    raise InputError(f"“{name}” must be {requirement}; got “{value}”.", name)
