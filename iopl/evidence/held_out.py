"""Runs a learner without each fold, and gathers what it says of the patients that it did not see."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.parallel import run_all
from iopl.progress import Monitor, Update
from iopl.scores.cross_fitting import CrossFit, Fold
from iopl.scores.sample import TrainingSample

FoldTask = Callable[[TrainingSample, Fold], tuple[NDArray[Any], ...]]
"""Learns from the sample, and returns arrays whose first axis follows `fold.test`."""

_STAGE = "Checking on held-out patients"


def held_out_predictions(
    cross_fit: CrossFit, task: FoldTask, monitor: Monitor, processes: bool = False
) -> list[NDArray[Any]]:
    """Each of the task's arrays, with a first axis for the repeats and a second for all patients."""
    monitor.report(Update(_STAGE, 0.0))
    folds, shape = cross_fit.folds(), (len(cross_fit.held_out_scores), len(cross_fit.sample.rows))
    # Made as they are needed, since all the training samples together would be many copies of the scores.
    arguments = ((cross_fit.training_sample(fold), fold) for fold in folds)
    gathered: list[NDArray[Any]] = []
    for done, answers in enumerate(run_all(task, arguments, processes, monitor.stopped)):
        gathered = gathered or [np.empty(shape + each.shape[1:], dtype=each.dtype) for each in answers]
        for table, answer in zip(gathered, answers, strict=True):
            table[folds[done].repeat, folds[done].test] = answer
        monitor.report(Update(_STAGE, (done + 1) / len(folds)))
    return gathered
