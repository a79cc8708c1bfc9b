"""How far the choices so far get towards a cohort, and what stands in the way."""

from dataclasses import replace

import numpy as np

from iopl.cohort.analysis_set import AnalysisSet, find_analysis_set
from iopl.cohort.build import with_covariates
from iopl.cohort.cohort import Cohort
from iopl.cohort.guessing.follow_up import patient_intervals
from iopl.cohort.outcomes.dates import holds_dates, needs_date_order
from iopl.cohort.outcomes.values import without_unknown
from iopl.cohort.rows.arms import arm_column
from iopl.cohort.rows.design import find_design
from iopl.cohort.rows.layout import RowLayout, find_layout
from iopl.cohort.rows.selection import Selection, select_rows
from iopl.cohort.rows.visit_names import could_name_visits
from iopl.cohort.rows.visits import Visits
from iopl.cohort.setup import Setup, is_off
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.ui.pages.data import further_draft
from iopl.ui.pages.data.draft import ARMS, CHECK, COVARIATES, OUTCOME, OVER_TIME, Draft, as_setup, filters

_OF_THE_DESIGN = ("cluster", "imputation", "strata", "weights")


class Review:
    """Runs the steps of `build_cohort` one by one, so that the page and the command line cannot disagree."""

    def __init__(self, plain: Variables, draft: Draft) -> None:
        self._draft = draft
        self.setup = _without_unfinished_orders(plain, as_setup(draft))
        self.whole = plain.edited(self.setup, self.setup.treatment)
        """Every row of the table, with the edits."""
        self.layout: RowLayout | None = None
        self.selection: Selection | None = None
        self.patients: AnalysisSet | None = None
        self.cohort: Cohort | None = None
        self.intervals: tuple[str, str] | None = None
        """The start and stop columns, in a table with several rows of follow-up for a patient."""
        self.design_notes: list[str] = []
        self.main_warnings: list[str] = []
        """Those of `patients` that are about the main outcome."""
        self.reached = ARMS
        """The first step that is not complete."""
        self.fault: InputError | None = None
        self.wanted = ""
        """What that step still lacks, where nothing is wrong."""
        try:
            self.wanted = self._arms() or self._outcome() or self._covariates()
        except InputError as error:
            self.fault = error
            self.reached = ARMS if error.field in _OF_THE_DESIGN else self.reached

    @property
    def variables(self) -> Variables:
        """Where the covariates are read. Once there are `patients`, their `rows` are positions in these."""
        return self.whole if self.patients is None else self.patients.variables

    @property
    def visits(self) -> Visits | None:
        """The visits to choose the outcome's from, in a table with a row for each."""
        return self.layout.visits if self.layout and self.setup.visit else None

    @property
    def rows_settled(self) -> bool:
        """With a row for each visit, whether it is known which row holds each patient's outcome."""
        repeated = self.selection is not None and self.selection.repeated and not self.setup.repeats
        return bool(self.setup.outcome_visit and not repeated)

    def _arms(self) -> str:
        if not self.setup.treatment:
            return "Choose the column that holds the arm."
        arm_column(self.whole, self.setup.treatment)
        self.layout = find_layout(self.whole, self.setup)
        has_arms = self.setup.arms or (self.setup.treated and self.setup.control)
        if has_arms:
            self.intervals = patient_intervals(self.layout, self.setup)
        setup = self.setup = self._with_visits(self.layout)
        if not has_arms:
            return "Choose the arms to compare."
        # The outcome decides which of a patient's visits is used, and who needs a weight.
        early = replace(setup, outcome="", outcome_visit=None, repeats=None) if self.visits else setup
        selection = self.selection = select_rows(self.layout, early)
        rows = np.flatnonzero(selection.log.kept)
        design, _ = find_design(selection, replace(early, weights=None, repeats="keep"), rows)
        elsewhere = (selection.repeats_sentence, selection.visit_note or selection.repeats_sentence)
        self.design_notes = [note for note in design.notes if not note.startswith(elsewhere)]
        if selection.repeated and not (setup.repeats or self.visits or self.intervals):
            return "Say which row to use for each patient."
        if any("column" in rule and "values" not in rule for rule in filters(self._draft).values()):
            return "Finish the filter, or remove it."
        self.reached = OUTCOME
        return ""

    def _with_visits(self, layout: RowLayout) -> Setup:
        """The set-up with the recognised visit column, unless the rows have been settled in another way."""
        setup, visits = self.setup, layout.visits
        if visits is None or is_off(setup.visit) or self.intervals:
            return setup
        filtered = any(could_name_visits(self.whole.get(rule.column, "where")) for rule in setup.where)
        if not (setup.visit or setup.outcome_visit) and (filtered or setup.repeats):
            return setup
        later = np.unique(visits.column.codes[~visits.early & visits.column.recorded])
        only = visits.column.text(int(later[0])) if len(later) == 1 else None
        return replace(setup, visit=visits.column.name, outcome_visit=setup.outcome_visit or only)

    def _outcome(self) -> str:
        setup = self.setup
        assert self.layout is not None
        if not setup.outcome:
            return "Choose the column that holds the outcome."
        if self.visits:
            if not setup.outcome_visit:
                return "Choose the visit that holds the outcome."
            self.selection = select_rows(self.layout, setup)
            if not self.rows_settled:
                return "Say which row holds the outcome."
        if self.intervals and not setup.repeats and self._draft.get("outcome_kind") not in OVER_TIME:
            return "Say which row to use for each patient, or choose a time to an event or a count."
        if lacking := self._lacking_for_outcome(setup, self._draft.get("outcome_kind")):
            return lacking
        assert self.selection is not None
        # The main outcome is read alone first, so that its figures stay while a further one is unfinished.
        alone = replace(setup, harms={}, benefits={}, outcome_options={})
        self.patients = find_analysis_set(self.selection, alone)
        self.main_warnings = self.patients.warnings
        if doubtful := self._doubtful_outcome():
            return f"Say whether “{doubtful}” is a real value."
        if not setup.better:
            return "Say what is better for the patient."
        if lacking := self._further_outcomes(self.selection):
            return lacking
        self.reached = COVARIATES
        return ""

    def _further_outcomes(self, selection: Selection) -> str:
        entries = further_draft.entries(self._draft)
        for number, entry in entries.items():
            if not (name := entry.get("outcome")):
                return "Choose the column of the further outcome, or remove it."
            own = as_setup(further_draft.as_main(self._draft, number))
            own = replace(own, order=self.setup.order)
            if lacking := self._lacking_for_outcome(own, entry.get("outcome_kind")):
                return f"For “{name}”: {lacking}"
            if not entry.get("role"):
                return f"Say whether “{name}” is a harm or a benefit."
        if entries:
            try:
                self.patients = find_analysis_set(selection, self.setup)
            except InputError as error:  # Or it would stand under the main outcome's control of that name.
                raise InputError(str(error), "harms") from error
        for entry in entries.values():
            if entry.get("refused") is not None:
                return f"The weight of “{entry['outcome']}” needs a number above 0, or none."
        return ""

    def _lacking_for_outcome(self, setup: Setup, kind: str | None) -> str:
        column = self.whole[setup.outcome]
        if kind == "count" and not setup.exposure:
            return "Choose the column that holds the time at risk."
        if kind == "time":
            if not setup.start and holds_dates(column):
                return "Choose the date on which follow-up began."
            if setup.start and not setup.date_order and needs_date_order(self.whole[setup.start], column):
                return "Say how the dates are written."
            if not setup.event:
                return "Choose the column that says whether the event happened."
        if len(column) > 1:
            if kind in ("yes_no", "time") and not (setup.event_value or setup.censored_value):
                return "Say which values count as the event."
            if kind == "grades" and column.name not in setup.order:
                return "Give every grade its place."
        return ""

    def _doubtful_outcome(self) -> str | None:
        """A likely missing code, such as 999, that the user must settle before leaving the outcome step."""
        assert self.patients is not None
        measured = self._draft.get("outcome_kind") in ("measurement", "time") and not self.setup.start
        if not measured or self._draft.get("furthest", 0) > OUTCOME:
            return None
        column = self.patients.selection.outcome_variables[self.setup.outcome].among(self.patients.rows)
        doubts = doubts_in(without_unknown(column)[0], as_number=True)
        return next((doubt.value for doubt in doubts if doubt.kind == "code"), None)

    def _covariates(self) -> str:
        assert self.patients is not None
        if not self.setup.covariates:
            return "Choose at least one covariate for the rules."
        self.cohort, self.reached = with_covariates(self.whole, self.setup, self.patients), CHECK
        return ""


def _without_unfinished_orders(plain: Variables, setup: Setup) -> Setup:
    """The set-up without any order of categories that the user has not finished."""
    variables, finished = plain.edited(setup), {}
    for name, order in setup.order.items():
        try:
            variables[name]
        except InputError:
            continue
        finished[name] = order
    return replace(setup, order=finished)
