"""Cross-fitted scores from plain arrays, for callers that have no cohort."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.outcome import UNNAMED, Outcome
from iopl.policy.column import as_frame
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.nuisance import Models, Nuisance, Observations
from iopl.scores.sample import TrainingSample

__all__ = ["Nuisance", "estimate_sample"]


def estimate_sample(
    X: Any,
    arm: NDArray[Any],
    y: NDArray[np.float64],
    method: str = "dr",
    *,
    outcome: Outcome = UNNAMED,
    nuisance: Nuisance | None = None,
    outcome_model: Any = "default",
    propensity_model: Any = None,
    observational: bool = False,
    seed: int = 0,
) -> TrainingSample:
    """Every patient with their DM, IPS or DR scores. `arm` holds positions from 0, the control's."""
    data = Observations(
        as_frame(X),
        np.asarray(arm, dtype=np.intp),
        np.asarray(y, dtype=float),
        observational,
        outcome=outcome,
    )
    models = Models(outcome_model, propensity_model, nuisance or Nuisance())
    return CrossFit(data, models, method=method, seed=seed, repeats=1).sample
