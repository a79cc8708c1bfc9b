"""The user's choices that turn a table into a cohort."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Setup:
    treatment: str
    treated: tuple[str, ...]
    """Codes or labels of the arm. Several are pooled."""
    control: tuple[str, ...]
    outcome: str
    better: Literal["higher", "lower"]
    covariates: tuple[str, ...]
    baseline: str | None = None
    observational: bool = False
    event: str | None = None
    """The column that says whether follow-up ended in an event. With it, `outcome` is the follow-up time."""
    event_value: tuple[str, ...] = ()
    """The values that mean an event: in `event` if there is one, otherwise in a yes/no `outcome`."""
    horizon: float | None = None
    adjust_for: tuple[str, ...] = ()
    """Covariates for the nuisance models alone. No rule uses them."""
