from dataclasses import fields, replace

import pytest

from iopl.cli import fit
from iopl.cohort.build import build_cohort
from iopl.cohort.option_parsing import Filter
from iopl.cohort.setup import Setup
from iopl.question import Question
from iopl.report.choices import analysis_name, differences, setting_rows
from iopl.report.command import fit_arguments
from iopl.report.trial_source import TrialSource
from iopl.settings import DESCRIPTIONS, Settings
from tests.cohort.trial import OPTIONS, trial
from tests.trials import small_result

OTHER_VALUES = {
    "method": ("ips", "Weighting (IPS)"),
    "rules": (2, "2"),
    "penalty": (0.01, "1 in 100"),
    "max_conditions": (None, "No limit"),
    "min_patients": (40, "40"),
    "min_benefit": (0.05, "5 in 100"),
    "costly_arm": ("control", "placebo"),
    "outcome_model": ("forest", "Random forest"),
    "solver": ("highs", "HiGHS (free)"),
    "time_limit": (30.0, "30"),
    "seed": (7, "7"),
    "smoothing": ("off", "Not smoothed"),
    "max_share": (0.3, "30%"),
}


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_a_setting_that_differs_is_listed_alone_and_repeated_by_the_command(name):
    (value, words), result = OTHER_VALUES[name], small_result("binary")
    other = replace(result, settings=replace(result.settings, **{name: value}))
    assert differences([result, other])[1] == {DESCRIPTIONS[name].label: words}
    options = fit_arguments(other.setup, other.settings, TrialSource("trial"))
    given = fit.command.make_context(
        "fit", ["trial.csv", *(word for each in options for word in each)]
    ).params
    assert Settings(**{each: given[each] for each in DESCRIPTIONS}) == other.settings


def test_further_outcomes_and_their_weights_tell_analyses_apart():
    setups = [Setup.of(**OPTIONS, harms={"bleed": weight}) for weight in (0.5, None)]
    cohorts = [build_cohort(trial(bleed=[0, 1]), setup) for setup in setups]
    weighed, shown = (analysis_name(Question.of(*each), {}, {}) for each in zip(cohorts, setups, strict=True))
    assert weighed.endswith("bleed weighs 0.5)") and shown.endswith("showing bleed)")
    results = [replace(small_result(), setup=s, cohort=c) for s, c in zip(setups, cohorts, strict=True)]
    assert differences(results) == [
        {"Harms": "bleed (1 patient with bleed weighs as 0.5 of “score”)"},
        {"Harms": "bleed (no weight)"},
    ]


def test_every_setting_has_a_row_of_its_own():
    assert len(setting_rows(small_result().question)) == len(fields(Settings))


@pytest.mark.parametrize(
    ("change", "listed"),
    [
        ({}, {}),
        ({"adjust_for": ("age",)}, {"Also adjusted for": "age"}),
        ({"where": (Filter("age", ">", ("0",)),)}, {"Filters": "age>0"}),
        ({"strata": ("smoker",)}, {"Strata": "smoker"}),
        ({"missing": {"age": ("99",)}}, {"Values read as missing": "age=99"}),
    ],
)
def test_a_part_of_the_question_that_differs_is_listed(change, listed):
    result = small_result()
    assert differences([result, replace(result, setup=replace(result.setup, **change))])[1] == listed
