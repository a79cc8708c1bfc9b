"""Passes the search's incumbent and bound on to a monitor, in the outcome's own units."""

from dataclasses import replace

from iopl.cohort.cohort import Cohort
from iopl.learners.rules import FittedRules
from iopl.policy import Provenance
from iopl.progress import Monitor, Update
from iopl.question import Question

_STAGE = "Searching for the best rules"


class IncumbentReporter:
    """The search's objective is a gain over the control, whose mean outcome is `control_value`."""

    def __init__(self, cohort: Cohort, question: Question, control_value: float) -> None:
        self._sign, self._control_value = cohort.outcome.sign, control_value
        self._patients, self._question = cohort.by_patient, question.text

    def first(self, rules: FittedRules, fraction: float) -> Update:
        return self._translated(Update(_STAGE, fraction, rules.objective, rules.policy()))

    def following(self, monitor: Monitor) -> Monitor:
        return Monitor(lambda update: monitor.report(self._translated(update)), monitor.stopped)

    def _translated(self, update: Update) -> Update:
        best, bound = (
            None if gain is None else self._control_value + self._sign * gain
            for gain in (update.best, update.bound)
        )
        policy = update.policy and replace(update.policy, provenance=Provenance(self._question))
        return Update(_STAGE, update.fraction, best, policy and policy.with_counts(self._patients), bound)
