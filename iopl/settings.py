"""The choices that steer a fit, apart from those that define the cohort.

Each is described once, beside its field. The command line's options, the Fit page's controls, the names of
analyses, their comparison and the command that repeats one are all made from these descriptions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, get_args

from iopl.errors import InputError
from iopl.phrases import join_words, quoted
from iopl.policy import Arm
from iopl.policy.column import fold

MOST_RULES = 30
Panel = Literal["method", "size", "costs", "more"]
PANELS: tuple[Panel, ...] = get_args(Panel)


@dataclass(frozen=True)
class Choice:
    """One of a few keywords."""

    titles: Mapping[str, str]
    captions: Mapping[str, str] = field(default_factory=dict)

    @property
    def requirement(self) -> str:
        return "one of " + ", ".join(self.titles)

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str) and value in self.titles


@dataclass(frozen=True)
class Count:
    """A whole number."""

    least: int
    most: int | None = None
    keyword: str | None = None
    """What the command line takes for the setting's value that is no number."""
    offered: int | None = None
    """The page offers a list that goes up to this, in place of a box."""

    @property
    def requirement(self) -> str:
        if self.most is None:
            return f"a whole number, {self.least} or more"
        return f"a whole number from {self.least} to {self.most}"

    def accepts(self, value: Any) -> bool:
        if not isinstance(value, Integral) or isinstance(value, bool):
            return False
        return int(value) >= self.least and (self.most is None or int(value) <= self.most)


class Amount:
    """A difference in the outcome. It means nothing for another outcome."""

    requirement = "a number, 0 or more"

    def accepts(self, value: Any) -> bool:
        return _is_finite(value) and value >= 0


class Share:
    """A share of the patients."""

    requirement = "a share above 0 and at most 1, such as 0.3 for 30%"

    def accepts(self, value: Any) -> bool:
        return _is_finite(value) and 0 < value <= 1


class Seconds:
    requirement = "a number of seconds above 0"

    def accepts(self, value: Any) -> bool:
        return _is_finite(value) and value > 0


class ArmName:
    """An arm's name or code; or "control", the first arm; or "treated", every arm but the first."""

    requirement = "treated, control, or an arm's name"

    def accepts(self, value: Any) -> bool:
        return True  # Only `Settings.costly` knows the arms.


@dataclass(frozen=True)
class Description:
    label: str
    help: str
    kind: Choice | Count | Amount | Share | Seconds | ArmName
    """Decides the control, the option's type, the limits and how a value is worded."""
    brief: str
    """How it stands in an analysis's name, with {} for its value."""
    panel: Panel = "more"
    """Its place on the Fit page."""
    unset: str | None = None
    """The words for having no number, if that is allowed."""
    unset_value: str | None = None
    """What the field then holds."""

    def check(self, name: str, value: Any) -> None:
        if self.is_unset(value) or self.kind.accepts(value):
            return
        if self.unset_value:
            _refuse(name, f"“{self.unset_value}” or {self.kind.requirement}", value)
        _refuse(name, self.kind.requirement, value)

    def is_unset(self, value: Any) -> bool:
        return self.unset is not None and value == self.unset_value


def _setting(default: Any, **description: Any) -> Any:
    return field(default=default, metadata={"description": Description(**description)})


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _refuse(name: str, requirement: str, value: Any) -> None:
    raise InputError(f"The setting “{name}” must be {requirement}; got {value!r}.", name)


