"""The held-out check of our own procedure: its rules, its rules at each size, and its smoothed effects."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import HeldOutEvaluation
from iopl.evidence.held_out import held_out_predictions
from iopl.learners.procedure import Procedure
from iopl.learners.rules import Size
from iopl.progress import Monitor
from iopl.scores.cross_fitting import CrossFit, Fold
from iopl.scores.sample import TrainingSample

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class ProcedureCheck:
    """The arrays have a row for each patient, from models fitted without them. Ranks are within the fold."""

    whole: HeldOutEvaluation
    """At the size that was asked for, or that each fold's training patients chose."""
    by_size: dict[Size, HeldOutEvaluation]
    expected: Array
    benefit_rank: Array
    risk_rank: Array


def check_procedure(
    procedure: Procedure, cross_fit: CrossFit, evaluator: PolicyEvaluator, monitor: Monitor
) -> ProcedureCheck:
    task = partial(_predict_fold, procedure, evaluator.sign)
    assigned, by_size, *estimates = held_out_predictions(cross_fit, task, monitor)
    checks = {size: evaluator.check(by_size[:, :, k]) for k, size in enumerate(procedure.sizes)}
    return ProcedureCheck(evaluator.check(assigned), checks, *(each.mean(axis=0) for each in estimates))


def _predict_fold(
    procedure: Procedure, sign: int, sample: TrainingSample, fold: Fold
) -> tuple[NDArray[Any], ...]:
    fit = procedure.fit(sample, fold.seed)
    expected = fit.effects.expected[fold.test]
    return (
        fit.rules.assigned[fold.test],
        np.column_stack([each.assigned[fold.test] for each in fit.by_size]).astype(np.int8),
        expected,
        _ranks(sign * (expected - expected[:, :1])),
        _ranks(-sign * fit.effects.prognosis[fold.test]),
    )


def _ranks(values: Array) -> Array:
    return (pd.DataFrame(values).rank().to_numpy().reshape(values.shape) - 0.5) / len(values)
