import numpy as np
import pandas as pd
import pytest

from iopl.cohort.baseline_table import account_table, baseline_table
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from tests.cohort.trial import OPTIONS, cohort_of, refusal, trial

LISTED = {"treated": None, "control": None}


def test_arms_are_listed_with_the_reference_first():
    table = trial(arm=[0, 1, 2, 3, 4])
    table.attrs["value_labels"] = {"arm": {"1": "Drug, low"}}
    cohort = cohort_of(table, **LISTED, arms="2,drug, low,0,3", value_labels="arm:2=Usual care")
    assert [(arm.value, arm.name) for arm in cohort.arms] == [
        (2, "Usual care"),
        (1, "Drug, low"),
        (0, "0"),
        (3, "3"),
    ]
    assert np.array([2, 1, 0, 3])[cohort.arm].tolist() == table["arm"][table["arm"] < 4].tolist()
    assert account_table(cohort).iloc[-1].tolist() == ["Analysed", "40", "40", "40", "40", "0", "160"]
    shown = baseline_table(cohort)
    assert shown.columns[-1] == "Usual care (n = 40)"
    assert float(shown.iloc[0, -1].split()[0]) == pytest.approx(
        table["age"][table["arm"] == 2].mean(), abs=0.05
    )


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"arms": "0"}, "arms", "from 2 to 6"),
        ({"arms": "0,1,2,3,4,5,6"}, "arms", "got 7"),
        ({"arms": "0,1,1.0"}, "arms", "listed twice"),
        ({"arms": "0,9"}, "arms", "no value “9”"),
        ({"arms": "0,1", "treated": 1}, "arms", "not both"),
        ({"arms": "0,1,2", "treated_name": "A"}, "treated_name", "value labels"),
        ({"arms": "0,1,2", "where": "arm!=2"}, "where", "in the arm “2”"),
    ],
)
def test_a_wrong_list_of_arms_is_refused(options, field, words):
    found, message = refusal(trial(arm=list(range(7))), **LISTED | options)
    assert (found, words in message) == (field, True)


def test_strata_are_the_combinations_of_their_columns():
    table = trial(region=["N", "S", None])
    design = cohort_of(table, strata="region,sex").design
    assert len(set(zip(design.stratum, table["region"].fillna(""), table["sex"], strict=True))) == 6
    assert (set(design.stratum), design.sources) == (set(range(6)), {"stratum": "region and sex"})


def test_a_stratum_needs_every_arm():
    table = trial(region=["N", "S"])
    table.loc[[0, 2], "region"] = "W"
    assert "where region is W nobody is in the arm “placebo”" in refusal(table, strata="region")[1]


def test_weights_are_checked_only_for_patients_who_are_analysed():
    table = trial(w=[1.0, 3.0])
    table.loc[0, ["w", "score"]] = np.nan
    table.loc[1, "w"] = 0
    cohort = cohort_of(table, weights="w")
    assert cohort.design.weight.tolist() == table["w"][2:].tolist()
    assert [each.reason for each in cohort.exclusions] == ["Weight of 0", "Outcome not recorded"]
    assert "as precise as about" in cohort_of(trial(w=[1] * 49 + [500]), weights="w").warnings[0]


@pytest.mark.parametrize(
    ("value", "words"),
    [(-2, "negative in"), (None, "not recorded in"), ("heavy", "“heavy”"), (np.inf, "“inf”")],
)
def test_a_wrong_weight_is_refused(value, words):
    field, message = refusal(trial(w=[*range(1, 20), value]), weights="w")
    assert (field, words in message) == ("weights", True)


@pytest.mark.parametrize("repeats", [None, "keep"])
def test_a_patients_rows_stay_together(repeats):
    table = trial(subject=np.arange(200) % 50 + 1.0, eye=np.arange(200) // 50)
    table.loc[:1, "subject"] = np.nan
    cohort = cohort_of(table, repeats=repeats)
    assert cohort.patients == 52
    assert len(set(zip(cohort.design.patient[2:], table["subject"][2:], strict=True))) == 50
    assert ["“eye” tells them apart" in warning for warning in cohort.warnings] == [True] * (repeats is None)


def test_an_identifier_under_any_name_is_told_from_a_family_by_age_and_sex():
    patients = trial(100)
    patients.insert(0, "Kennung", np.arange(100) + 500)
    twice = pd.concat([patients, patients.assign(score=trial(100, 1)["score"])])
    assert cohort_of(twice).design.sources == {"patient": "Kennung"}
    relatives = pd.concat([patients, trial(100, 1).assign(Kennung=patients["Kennung"])])
    assert cohort_of(relatives).design.sources == {"cluster": "Kennung"}


def test_pooled_studies_are_not_patients():
    assert cohort_of(trial(600, study_id=list(range(12)))).patients == 600


def test_a_cohort_can_do_without_covariates_and_knows_its_source():
    table = trial(age=50)
    table.attrs |= {"source": "trial.csv", "simulated": True}
    for covariates in (None, "age"):
        setup = Setup.of(require_covariates=False, **OPTIONS | {"covariates": covariates})
        cohort = build_cohort(table, setup, require_covariates=False)
        assert (cohort.covariates.shape, cohort.source, cohort.simulated) == ((200, 0), "trial.csv", True)
