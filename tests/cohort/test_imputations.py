import numpy as np
import pandas as pd
import pytest

from iopl.cohort.baseline_table import account_table
from tests.cohort.trial import cohort_of, refusal, trial

PATIENTS = 80


def imputed(copies=5, seed=0):
    """The data with its gaps as copy 0, then the completed copies. `who` is the true patient."""
    rng = np.random.default_rng(seed)
    data = trial(PATIENTS, seed, bmi=rng.normal(27, 4, PATIENTS).round(1), who=np.arange(PATIENTS))
    data["arm"] = rng.permutation(data["arm"])
    gaps = data.assign(**{name: data[name].mask(rng.random(PATIENTS) < 0.25) for name in ("bmi", "score")})
    filled = [
        gaps.fillna({name: pd.Series(rng.permutation(data[name])) for name in ("bmi", "score")})
        for _ in range(copies)
    ]
    return pd.concat([each.assign(m=k) for k, each in enumerate([gaps, *filled])], ignore_index=True)


def assert_pooled(cohort, truth, copies):
    assert (cohort.patients, cohort.design.imputations, len(cohort)) == (PATIENTS, copies, PATIENTS * copies)
    assert len(set(zip(cohort.design.patient, truth.iloc[cohort.rows], strict=True))) == PATIENTS
    assert len(set(zip(cohort.design.patient, cohort.design.imputation, strict=True))) == len(cohort)
    assert cohort.design.cluster is None


@pytest.mark.parametrize(
    ("number", "identifier"),
    [
        ("Imputation_", None),
        ("_Imputation_", "USUBJID"),
        ("_mi_m", "_mi_id"),
        ("_mj", "_mi"),
        (".imp", ".id"),
        ("draw", None),
        ("v1", "code"),
    ],
)
@pytest.mark.parametrize("with_original", [True, False])
@pytest.mark.parametrize("order", [["m", "who"], ["who", "m"]])
def test_stacks_are_recognised_as_each_program_writes_them(number, identifier, with_original, order):
    table = imputed().query("m > 0 or @with_original").sort_values(order, ignore_index=True)
    named = table.drop(columns=[] if identifier else "who").rename(columns={"m": number, "who": identifier})
    cohort = cohort_of(named)
    assert_pooled(cohort, table["who"], 5)
    assert cohort.warnings == cohort.design.notes
    assert f"“{number}” numbers 5 stacked imputations of the same 80 patients" in cohort.warnings[0]


@pytest.mark.parametrize("numbers", [[0, 1, 2], ["a", "b", "c"]])
def test_the_first_copy_is_kept_whatever_it_is_called(numbers):
    table = imputed(3).query("m > 0").reset_index(drop=True)
    renamed = table.assign(m=np.array(numbers)[table["m"] - 1], row=np.arange(len(table)))
    assert_pooled(cohort_of(renamed.drop(columns="who")), table["who"], 3)


def test_statas_short_style_shares_the_complete_patients():
    table = imputed()
    incomplete = table.query("m == 0").set_index("who").isna().any(axis=1)
    short = table[(table["m"] == 0) | table["who"].map(incomplete)].reset_index(drop=True)
    cohort = cohort_of(short.rename(columns={"m": "_mi_m", "who": "_mi_id"}))
    assert_pooled(cohort, short["who"], 5)
    assert cohort.y.mean() == pytest.approx(table.query("m > 0")["score"].mean())
    assert account_table(cohort)["All"][0] == str(len(short))


@pytest.mark.parametrize("number", ["Imputation_", "set"])
def test_shuffled_rows_are_matched_by_their_observed_values_or_else_one_copy_is_used(number):
    table = imputed().query("m > 0").sample(frac=1, random_state=0).rename(columns={"m": number})
    height = np.random.default_rng(1).normal(170, 9, PATIENTS).round(2)[table["who"]]
    assert_pooled(cohort_of(table.drop(columns="who").assign(height=height)), table["who"], 5)
    cohort = cohort_of(table.drop(columns="who"))
    assert (len(cohort), cohort.design.imputation) == (PATIENTS, None)
    assert set(table[number].iloc[cohort.rows]) == {1}
    assert "Only one imputation is used" in cohort.warnings[0]


def test_the_user_has_the_last_word():
    table = imputed().rename(columns={"m": ".imp", "who": ".id"})
    assert cohort_of(table, imputation=".imp").warnings == ()
    assert cohort_of(table, imputation="none").design.imputation is None
    assert len(cohort_of(table, where=".imp=2")) == PATIENTS
    assert len(cohort_of(table, where=".imp=0")) == table["score"][:PATIENTS].count()
    assert refusal(table, imputation="bmi")[0] == "imputation"


@pytest.mark.parametrize("seed", range(5))
def test_balanced_blocks_and_repeated_measures_are_no_imputations(seed):
    rng = np.random.default_rng(seed)
    blocks = trial(240, seed, block=np.repeat(np.arange(4), 60), score=[0, 1])
    assert cohort_of(blocks).design.notes == cohort_of(blocks).warnings == ()
    once = trial(80, seed, id=np.arange(80))
    measured = pd.concat([once.assign(k=k, score=rng.normal(size=80)) for k in (1, 2, 3)])
    later = pd.concat([once.assign(k=k, score=once["score"] + k * (once["age"] > 60)) for k in (1, 2, 3)])
    for table in (measured, later):
        cohort = cohort_of(table)
        assert (cohort.design.imputation, cohort.patients) == (None, 80)


@pytest.mark.parametrize("seed", range(3))
def test_copies_without_any_number_are_warned_of(seed):
    for table in (
        pd.concat([trial(150, seed)] * 2).assign(row=np.arange(300)),
        pd.concat([trial(60, seed, bmi=np.arange(60) * 0.3)] * 3).assign(score=np.arange(180) / 7),
        imputed(seed=seed).query("m > 0").drop(columns=["m", "who"]),
    ):
        assert any("repeat an earlier row" in warning for warning in cohort_of(table).warnings)


@pytest.mark.parametrize("rows", [100, 1000, 20_000])
def test_a_few_discrete_columns_repeat_by_chance(rows):
    rng = np.random.default_rng(rows)
    table = trial(rows, score=[0, 0, 0, 1], **{f"flag{k}": rng.random(rows) < 0.04 for k in range(8)})
    table = table.assign(born=2020 - table["age"], old=table["age"] > 65, male=table["sex"] == "male")
    assert (
        cohort_of(table).warnings
        == cohort_of(table.drop(columns=["born", "age"]), covariates="sex").warnings
        == ()
    )


@pytest.mark.parametrize("copies", [5, 20, 50])
def test_a_measurement_is_no_copy_of_the_arm_however_often_its_rows_repeat(copies):
    stack = imputed(copies)
    marker = np.random.default_rng(0).normal(size=PATIENTS)[stack["who"]]
    stack = stack.assign(marker=marker, dose=10 * (stack["arm"] == stack["arm"][0]))
    cohort = cohort_of(stack, imputation="m", patient_id="who", covariates="marker,dose")
    assert [column.name for column in cohort.columns] == ["marker"]
