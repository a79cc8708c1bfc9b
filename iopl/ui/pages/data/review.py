"""How far the choices so far get towards a cohort, and what stands in the way."""

from dataclasses import replace
from functools import cached_property

from iopl.cohort.analysis_set import Patients, find_patients
from iopl.cohort.arms import arm_column
from iopl.cohort.build import with_covariates
from iopl.cohort.cohort import Cohort
from iopl.cohort.covariates import reason_to_leave_out
from iopl.cohort.exclusions import ExclusionLog, select_rows
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.ui.pages.data.draft import ARMS, CHECK, COVARIATES, OUTCOME, Draft, as_setup


class Review:
    """Runs the steps of `build_cohort` one by one, so that the page and the command line cannot disagree."""

    def __init__(self, plain: Variables, draft: Draft) -> None:
        self._draft = draft
        self.setup = _without_unfinished_orders(plain, as_setup(draft))
        self.variables = plain.edited(self.setup, self.setup.treatment)
        self.account: ExclusionLog | None = None
        self.patients: Patients | None = None
        self.cohort: Cohort | None = None
        self.reached = ARMS
        """The first step that is not complete."""
        self.fault: InputError | None = None
        self.wanted = ""
        """What that step still lacks, where nothing is wrong."""
        try:
            self.wanted = self._arms() or self._outcome() or self._covariates()
        except InputError as error:
            self.fault = error

    @cached_property
    def left_out(self) -> dict[str, str]:
        """The columns that cannot be covariates, each with the reason."""
        assert self.patients is not None
        reasons = {each.name: reason_to_leave_out(each, self.patients) for each in self.variables}
        return {name: reason for name, reason in reasons.items() if reason}

    def _arms(self) -> str:
        if not self.setup.treatment:
            return "Choose the column that holds the arm."
        arm_column(self.variables, self.setup.treatment)
        if not (self.setup.treated and self.setup.control):
            return "Choose the two arms to compare."
        self.account, self.reached = select_rows(self.variables, self.setup), OUTCOME
        return ""

    def _outcome(self) -> str:
        setup, kind = self.setup, self._draft.get("outcome_kind")
        if not setup.outcome:
            return "Choose the column that holds the outcome."
        if kind == "time" and not setup.event:
            return "Choose the column that says whether the event happened."
        if len(column := self.variables[setup.outcome]) > 1:
            if kind in ("yes_no", "time") and not setup.event_value:
                return "Say which values count as the event."
            if kind == "grades" and column.name not in setup.order:
                return "Give every grade its place."
        self.patients = find_patients(self.variables, setup)
        if not setup.better:
            return "Say what is better for the patient."
        self.reached = COVARIATES
        return ""

    def _covariates(self) -> str:
        assert self.patients is not None
        if not self.setup.covariates:
            return "Choose at least one covariate for the rules."
        self.cohort, self.reached = with_covariates(self.variables, self.setup, self.patients), CHECK
        return ""


def _without_unfinished_orders(plain: Variables, setup: Setup) -> Setup:
    """An order is given one category at a time, and counts only once it has them all."""
    variables, finished = plain.edited(setup), {}
    for name, order in setup.order.items():
        try:
            variables[name]
        except InputError:
            continue
        finished[name] = order
    return replace(setup, order=finished)
