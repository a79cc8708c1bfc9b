"""Tells a monitor of the best policy so far, in the outcome's own units."""

from dataclasses import replace

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.folds import CrossFit
from iopl.evidence.sizes import with_arms
from iopl.evidence.wording import question
from iopl.policy import Policy, Provenance
from iopl.progress import Monitor, Update
from iopl.settings import Settings

_STAGE = "Searching for the best rules"


class IncumbentReporter:
    first: Policy
    """The quick policy that the full search has to beat."""

    def __init__(self, cohort: Cohort, settings: Settings, cross_fit: CrossFit, monitor: Monitor) -> None:
        self._cohort, self._penalty, self._cross_fit, self._monitor = (
            cohort,
            settings.penalty,
            cross_fit,
            monitor,
        )
        self._objective = -np.inf

    def start_from(self, policy: Policy, fraction: float) -> None:
        self.first, self._objective = policy, -np.inf
        self._monitor.report(self._update(policy, fraction))

    def following(self, start: float, end: float) -> Monitor:
        """A monitor for the search, which fills the job from `start` to `end`."""
        part = self._monitor.part(start, end)
        return Monitor(lambda update: part.report(self._update(update.policy, update.fraction)), part.stopped)

    def _update(self, policy: Policy | None, fraction: float) -> Update:
        if policy is None:
            return Update(_STAGE, fraction)
        cohort = self._cohort
        treats = policy.treats(cohort.covariates)
        objective = float(np.mean(self._cross_fit.gain * treats)) - self._penalty * len(policy.rules)
        if objective <= self._objective:
            return Update(_STAGE, fraction)
        self._objective = objective
        shown = replace(with_arms(policy, cohort), provenance=Provenance(question(cohort)))
        value = float(self._cross_fit.fitting_scores.under(treats).mean())
        return Update(_STAGE, fraction, value, shown.with_counts(cohort.covariates))
