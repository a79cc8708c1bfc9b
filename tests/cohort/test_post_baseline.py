"""Which columns are taken for baseline values, and which for follow-up."""

import numpy as np
import pandas as pd
import pytest

from iopl.cohort.analysis_set import find_analysis_set
from iopl.cohort.guessing import survey as surveying
from iopl.cohort.guessing.survey import survey
from iopl.cohort.guessing.timing_words import wording_of
from iopl.cohort.rows.layout import find_layout
from iopl.cohort.rows.selection import select_rows
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.io import read_table
from tests.cohort.trial import OPTIONS, cohort_of, trial

N = 400


def surveyed(table, **options):
    setup = Setup.of(**(OPTIONS | options))
    layout = find_layout(Variables(table).edited(setup, setup.treatment), setup)
    return survey(find_analysis_set(select_rows(layout, setup), setup))


def suggested(candidates):
    return [name for name, each in candidates.items() if each.is_suggested]


def late(candidates):
    return [name for name, each in candidates.items() if each.timing.when == "after"]


def visits(names, seed=0, loss=0.0, correlation=0.7):
    """A measurement that is repeated, with this share of the patients leaving before each later visit."""
    rng = np.random.default_rng(seed + 100)
    level, stays, columns = rng.normal(size=N), np.ones(N, dtype=bool), {}
    for name in names:
        values = 80 + 10 * (correlation**0.5 * level + (1 - correlation) ** 0.5 * rng.normal(size=N))
        columns[name] = np.where(stays, values.round(1), np.nan)
        stays = stays & (rng.random(N) > loss)
    return columns


@pytest.mark.parametrize(
    "title",
    [
        *(
            "Worst pain in the last 7 days, 12mo",
            "Falls in the past month (week 6)",
            "History of falls, 12 months",
        ),
        *("Change from baseline in HbA1c", "Post-baseline weight", "Days since randomisation", "sbp_wk12"),
        *(
            "Admitted since last visit",
            "pre_dose_glucose_week4",
            "Weight before discharge",
            "bmi_fu",
            "qol_6m",
        ),
        *("Age at death", "m12_weight", "Initial response", "Smoking at six months", "phq9_eot", "PCHG"),
        *("Weight 6 months after baseline", "Gewicht Woche 12", "eq5d_1yr", "hba1c_visit3", "nihss_d90"),
    ],
)
def test_titles_of_follow_up(title):
    assert wording_of(title).clue.is_late


@pytest.mark.parametrize(
    "title",
    [
        *("Worst pain in the last 7 days, baseline", "Falls in the 12 months before randomisation", "sbp_bl"),
        *(
            "history_of_relapse",
            "Weight at baseline (visit 2)",
            "Years since diagnosis",
            "WEIGHTBL",
            "pain_t0",
        ),
        *("Exacerbations in the previous 12 months", "NIHSS on admission", "Prior stroke within 6 months"),
        *("Baseline 6 minute walk", "Baseline BMI (kg/m2)", "Age (years)", "Baseline EQ-5D"),
    ],
)
def test_titles_of_baseline(title):
    assert wording_of(title).clue.is_early


@pytest.mark.parametrize(
    "title",
    [
        *("Admitted in the past 6 months", "Pain in the last week", "ICU admission", "pre_eclampsia", "T2D"),
        *(
            "base_excess",
            "End-stage renal disease",
            "10 year risk",
            "Post-traumatic stress",
            "HAM-D 17",
            "w3",
        ),
        *("Cigarettes per day", "Aged over 65 years", "vitamin_d3", "cd4", "il6"),
    ],
)
def test_titles_that_say_nothing(title):
    clue = wording_of(title).clue
    assert not clue.is_late
    assert not clue.is_early


