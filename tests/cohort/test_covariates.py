import numpy as np
import pandas as pd
import pytest

from iopl.datasets.examples import EXAMPLES, blood_pressure_trial
from iopl.policy import Categories
from iopl.policy.condition import in_words
from tests.cohort.trial import cohort_of, column_of, refusal, trial

AGES = list(range(30, 80))


@pytest.mark.parametrize(
    ("values", "kind", "levels"),
    [
        ([1, 2, 3], "number", ()),
        (["1.5", " 2", "3", "NA", "."], "number", ()),
        ([3.5, 7], "category", ("3.5", "7")),
        (["site 10", "Site 2", "Site 2", "SITE  2 "], "category", ("Site 2", "site 10")),
        (["01", "02", "10"], "category", ("01", "02", "10")),
        (["severe", "None", "mild"], "ordered", ("None", "mild", "severe")),
        ([">80", "65-80", "<65"], "ordered", ("<65", "65-80", ">80")),
        (["Stage IV", "Stage IIb", "Stage I"], "ordered", ("Stage I", "Stage IIb", "Stage IV")),
    ],
)
def test_the_kind_of_a_column(values, kind, levels):
    column, warnings = column_of(values)
    assert (column.kind, column.levels, warnings) == (kind, levels, "")


def test_the_user_overrides_the_kind():
    assert column_of([1, 2, 3], kinds="x=category")[0].levels == ("1", "2", "3")
    assert column_of([0, 1], kinds="X=number")[0].high == 1
    assert column_of(["b", "c", "a"], order="x=c,unseen,a,b")[0].levels == ("c", "a", "b")
    assert column_of(list(range(200)), kinds="x=number")[0].high == 199


@pytest.mark.parametrize("values", [[0, 1], [False, True], ["N", "Y"]])
def test_two_values_read_as_yes_and_no(values):
    column, _ = column_of(values, rename="x=Haemophilia")
    assert in_words(Categories("x", column.levels[1:]), column) == "Haemophilia is yes"


def test_codes_for_sex_are_not_called_yes_and_no():
    assert cohort_of(trial(sex=[0, 1])).columns[1].level_labels == {}


def test_labels_and_units_come_from_the_file_and_are_told_apart():
    table = trial(a=AGES, b=AGES)
    table.attrs["labels"] = {"age": "Age at entry (years)", "a": "Weight", "b": "Weight"}
    columns = cohort_of(table, covariates="Age at entry (years),a,b").columns
    assert [(c.name, c.title, c.unit) for c in columns] == [
        ("age", "Age at entry", "years"),
        ("a", "Weight (a)", ""),
        ("b", "Weight (b)", ""),
    ]


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("x", 1, "the same for every patient"),
        ("x", np.nan, "no values"),
        ("pidnum", np.arange(200) * 7, "identifier"),
        ("x", np.arange(200) + 1, "identifier"),
        ("x", [f"AB-{i:04d}" for i in range(200)], "identifier"),
        ("x", pd.date_range("2020", periods=200), "dates"),
        ("x", ["2020-01-31", "2021-02-01"], "dates"),
        ("x", ["31JAN2020", "1/2/21", "Mar 3, 2020"], "dates"),
        ("visit_date", [20240131, 20240201, 20240305], "dates"),
        ("x", [f"seen by doctor {i}" for i in range(150)], "free text"),
        ("dose", np.resize([2, 0], 200), "copy of the arm"),
        ("dose", np.resize([50, np.nan], 200), "copy of the arm"),
        ("dose", np.resize([1, 0], 200) * np.linspace(10, 20, 200), "copy of the arm"),
        ("score", trial()["score"], "the outcome"),
    ],
)
def test_a_useless_covariate_is_left_out_with_its_reason(name, values, reason):
    table = trial(**{name: values})
    cohort = cohort_of(table, covariates=["age", name])
    assert list(cohort.covariates) == ["age"]
    assert [f"“{name}” was left out" in w and reason in w for w in cohort.warnings] == [True]
    assert reason in refusal(table, covariates=name)[1]


def test_covariates_for_adjustment_are_kept_from_the_rules():
    cohort = cohort_of(trial(), adjust_for="SEX")
    assert [[c.name for c in each] for each in (cohort.columns, cohort.adjust_columns)] == [["age"], ["sex"]]
    assert list(cohort.covariates) == ["age", "sex"]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([*AGES, -1], "-1"),
        ([*AGES, 999], "999"),
        ([*AGES, *[99] * 5], "99"),
        ([1, 2, 3, 9], "9"),
        ([-3.5, 0, 2.5, 4, -999], "-999"),
        (["Y", "N", "U"], "U"),
        (["north", "south", "Unknown"], "Unknown"),
    ],
)
def test_a_likely_missing_code_is_pointed_out_until_it_is_settled(values, code):
    assert f"“{code}”" in column_of(values)[1]
    column, warnings = column_of(values, missing={"x": code})
    assert (column.optional, column.recode, warnings) == (True, {code: None}, "")
    column, warnings = column_of(values, genuine={"x": code})
    assert (column.optional, warnings) == (False, "")