@dataclass(frozen=True)
class Settings:
    method: str = _setting(
        "dr",
        label="How to estimate each patient's benefit",
        help="No patient had more than one arm, so their benefit from one over another is estimated: by "
        "doubly robust scores, inverse propensity scores or the direct method.",
        kind=Choice(
            {"dr": "Doubly robust (DR)", "ips": "Weighting (IPS)", "dm": "Outcome model (DM)"},
            captions={
                "dr": "Recommended. Combines the other two.",
                "ips": "From observed outcomes. Fair, but noisy.",
                "dm": "From predicted outcomes. Steady, but can be biased.",
            },
        ),
        brief="{}",
        panel="method",
    )
    rules: int | Literal["auto"] = _setting(
        "auto",
        label="Most rules (M)",
        help="More rules always suit the trial's own patients better, but may do worse on new ones. The "
        "automatic size keeps a rule only if the evidence for it is strong, and may keep none.",
        kind=Count(0, MOST_RULES, keyword="auto"),
        brief="M = {}",
        panel="size",
        unset="Automatic",
        unset_value="auto",
    )
    penalty: float = _setting(
        0.0,
        label="What a rule must earn (ω)",
        help="The penalty for each rule, averaged over all patients: a rule that improves the outcome by 10 "
        "for a fifth of them earns 2. Up to ten rules are kept. With 0 the size is automatic.",
        kind=Amount(),
        brief="ω = {}",
        panel="size",
    )
    max_conditions: int | None = _setting(
        3,
        label="Most conditions in a rule",
        help="A condition is one test on one covariate, such as an age over 55. Short rules are easier to "
        "remember, and less likely to be flukes.",
        kind=Count(1, keyword="any", offered=6),
        brief="conditions: {}",
        unset="No limit",
    )
    min_patients: int | None = _setting(
        None,
        label="Fewest patients in a rule",
        help="Rules about a handful of patients are usually chance. By default 2% of the cohort, and at "
        "least 10.",
        kind=Count(1),
        brief="at least {} in a rule",
        unset="Automatic",
    )
    min_benefit: float = _setting(
        0.0,
        label="Least worthwhile benefit",
        help="The arm with more harms or costs goes only to patients expected to gain at least this much "
        "from it. Choose the number from its harms and costs. Trying numbers until the verdict pleases makes "
        "the verdict worthless.",
        kind=Amount(),
        brief="least benefit {}",
        panel="costs",
    )
    costly_arm: str = _setting(
        "treated",
        label="The arm with more harms or costs",
        help="The least worthwhile benefit and the budget apply to this arm.",
        kind=ArmName(),
        brief="costly: {}",
        panel="costs",
    )
    outcome_model: str = _setting(
        "default",
        label="Outcome model",
        help="Predicts each patient's outcome on each arm, from the other patients (cross-fitting). The "
        "standard one is a ridge regression.",
        kind=Choice({"default": "Standard (fast)", "kernel": "Kernel regression", "forest": "Random forest"}),
        brief="{}",
    )
    solver: str = _setting(
        "auto",
        label="Solver",
        help="Solves the linear programs inside the search. The automatic choice is Gurobi, if it is fully "
        "licensed.",
        kind=Choice({"auto": "Automatic", "highs": "HiGHS (free)", "gurobi": "Gurobi (needs a licence)"}),
        brief="solver: {}",
    )
    time_limit: float | None = _setting(
        None,
        label="Time limit for the search, in seconds",
        help="A longer search may suit the trial's patients a little better. With a time limit, the same "
        "seed may give different rules on a faster or a busier computer.",
        kind=Seconds(),
        brief="{} seconds",
        unset="Automatic: a fixed amount of work",
    )
    seed: int = _setting(
        0,
        label="Random seed",
        help="The same data, settings and seed give the same result. Trying seeds until the verdict pleases "
        "makes that verdict worthless.",
        kind=Count(0, 2**32 - 1),
        brief="seed {}",
    )
    smoothing: str = _setting(
        "auto",
        label="Smooth out chance first",
        help="One patient's outcome is mostly chance. Smoothing pools what similar patients show before "
        "rules are sought, which usually gives better rules. By default it is on with the automatic size, "
        "and off with M or ω, which is the method as published.",
        kind=Choice({"auto": "Only with the automatic size", "on": "Smoothed", "off": "Not smoothed"}),
        brief="{}",
        panel="size",
    )
    max_share: float | None = _setting(
        None,
        label="At most this % of patients can have it",
        help="A budget for the arm with more harms or costs. The rules pick those who gain most, and are "
        "checked against giving that arm to as many patients at random, and to nobody.",
        kind=Share(),
        brief="budget {}",
        panel="costs",
        unset="No limit",
    )

    def __post_init__(self) -> None:
        for name, description in DESCRIPTIONS.items():
            description.check(name, getattr(self, name))

    def changed(self) -> dict[str, Any]:
        """By name, the settings that are not at their defaults."""
        return {name: value for name, value in vars(self).items() if value != getattr(Settings, name)}

    def without_amounts(self) -> "Settings":
        """For another outcome: what is in the outcome's units goes back to its default."""
        return replace(self, **{name: getattr(Settings, name) for name in AMOUNTS})

    def worded(self, name: str, arms: Sequence[Arm], amount: Callable[[float], str]) -> str:
        """One setting's value as a user reads it. `amount` words a number in the outcome's units."""
        description, value = DESCRIPTIONS[name], getattr(self, name)
        if description.is_unset(value):
            return str(description.unset)
        match description.kind:
            case Choice(titles=titles):
                return titles[value]
            case Amount():
                return amount(value)
            case Share():
                return f"{100 * value:g}%"
            case Seconds():
                return f"{value:g}"
            case ArmName():
                costly = zip(arms, self.costly(arms), strict=True)
                return join_words([arm.title for arm, is_costly in costly if is_costly], "and")
        return str(value)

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
            if not named:
                named = [0] if wanted == "control" else list(range(1, len(arms)))
        else:
            named = [k for k, arm in enumerate(arms) if fold(arm.name) == wanted]
            named = named or [k for k, arm in enumerate(arms) if fold(arm.value) == wanted]
        if not named:
            names = quoted([arm.name for arm in arms], "or")
            _refuse("costly_arm", f"treated, control, or one of the arms {names}", self.costly_arm)
        return tuple(k in named for k in range(len(arms)))

    def costs(self, arms: Sequence[Arm]) -> tuple[float, ...]:
        """For each arm, what it must earn before it counts as better."""
        return tuple(self.min_benefit if costly else 0.0 for costly in self.costly(arms))

    def least_patients(self, cohort_size: int) -> int:
        return self.min_patients or max(10, cohort_size // 50)


DESCRIPTIONS: dict[str, Description] = {each.name: each.metadata["description"] for each in fields(Settings)}
AMOUNTS = tuple(name for name, description in DESCRIPTIONS.items() if isinstance(description.kind, Amount))


def settings_in(panel: Panel) -> list[str]:
    """In the order in which they are asked for: an arm before what applies to it."""
    names = [name for name, description in DESCRIPTIONS.items() if description.panel == panel]
    return sorted(names, key=lambda name: not isinstance(DESCRIPTIONS[name].kind, ArmName))


def titles(name: str) -> Mapping[str, str]:
    """The choices of a setting that is a `Choice`, each with its title."""
    kind = DESCRIPTIONS[name].kind
    assert isinstance(kind, Choice)
    return kind.titles


METHODS = tuple(titles("method"))
OUTCOME_MODELS = tuple(titles("outcome_model"))
SOLVERS = tuple(titles("solver"))
SMOOTHING = tuple(titles("smoothing"))


def require_one_of(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        _refuse(name, "one of " + ", ".join(choices), value)
