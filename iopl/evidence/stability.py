"""How much the rules would change with another sample of patients."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Stability
from iopl.learners.procedure import Procedure
from iopl.learners.rules import Size
from iopl.parallel import run_all
from iopl.policy import Interval, Policy
from iopl.progress import Monitor, Update
from iopl.scores.sample import TrainingSample

RESAMPLES = 100


def stability(
    cohort: Cohort, procedure: Procedure, sample: TrainingSample, size: Size, *, seed: int, monitor: Monitor
) -> Stability:
    """Smooth and fit rules of one size again, on bootstrap samples of the patients or of their clusters."""
    seeds = np.random.SeedSequence(seed).generate_state(RESAMPLES).tolist()
    tasks = [(procedure, sample, size, each) for each in seeds]
    policies, counts = [], np.zeros((len(cohort), len(cohort.arms)))
    for policy, assigned in run_all(_resample, tasks, stopped=monitor.stopped):
        policies.append(policy)
        counts[np.arange(len(cohort)), assigned] += 1
        monitor.report(Update("Checking how stable the rules are", len(policies) / RESAMPLES))
    usage = {c.name: sum(c.name in policy.used for policy in policies) / RESAMPLES for c in cohort.columns}
    cut_offs = {c.name: found for c in cohort.columns if (found := _cut_offs(policies, c.name))}
    return Stability(tuple(policies), usage, cut_offs, counts / RESAMPLES)


def bootstrap_draws(arm: NDArray[np.intp], units: NDArray[np.intp], seed: int) -> NDArray[np.intp]:
    """How often each row is drawn. Whole units are drawn within each arm, so that no arm is left empty."""
    rng, first = np.random.default_rng(seed), np.unique(units, return_index=True)[1]
    groups = [units[first][arm[first] == k] for k in dict.fromkeys(arm[first].tolist())]
    drawn = np.concatenate([rng.choice(group, len(group)) for group in groups])
    return np.bincount(drawn, minlength=units.max() + 1)[units]


def _resample(
    procedure: Procedure, sample: TrainingSample, size: Size, seed: int
) -> tuple[Policy, NDArray[np.intp]]:
    found = procedure.refit(sample, bootstrap_draws(sample.arm, sample.units, seed), size, seed)
    return found.policy(), found.assigned


def _cut_offs(policies: list[Policy], column: str) -> tuple[float, ...]:
    conditions = [
        c for policy in policies for rule in policy.rules for c in rule.conditions if c.column == column
    ]
    return tuple(
        end for c in conditions if isinstance(c, Interval) for end in (c.low, c.high) if end is not None
    )
