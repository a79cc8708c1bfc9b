"""The choices that steer a fit, apart from those that define the cohort."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from iopl.errors import InputError
from iopl.phrases import quoted
from iopl.policy import Arm
from iopl.policy.column import fold

METHODS = ("dr", "ips", "dm")
OUTCOME_MODELS = ("default", "kernel", "forest")
SOLVERS = ("auto", "highs", "gurobi")
SMOOTHING = ("auto", "on", "off")
MOST_RULES = 30


@dataclass(frozen=True)
class Settings:
    method: str = "dr"
    rules: int | Literal["auto"] = "auto"
    """The most rules (the paper's M). With "auto" and a penalty, the penalty decides, up to ten rules."""
    penalty: float = 0.0
    """What a rule must add to the mean outcome to be kept (the paper's ω)."""
    max_conditions: int | None = 3
    min_patients: int | None = None
    """The fewest patients a rule may hold. None is 2% of the cohort, and at least 10."""
    min_benefit: float = 0.0
    """The least benefit, in outcome units, for which the costly arm is worth giving."""
    costly_arm: str = "treated"
    """An arm's name or code; or "control", the first arm; or "treated", every arm but the first."""
    outcome_model: str = "default"
    solver: str = "auto"
    time_limit: float | None = None
    """Seconds for the final search. None gives it a fixed amount of work, so that a seed repeats exactly."""
    seed: int = 0
    smoothing: str = "auto"
    """Whether rules are fitted to smoothed effects. "auto" is on with automatic size, and off with M or ω."""
    max_share: float | None = None
    """The budget: the largest share of patients who may get the costly arm."""

    def __post_init__(self) -> None:
        require_one_of("method", self.method, METHODS)
        require_one_of("outcome_model", self.outcome_model, OUTCOME_MODELS)
        require_one_of("solver", self.solver, SOLVERS)
        require_one_of("smoothing", self.smoothing, SMOOTHING)
        if self.max_share is not None and not (_is_amount(self.max_share) and 0 < self.max_share <= 1):
            _refuse("max_share", "a share above 0 and at most 1, such as 0.3 for 30%", self.max_share)
        if self.rules != "auto" and not (_is_whole(self.rules, 0) and self.rules <= MOST_RULES):
            _refuse("rules", f"“auto” or a whole number from 0 to {MOST_RULES}", self.rules)
        for name in ("max_conditions", "min_patients"):
            if getattr(self, name) is not None and not _is_whole(getattr(self, name), 1):
                _refuse(name, "a whole number, 1 or more", getattr(self, name))
        for name in ("penalty", "min_benefit"):
            if not _is_amount(getattr(self, name)):
                _refuse(name, "a number, 0 or more", getattr(self, name))
        if self.time_limit is not None and not (_is_amount(self.time_limit) and self.time_limit > 0):
            _refuse("time_limit", "a number of seconds above 0", self.time_limit)
        if not (_is_whole(self.seed, 0) and self.seed < 2**32):
            _refuse("seed", f"a whole number from 0 to {2**32 - 1}", self.seed)

    @property
    def automatic(self) -> bool:
        """Whether the data choose the size."""
        return self.rules == "auto" and self.penalty == 0

    @property
    def most_rules(self) -> int:
        if self.rules == "auto":
            return 5 if self.automatic else 10
        return self.rules

    @property
    def smoothed(self) -> bool:
        return self.smoothing == "on" or (self.smoothing == "auto" and self.automatic)

    @property
    def budget(self) -> float | None:
        """`max_share`, if it rules anything out."""
        return None if self.max_share == 1 else self.max_share

    def costly(self, arms: Sequence[Arm]) -> tuple[bool, ...]:
        """For each arm, whether the least benefit and the budget apply to it."""
        wanted = fold(self.costly_arm)
        if wanted in ("treated", "control"):
            named = [k for k, arm in enumerate(arms) if fold(arm.name) == wanted and len(arms) > 2]
            named = named or ([0] if wanted == "control" else list(range(1, len(arms))))
        else:
            named = [k for k, arm in enumerate(arms) if fold(arm.name) == wanted]
            named = named or [k for k, arm in enumerate(arms) if fold(arm.value) == wanted]
        if not named:
            names = quoted([arm.name for arm in arms], "or")
            _refuse("costly_arm", f"treated, control, or one of the arms {names}", self.costly_arm)
        return tuple(k in named for k in range(len(arms)))

    def costs(self, arms: Sequence[Arm]) -> tuple[float, ...]:
        """For each arm, what it must earn before it counts as better."""
        return tuple(self.min_benefit * costly for costly in self.costly(arms))

    def least_patients(self, cohort_size: int) -> int:
        return self.min_patients or max(10, cohort_size // 50)


def _is_whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and float(value) >= 0


def require_one_of(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        _refuse(name, "one of " + ", ".join(choices), value)


def _refuse(name: str, requirement: str, value: Any) -> None:
    raise InputError(f"The setting “{name}” must be {requirement}; got {value!r}.", name)