@pytest.mark.parametrize(
    "values",
    [[*range(10)], [*range(60, 100)], [-1, 1], [-1, 0, 1], [*range(-3, 4)], ["F", "D", "U"], ["+", "-"]],
)
def test_ordinary_values_raise_no_alarm(values):
    assert column_of(values)[1] == ""


def test_text_among_numbers():
    column, warnings = column_of([1, 2, 8, ">8", "not done"])
    assert (column.high, column.recode) == (9, {">8": "9", "not done": None})
    assert "“>8” (40 rows) was read as 9" in warnings
    assert column_of([1, 2, 8, ">8"], replace="x:>8=12")[0].high == 12
    assert column_of([0.7, 1.2, 3, "<0.5"])[0].low == 0.5
    assert "“abc” among its numbers" in column_of([70, 80, 90, 100] * 10 + ["abc"])[1]
    field, message = refusal(trial(x=[*AGES, "forty"]), adjust_for="x")
    assert (field, "“forty”" in message) == ("adjust_for", True)


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("weight_week12", lambda t: AGES, "its name suggests"),
        ("x", lambda t: np.exp(t["score"] / 10), "gives away the outcome"),
        ("x", lambda t: t["age"] + 20 * (t["arm"] == "drug"), "If it was measured after baseline"),
        ("bmi", lambda t: t["age"] + 20 * (t["arm"] == "drug"), "trial. If the arms were not assigned"),
    ],
)
def test_a_covariate_from_after_baseline_is_kept_with_a_warning(name, make, words):
    cohort = cohort_of(trial(**{name: make(trial())}), covariates=name)
    assert [words in warning for warning in cohort.warnings] == [True]


def test_a_value_recorded_only_after_the_event_gives_it_away():
    table = trial(600, score=[0, 0, 0, 1], x=[None, None, None, "heart", "lung"])
    table["x"] = table["x"].where(table["score"] == 1)
    assert "gives away the outcome" in cohort_of(table, covariates="x").warnings[0]


@pytest.mark.parametrize(
    "name",
    ["postmenopausal", "post_code", "T2D", "walk_6m", "history_of_relapse", "lipid", "PT", "hba1c", "cd4"],
)
def test_baseline_names_raise_no_alarm(name):
    assert cohort_of(trial(**{name: AGES}), covariates=name).warnings == ()


def test_imbalance_is_expected_in_an_observational_study():
    table = trial(age=trial()["age"] + np.resize([20, 0], 200))
    assert cohort_of(table, observational=True).warnings == ()


def test_clean_trials_raise_no_alarm():
    options = vars(EXAMPLES["simulated"].setup)
    for seed in range(12):
        assert cohort_of(blood_pressure_trial(300 + 80 * seed, seed), **options).warnings == ()


@pytest.mark.parametrize("seed", range(10))
def test_case_and_spaces_change_nothing_and_a_policy_reads_the_raw_table_alike(seed):
    rng = np.random.default_rng(seed)
    clean = trial(
        seed=seed,
        grade=["mild", "severe", "none", None],
        inj=["1", "2", "5", ">8", "-1"],
        flag=["y", "n", "u"],
    )
    messy = clean.copy()
    for name in ("arm", "sex", "grade", "inj", "flag"):
        spoil = rng.choice([str.upper, str.title, "{} ".format, " {}".format, str], len(clean))
        messy[name] = [
            f(value) if isinstance(value, str) else " " for f, value in zip(spoil, clean[name], strict=True)
        ]
    messy.columns = [f" {name.upper()} " for name in messy]
    options = {"covariates": "age,sex,grade,inj,flag", "missing": [-1, "flag=U"]}
    expected, found = cohort_of(clean, **options), cohort_of(messy, **options)
    assert len(found) == len(clean)
    assert (found.arm == expected.arm).all()
    for column, twin in zip(found.columns, expected.columns, strict=True):
        values = expected.covariates[twin.name]
        numbers = values if twin.kind == "number" else values.cat.codes.where(values.notna())
        assert (column.kind, column.optional) == (twin.kind, bool(values.isna().any()))
        for source in (messy[column.name], clean[twin.name], found.covariates[column.name]):
            np.testing.assert_array_equal(column.read(source).values, numbers)