@pytest.mark.parametrize(
    ("names", "loss", "correlation", "first_is_suggested"),
    [
        (["sbp_0", "sbp_1", "sbp_2"], 0.1, 0.0, True),
        (["sbp1", "sbp2", "sbp3"], 0.1, 0.0, False),
        (["sbp1", "sbp2", "sbp3"], 0.0, 0.7, False),
        (["t1_sbp", "t2_sbp"], 0.0, 0.0, False),
        (["SBP_V1", "SBP_V2", "SBP_V3"], 0.0, 0.0, False),
        (["weight", "weight2", "weight3"], 0.0, 0.7, True),
        (["weight", "weight.1", "weight.2"], 0.1, 0.0, True),
        (["weight_bl", "weight_1"], 0.0, 0.0, True),
        (["weight_baseline", "weight"], 0.0, 0.0, True),
        (["prior_night_sleep_1", "prior_night_sleep_2", "prior_night_sleep_3"], 0.1, 0.5, False),
        (["il60", "il612", "il624"], 0.1, 0.5, False),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_a_series_of_visits(names, loss, correlation, first_is_suggested, seed):
    table = trial(N, seed, **visits(names, seed, loss, correlation))
    candidates = surveyed(table)
    assert late(candidates) == names[1:]
    assert suggested(candidates) == ["age", "sex", *names[:first_is_suggested]]
    warnings = cohort_of(table, covariates=names).warnings
    assert [warning.split("”")[0][1:] for warning in warnings if "after baseline" in warning] == names[1:]


def test_a_series_that_starts_after_baseline():
    names = ["pain3", "pain6", "pain12"]
    assert late(surveyed(trial(N, **visits(names, loss=0.1)))) == names


def test_a_label_that_comes_again_is_not_suggested_again():
    table = trial(N, **visits(["wa", "wb"], correlation=0), **visits(["ha", "hb"], 1, loss=0.2))
    table.attrs["labels"] = {"wa": "Weight", "wb": "Weight", "ha": "Previous falls", "hb": "Previous falls"}
    candidates = surveyed(table)
    assert not {"wb", "hb"} & {*suggested(candidates)}
    assert late(candidates) == ["hb"]


@pytest.mark.parametrize("seed", range(5))
def test_numbered_baseline_columns_are_no_series(seed):
    rng = np.random.default_rng(seed)
    trait = rng.normal(size=N)
    table = trial(
        N,
        seed,
        **visits([f"x{i}" for i in range(6)], seed),
        **visits(["il6", "il8"], seed + 1),
        **{f"phq{i}": np.digitize(trait + rng.normal(size=N), [-1, 0, 1]) for i in range(1, 10)},
        **{f"history___{i}": rng.integers(2, size=N) for i in range(3)},
        **{f"drug_{i}": np.where(trait > i - 2, rng.choice(list("abc"), N), None) for i in (1, 2, 3)},
    )
    table["drug_2"] = table["drug_2"].where(trait > 0.6)
    assert late(surveyed(table)) == []


def test_a_column_that_is_missing_with_the_outcome():
    table = trial(N, **visits(["bmi"]), **visits(["crp"], 1))
    table.loc[:59, ["score", "bmi"]] = np.nan
    candidates = surveyed(table)
    assert late(candidates) == ["bmi"]
    assert "same patients as the outcome" in candidates["bmi"].timing.reason


def test_patients_who_withdrew_everything_are_no_evidence():
    table = trial(N, **visits(["bmi"]))
    table.loc[:59, ["score", "bmi", "age", "sex"]] = np.nan
    assert suggested(surveyed(table)) == ["age", "sex", "bmi"]


def test_a_column_that_the_treatment_changed_is_not_suggested():
    table = trial(N, **visits(["weight"]))
    table["weight"] -= 8 * (table["arm"] == "drug")
    table["grade"] = np.where((table["arm"] == "drug") & (table["age"] > 45), table["age"] % 3, np.nan)
    candidates = surveyed(table)
    assert suggested(candidates) == ["age", "sex"]
    assert candidates["weight"].timing.when == "doubtful"
    assert "recorded in some arms" in candidates["grade"].timing.reason


def test_imbalance_is_looked_for_in_each_of_three_arms():
    arm = np.resize(["placebo", "low", "high"], N)
    table = trial(N, arm=arm, x=visits(["x"])["x"] + 8 * (arm == "high") - 8 * (arm == "low"))
    cohort = cohort_of(table, treated=None, control=None, arms="placebo,low,high", covariates="x")
    assert "differs between the arms" in cohort.warnings[0]


def test_traits_of_clusters_and_strata_may_differ_between_arms():
    clinic = np.arange(N) // 40
    table = trial(
        N, clinic=clinic, arm=np.where(clinic % 2, "drug", "placebo"), beds=clinic**2 + 50 * (clinic % 2)
    )
    cohort = cohort_of(table, covariates="age,beds")
    assert list(cohort.covariates) == ["age", "beds"]
    assert not [warning for warning in cohort.warnings if "beds" in warning]
    table = trial(N)
    table["arm"] = np.where(
        np.random.default_rng(1).random(N) < 0.2 + 0.6 * (table.sex == "male"), "drug", "placebo"
    )
    assert "differs between" in " ".join(cohort_of(table).warnings)
    assert "differs between" not in " ".join(cohort_of(table, strata="sex").warnings)


def test_a_new_name_does_not_hide_the_files_label():
    table = trial(N, **visits(["p2"]))
    table.attrs["labels"] = {"p2": "Pain in the last 7 days, 12mo"}
    assert late(surveyed(table, rename="p2=Pain")) == ["p2"]


def test_with_a_row_for_each_visit_only_what_varies_is_known_to_be_from_baseline():
    patients = trial(N, id=np.arange(N), flag=[0, 1], **visits(["crp"]))
    later = patients.assign(visit="week 12", crp=visits(["crp"], 1)["crp"], score=trial(N, 1)["score"])
    table = pd.concat([patients.assign(visit="baseline"), later])
    assert suggested(surveyed(table, outcome_visit="week 12")) == ["age", "sex", "score", "crp"]


@pytest.mark.parametrize("most_cells", [10**7, 2000])
def test_plausible_columns_that_were_left_out_are_counted(monkeypatch, most_cells):
    monkeypatch.setattr(surveying, "_MOST_CELLS", most_cells)
    table = trial(N, id=np.arange(N), nodes=list(range(9)), form_complete=[0, 2], **visits(["crp", "crp_6m"]))
    table["male"] = (table["sex"] == "male").astype(int)
    table.attrs["labels"] = {"nodes": "Positive nodes"}
    assert cohort_of(table).untried == ("Positive nodes", "crp")
    assert cohort_of(table, covariates="male,crp", adjust_for="age,nodes").untried == ()


@pytest.mark.parametrize(
    ("name", "options", "expected", "follow_up"),
    [
        ("IST.rda", "RXASP N,Y ID14", "SEX AGE", r"[DF].*(?<!DAYLOCAL)|ONDRUG|CMPL.*|TD|OCCODE|.*[A-Z]14"),
        ("ACTG175.txt", "arms 0,2 cd420", "age karnof race gender", r"cd496|cd820|offtrt|r|cens|days"),
        ("adsl.xpt", "TRT01PN 0,54,81 COMP24FL", "AGE BMIBL WEIGHTBL", r"COMP.*|DC.*|TRT.*|DTHFL|.*DOSE"),
        ("breast-feeding-preterm.csv", "feed_type Control,Treatmen age_stop", "mom_age", r"dc.*|bf[1-4]"),
        ("tb_trial.xlsx", "arm Control,Streptomycin radiologic_6m", "baseline_temp", r".*strep.*"),
    ],
)
def test_real_trials(shared, name, options, expected, follow_up):
    named = dict(zip(("treatment", "arms", "outcome"), options.split(), strict=True))
    table = read_table(shared / "data" / name)
    candidates = surveyed(table, treated=None, control=None, **named)
    assert set(expected.split()) <= set(suggested(candidates))
    plausible = pd.Series([name for name, each in candidates.items() if each.is_plausible])
    assert plausible[plausible.str.fullmatch(follow_up)].tolist() == []
