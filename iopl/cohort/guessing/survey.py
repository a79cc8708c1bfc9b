"""Every column of the table as a possible covariate: what to suggest, and what was left untried."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.covariates import reason_to_leave_out
from iopl.cohort.guessing.post_baseline import UNKNOWN, Timeline, Timing
from iopl.cohort.guessing.timing_words import wording_of
from iopl.cohort.kinds import names_a_place
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.trial_design import TrialDesign
from iopl.cohort.variable import MOST_CATEGORIES, Variable

_MOST_CELLS = 5_000_000
_BOOKKEEPING = re.compile(
    r"^redcap|\bcomplete$|\b(sequence number|seq|window|(record|population) flag|derivation|visit|param\w*"
    r"|relative day|weights|ipw|consent\w*|eligib\w*|randomi[sz]ed|screening fail\w*|pair|block|row|index$)\b"
    r"|^(ablfl|(inc|exc) \d+)\b"
)


@dataclass(frozen=True, eq=False)
class Candidate:
    variable: Variable
    missing: float
    """The share of the patients who have no value."""
    barred: str | None = None
    """Why it cannot be a covariate, if it cannot."""
    timing: Timing = UNKNOWN
    same_as: str | None = None
    """Another column that holds the same information under other codes."""

    @property
    def is_plausible(self) -> bool:
        """Whether it could well be a baseline characteristic that is worth trying."""
        return (
            not (self.barred or self.same_as or _BOOKKEEPING.search(self.variable.wording))
            and self.timing.when in ("before", "unknown")
            and self.missing < 0.5
            and not (names_a_place(self.variable) and len(self.variable) > 10)
        )

    @property
    def is_suggested(self) -> bool:
        """Only with evidence that it was known at baseline, and if it can be read without a question."""
        if self.timing.when != "before" or not self.is_plausible:
            return False
        return not any(doubt.kind == "text" for doubt in doubts_in(self.variable))


def survey(patients: AnalysisSet) -> dict[str, Candidate]:
    """By name, in the order of the file."""
    timeline, found = Timeline(patients), {}
    for variable in patients.variables:
        candidate = Candidate(variable, float((variable.codes[patients.rows] < 0).mean()))
        if reason := reason_to_leave_out(variable, patients):
            found[variable.name] = replace(candidate, barred=reason)
        else:
            found[variable.name] = replace(candidate, timing=timeline.of(variable.name))
    return _with_copies(_with_neighbours(found), patients)


def untried(candidates: Mapping[str, Candidate], used: Collection[str]) -> list[Candidate]:
    """The plausible baseline characteristics that are not among the `used` columns, nor copies of them."""
    covered = {*used, *(candidates[name].same_as for name in used)}
    return [each for name, each in candidates.items() if each.is_plausible and name not in covered]


def untried_titles(patients: AnalysisSet, used: Collection[str]) -> tuple[str, ...]:
    if not set(patients.variables.names) - {*used, *patients.roles}:
        return ()
    return tuple(each.variable.title for each in untried(survey(_thinned(patients)), used))


def _with_neighbours(candidates: dict[str, Candidate]) -> dict[str, Candidate]:
    """Files tend to run in the order of time, so a cryptic name amid follow-up columns is doubted."""
    dated = [
        (position, each.timing.when != "before")
        for position, each in enumerate(candidates.values())
        if each.timing.when != "unknown" and not names_a_place(each.variable)
    ]
    positions, late = [position for position, _ in dated], [is_late for _, is_late in dated]
    doubt, found = Timing("doubtful", "it stands among follow-up columns"), {}
    for position, (name, each) in enumerate(candidates.items()):
        at = int(np.searchsorted(positions, position))
        around = late[max(0, at - 2) : at + 2]
        is_amid = not all(late[:at]) and not each.barred and len(around) >= 3 and all(around)
        found[name] = replace(each, timing=doubt) if is_amid and each.timing == UNKNOWN else each
    return found


def _with_copies(candidates: dict[str, Candidate], patients: AnalysisSet) -> dict[str, Candidate]:
    """Such as CDISC's RACE and RACEN, or REDCap's `dm` and `dm.factor`. If one is late, so is the other."""
    alike: dict[bytes, list[Candidate]] = defaultdict(list)
    for each in candidates.values():
        if not each.barred and len(each.variable) <= min(MOST_CATEGORIES, len(patients.rows) / 3):
            groups = pd.factorize(each.variable.codes[patients.rows])[0]
            # Two rare findings can fall on the same patients by chance.
            if len(groups) - np.bincount(groups).max() >= 5:
                alike[groups.astype(np.uint8).tobytes()].append(each)
    found = dict(candidates)
    for group in (group for group in alike.values() if len(group) > 1):
        original = max(group, key=lambda each: wording_of(each.variable.name, each.variable.label).clue)
        late = [each.timing for each in group if each.timing.when == "after"]
        for each in group:
            timing = late[0] if late and each.timing.when != "after" else each.timing
            same_as = None if each is original else original.variable.name
            found[each.variable.name] = replace(each, timing=timing, same_as=same_as)
    return found


def _thinned(patients: AnalysisSet) -> AnalysisSet:
    """A sample of a very large table, whose unused columns would otherwise take long to read."""
    variables = patients.variables
    size = _MOST_CELLS // len(variables.names)
    if len(patients.rows) <= size or patients.selection.attended is not None:
        return patients
    patients = patients.distinct
    kept = np.sort(np.random.default_rng(0).permutation(len(patients.rows))[:size])
    if len(np.unique(patients.arm[kept])) <= patients.arm.max():
        return patients
    cluster = patients.design.cluster
    return replace(
        patients,
        variables=variables.sample(patients.rows[kept]),
        rows=np.arange(len(kept)),
        arm=patients.arm[kept],
        y=patients.y[kept],
        event=None if patients.event is None else patients.event[kept],
        unadjusted=None if patients.unadjusted is None else patients.unadjusted[kept],
        design=TrialDesign(cluster=None if cluster is None else cluster[kept]),
    )
