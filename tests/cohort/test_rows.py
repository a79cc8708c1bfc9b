import numpy as np
import pandas as pd
import pytest

from iopl.cohort.baseline_table import account_table, baseline_table
from iopl.policy import Arm
from tests.cohort.trial import cohort_of, refusal, trial


@pytest.mark.parametrize(
    ("values", "treated", "control", "expected"),
    [
        ([2.0, 0.0], "2", 0, (2, 0)),
        ([0.5, 1.5], 0.5, "1.50", (0.5, 1.5)),
        (["2", "0"], 2, 0, ("2", "0")),
        (["None", "Drug, low dose"], "drug, low dose", "NONE", ("Drug, low dose", "None")),
        ([True, False], True, 0, (1, 0)),
    ],
)
def test_an_arm_keeps_the_value_that_the_data_has(values, treated, control, expected):
    table = trial(arm=values)
    cohort = cohort_of(table, treated=treated, control=control)
    found = tuple(arm.value for arm in reversed(cohort.arms))
    assert found == expected
    assert list(map(type, found)) == list(map(type, expected))
    assert (cohort.arm == (table["arm"] == expected[0])).all()


def test_labelled_arms_are_pooled_by_code_or_label():
    table = trial(arm=[0, 1, 2, 3])
    table.attrs["value_labels"] = {"arm": {"0": "Placebo", "1": "Low", "2": "High"}}
    cohort = cohort_of(table, treated="high,1", control=0, control_name="Usual care")
    assert cohort.arms[::-1] == (Arm(2, "High or Low"), Arm(0, "Usual care"))
    assert (cohort.arm.sum(), len(cohort)) == (100, 150)


def test_a_missing_code_for_every_column_spares_the_arm():
    assert len(cohort_of(trial(arm=[-1, 1]), treated=1, control=-1, missing=-1)) == 200


@pytest.mark.parametrize(
    ("table", "options", "field", "words"),
    [
        (trial().head(0), {}, "file", "no rows"),
        (trial(), {"outcome": "scor"}, "outcome", "Did you mean “score”"),
        (trial(), {"covariates": "age,zzz"}, "covariates", "The columns are “arm”"),
        (trial(), {"units": "zzz=kg"}, "units", "no column “zzz”"),
        (trial(AGE=1), {"covariates": "Age"}, "covariates", "could be “age” or “AGE”"),
        (trial(arm="drug"), {}, "treatment", "only one arm"),
        (trial(), {"treated": "pill"}, "treated", "It holds “drug” and “placebo”"),
        (trial(), {"control": "DRUG"}, "control", "both the treatment and the control"),
        (trial(), {"treated_name": "Placebo"}, "control_name", "Both arms are called"),
        (trial(), {"outcome": "arm"}, "outcome", "both the arm and the outcome"),
        (trial(), {"where": "arm=drug"}, "where", "No patient is left in the arm “placebo”"),
        (trial(), {"where": "age>old"}, "where", "one number"),
        (trial(), {"repeats": "first"}, "patient_id", "identifies a patient"),
    ],
)
def test_a_mistake_names_the_option_at_fault(table, options, field, words):
    found, message = refusal(table, **options)
    assert found == field
    assert words in message


@pytest.mark.parametrize("seed", range(5))
def test_every_row_is_accounted_for(seed):
    table = trial(300, seed, arm=["drug", "placebo", "other", None], site=["A", "B", "C"])
    table["score"] = table["score"].mask(np.random.default_rng(seed).random(300) < 0.05)
    table.index = table.index[::-1] * 3
    cohort = cohort_of(table, where=["age>=40", "site!=c"])
    passing = (table["age"] >= 40) & (table["site"] != "C")
    kept = passing & table["arm"].isin(["drug", "placebo"]) & table["score"].notna()
    assert cohort.rows.tolist() == np.flatnonzero(kept).tolist()
    assert cohort.y.tolist() == table["score"][kept].tolist()
    account = account_table(cohort).set_index("Rows").astype(int)
    assert account.iloc[0].tolist() == account.iloc[1:].sum().tolist() == [75, 75, 150, 300]
    assert account.loc["Excluded: arm not recorded", "All"] == (passing & table["arm"].isna()).sum()


def test_the_baseline_table_has_each_arm_and_its_missing_values():
    table = pd.DataFrame(
        {
            "arm": ["drug"] * 4 + ["placebo"] * 4,
            "age": [10, 20, 30, None, 20, 20, 40, 40],
            "smoker": [1, 0, 0, 0, 1, 1, 0, 0],
            "score": [1, 2, 3, 4, 2, 3, 1, 5],
        }
    )
    shown = baseline_table(cohort_of(table, covariates="age", adjust_for="smoker", units="age=years"))
    assert list(shown) == ["Characteristic", "drug (n = 4)", "placebo (n = 4)"]
    assert shown.to_numpy().tolist() == [
        ["age, years, mean (SD)", "20.0 (10.0)", "30.0 (11.5)"],
        ["age: not recorded", "1 (25%)", "0 (0%)"],
        ["smoker: yes", "1 (25%)", "2 (50%)"],
    ]


def test_repeated_patients_are_pointed_out_and_can_be_settled():
    table = trial(PatientID=np.arange(200) % 100 + 5000)
    assert "100 patients with more than one row" in cohort_of(table).warnings[0]
    for repeats, rows in (("first", range(100)), ("last", range(100, 200)), ("keep", range(200))):
        cohort = cohort_of(table, repeats=repeats)
        assert (cohort.rows.tolist(), cohort.warnings) == (list(rows), ())


def test_a_repeated_surgeon_is_no_repeated_patient():
    assert cohort_of(trial(surgeon_id=list(range(25)))).warnings == ()


@pytest.mark.parametrize(
    ("drug", "placebo", "words"), [(4, 6, None), (15, 14, "That is many"), (14, 1, "uneven between the arms")]
)
def test_missing_outcomes_warn_when_many_or_lopsided(drug, placebo, words):
    table = trial()
    table.loc[[*range(0, 2 * drug, 2), *range(1, 2 * placebo, 2)], "score"] = np.nan
    cohort = cohort_of(table)
    assert [(e.reason, *e.by_arm[::-1]) for e in cohort.exclusions] == [
        ("Outcome not recorded", drug, placebo)
    ]
    assert [words in warning for warning in cohort.warnings] == ([True] if words else [])
