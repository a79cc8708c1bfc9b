"""How much the rules would change with another sample of patients."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Stability
from iopl.evidence.sizes import Drafter, with_arms
from iopl.learners.default_arm import Size
from iopl.parallel import run_all
from iopl.policy import Interval, Policy
from iopl.progress import Monitor, Update
from iopl.settings import Settings

RESAMPLES = 100
_EFFORT = 4.0


def stability(
    cohort: Cohort, settings: Settings, gain: NDArray[np.float64], size: Size, monitor: Monitor
) -> Stability:
    """Fit policies of one size to bootstrap samples of the patients and their gains."""
    drafter = Drafter(cohort, settings)
    seeds = np.random.SeedSequence(settings.seed).generate_state(RESAMPLES).tolist()
    tasks = [(drafter, gain, size, settings.penalty, seed) for seed in seeds]
    policies, treated = [], np.zeros(len(cohort))
    for policy, treats in run_all(_resample, tasks, stopped=monitor.stopped):
        policies.append(policy)
        treated += treats
        monitor.report(Update("Checking how stable the rules are", len(policies) / RESAMPLES))
    usage = {c.name: sum(c.name in policy.used for policy in policies) / RESAMPLES for c in cohort.columns}
    cut_offs = {c.name: found for c in cohort.columns if (found := _cut_offs(policies, c.name))}
    return Stability(
        tuple(with_arms(policy, cohort) for policy in policies),
        usage,
        cut_offs,
        np.column_stack([RESAMPLES - treated, treated]) / RESAMPLES,
    )


def _resample(
    drafter: Drafter, gain: NDArray[np.float64], size: Size, penalty: float, seed: int
) -> tuple[Policy, NDArray[np.bool_]]:
    rows, draws = np.unique(
        np.random.default_rng(seed).integers(len(gain), size=len(gain)), return_counts=True
    )
    # A patient drawn twice counts twice. Dividing by the mean keeps the objective on the penalty's scale.
    [found] = drafter.drafts(rows, gain[rows] * draws / draws.mean(), [size], seed, _EFFORT, penalty)
    return found.policy(), found.treats


def _cut_offs(policies: list[Policy], column: str) -> tuple[float, ...]:
    conditions = [
        c for policy in policies for rule in policy.rules for c in rule.conditions if c.column == column
    ]
    return tuple(
        end for c in conditions if isinstance(c, Interval) for end in (c.low, c.high) if end is not None
    )
