"""The choices that steer a fit, apart from those that define the cohort."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from iopl.errors import InputError

METHODS = ("dr", "ips", "dm")
OUTCOME_MODELS = ("default", "kernel", "forest")
SOLVERS = ("auto", "highs", "gurobi")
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
    costly_arm: Literal["treated", "control"] = "treated"
    outcome_model: str = "default"
    solver: str = "auto"
    time_limit: float | None = None
    """Seconds for the final search. None gives it a fixed amount of work, so that a seed repeats exactly."""
    seed: int = 0

    def __post_init__(self) -> None:
        require_one_of("method", self.method, METHODS)
        require_one_of("outcome_model", self.outcome_model, OUTCOME_MODELS)
        require_one_of("solver", self.solver, SOLVERS)
        require_one_of("costly_arm", self.costly_arm, ("treated", "control"))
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
        """Whether cross-validation chooses the size."""
        return self.rules == "auto" and self.penalty == 0

    @property
    def most_rules(self) -> int:
        if self.rules == "auto":
            return 5 if self.automatic else 10
        return self.rules

    @property
    def cost(self) -> float:
        """What the treated arm must earn before it counts as better. Negative when the control is costly."""
        return self.min_benefit if self.costly_arm == "treated" else -self.min_benefit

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
