from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.cohort.baseline_table import account_table
from iopl.cohort.build import baseline_cells, build_cohort
from iopl.cohort.setup import Setup
from iopl.io import read_table
from tests.cohort.trial import OPTIONS, cohort_of, refusal, trial

WIDE = trial(120, id=np.arange(120) + 1).assign(
    **{f"score{k}": np.random.default_rng(k).normal(50 - 5 * k, 10, 120).round(1) for k in range(3)}
)
ATTENDED = WIDE[WIDE["id"] % 12 > 0]


def by_visit(names=("baseline", "week 6", "week 12"), column="visit", repeated=False):
    """As REDCap exports a trial, or with `repeated` as CDISC does. One in twelve missed the last visit."""
    fixed = ["id", "arm", "age", "sex"]
    parts = [
        rows[fixed if repeated or k == 0 else ["id"]].assign(**{column: name}, score=rows[f"score{k}"])
        for k, (name, rows) in enumerate(zip(names, (WIDE, WIDE, ATTENDED), strict=True))
    ]
    return pd.concat(parts).sort_values("id", kind="stable", ignore_index=True)


def assert_last_visit(cohort):
    assert sorted(zip(cohort.y, cohort.covariates["age"], cohort.arm, strict=True)) == sorted(
        zip(ATTENDED["score2"], ATTENDED["age"], ATTENDED["arm"] == "drug", strict=True)
    )


@pytest.mark.parametrize(
    ("column", "names"),
    [
        ("redcap_event_name", ("enrolment_arm_1", "week_6_arm_1", "week_12_arm_1")),
        ("Event Name", ("Baseline (Arm 1: All)", "Week 6 (Arm 1: All)", "Week 12, final (Arm 1: All)")),
        ("AVISIT", ("Baseline", "Post-baseline 1", "Post-baseline 2")),
        ("month", (0, 0.5, 6)),
        ("when", ("BL", "Month 3", "Month 6")),
        ("visit", ("V1", "V2", "V3")),
        ("Messzeitpunkt", ("Einschluss", "Woche 6", "Woche 12")),
        ("étape", ("J0", "M3", "M6")),
        ("Folder", ("SCREEN", "W4", "W8")),
        ("Event", ("Enrolment", "3 months", "6 months")),
        ("t", (0, 6, 12)),
    ],
)
@pytest.mark.parametrize("repeated", [False, True])
def test_the_outcome_comes_from_its_visit_and_the_rest_from_baseline(tmp_path, column, names, repeated):
    by_visit(names, column, repeated).sample(frac=1, random_state=0).to_csv(tmp_path / "t.csv", index=False)
    table = read_table(tmp_path / "t.csv")
    for named in (column, None):
        cohort = cohort_of(table, visit=named, outcome_visit=names[2], covariates="age,score")
        assert_last_visit(cohort)
        assert sorted(cohort.covariates["score"]) == sorted(ATTENDED["score0"])
    assert cohort.columns[1].title == "score at baseline"
    assert table["score"][cohort.rows].tolist() == cohort.y.tolist()
    account = account_table(cohort).set_index("Rows")["All"]
    assert (account["Rows read"], account["Excluded: no row for the outcome's visit"]) == ("350", "10")


@pytest.mark.parametrize("identifier", ["id", "Nummer", "SSID"])
def test_visits_under_names_that_say_nothing_are_known_by_where_the_arm_is(identifier):
    table = by_visit(("alku", "keski", "loppu"), "vaihe").rename(columns={"id": identifier})
    assert refusal(table)[0] == "outcome_visit"
    assert_last_visit(cohort_of(table, outcome_visit="loppu"))


@pytest.mark.parametrize("sides", [("left", "right"), (0, 1), (1, 2, 3), ("T1", "T2")])
def test_other_repeated_rows_are_no_visits(sides):
    table = pd.concat([WIDE.assign(part=side, score=WIDE[f"score{k}"]) for k, side in enumerate(sides)])
    cohort = cohort_of(table)
    assert cohort.patients == 120
    assert "“part” tells them apart" in cohort.warnings[0]


@pytest.mark.parametrize("seed", range(10))
def test_a_first_column_that_repeats_by_chance_is_no_identifier(seed):
    table = trial(80, seed, year=[2019, 2020, 2021, 2022])
    table.insert(0, "weight", np.random.default_rng(seed).integers(45, 130, 80))
    assert cohort_of(table).design.sources == {}


def test_the_change_from_baseline():
    cohort = cohort_of(by_visit(), outcome_visit="week 12", baseline="score")
    assert cohort.y.tolist() == (ATTENDED["score2"] - ATTENDED["score0"]).tolist()
    assert cohort.outcome.label == "Change in score at week 12"
    cohort = cohort_of(by_visit(), outcome_visit="week 12", baseline="score", baseline_visit="week 6")
    assert cohort.y.tolist() == (ATTENDED["score2"] - ATTENDED["score1"]).tolist()


def test_baseline_rows_are_never_the_outcome_in_silence():
    assert refusal(by_visit())[0] == "outcome_visit"
    assert "baseline value of “score” was taken" in cohort_of(by_visit(), repeats="first").warnings[0]
    assert "seem to be visits" in cohort_of(by_visit(repeated=True)).warnings[0]
    assert_last_visit(cohort_of(by_visit(), where="visit=week 12"))
    for repeated in (False, True):
        table = by_visit(repeated=repeated).query("visit != 'week 6'")
        assert_last_visit(cohort_of(table, repeats="last"))


def test_each_redcap_arm_has_events_of_its_own():
    table = by_visit(("baseline", "week_6", "week_12"), "redcap_event_name")
    table["redcap_event_name"] += np.where(table["id"] % 2, "_arm_1", "_arm_2")
    for visit in ("week_12", "week_12_arm_1", "week_12_arm_1,week_12_arm_2"):
        assert_last_visit(cohort_of(table, outcome_visit=visit))
    arms = {"treatment": "redcap_event_name", "treated": "baseline_arm_1", "control": "baseline_arm_2"}
    assert_last_visit(cohort_of(table, outcome_visit="week_12", **arms))


def test_screening_values_count_and_follow_up_values_do_not():
    table = by_visit().rename(columns={"id": "child"})
    screening = table.query("visit == 'baseline'")[["child", "age"]].assign(visit="screening")
    table = pd.concat([screening, table.drop(columns="age")], ignore_index=True)
    table["rash"] = np.where(table["visit"] == "week 6", table["child"] % 3, np.nan)
    options = OPTIONS | {"outcome_visit": "week 12", "covariates": "age,rash"}
    cohort = cohort_of(table, **options)
    assert_last_visit(cohort)
    assert cohort.warnings[-1] == "“rash” was left out of the covariates: it is recorded only after baseline."
    assert baseline_cells(table, Setup.of(**options))["age"].tolist() == ATTENDED["age"].tolist()


def test_a_filter_on_a_baseline_value_picks_patients():
    cohort = cohort_of(by_visit(), outcome_visit="week 12", where=["sex=male", "score>=50"])
    assert cohort.y.tolist() == ATTENDED.query("sex == 'male' and score0 >= 50")["score2"].tolist()


def test_a_parameter_must_be_chosen_and_the_analysis_flag_settles_the_rest():
    pain = by_visit(repeated=True).rename(columns={"score": "AVAL"}).assign(PARAM="Pain")
    pain["ANL01FL"] = np.where(pain["visit"] == "baseline", None, "Y")
    unflagged = pain.query("visit == 'week 12'").head(9).assign(ANL01FL=None, AVAL=0.0)
    table = pd.concat([pain.assign(PARAM="Mood", AVAL=-pain["AVAL"]), unflagged, pain])
    options = {"outcome": "AVAL", "outcome_visit": "week 12", "baseline": "AVAL"}
    assert "“PARAM” tells them apart" in refusal(table, **options)[1]
    for where in (["PARAM=Pain"], ["PARAM=Pain", "ANL01FL=Y"]):
        cohort = cohort_of(table, **options, where=where)
        assert cohort.y.tolist() == (ATTENDED["score2"] - ATTENDED["score0"]).tolist()
        assert cohort.outcome.label == "Change in Pain at week 12"


def test_a_row_of_a_repeating_instrument_is_no_second_outcome():
    table = by_visit()
    assert_last_visit(cohort_of(pd.concat([table[["id", "visit"]], table]), outcome_visit="week 12"))


def test_a_missed_visit_is_not_read_as_no_event():
    table = by_visit()
    table["score"] = np.where((table["visit"] == "week 12") & (table["score"] > 40), "Y", None)
    assert cohort_of(table, outcome_visit="week 12").y.tolist() == (ATTENDED["score2"] > 40).tolist()


def test_an_outcome_that_is_repeated_on_every_row_loses_nobody():
    table = by_visit(repeated=True)
    table["score"] = table.groupby("id")["score"].transform("first")
    cohort = cohort_of(table, outcome_visit="week 12", covariates="age,score")
    assert (cohort.y.tolist(), len(cohort.columns)) == (WIDE["score0"].tolist(), 1)


def test_imputed_visits_are_pooled():
    table = pd.concat([by_visit().assign(_Imputation_=k) for k in (1, 2, 3)])
    cohort = cohort_of(table, outcome_visit="week 12")
    assert (cohort.patients, cohort.design.imputations, len(cohort)) == (110, 3, 330)


@pytest.mark.parametrize(
    ("table", "options", "field", "words"),
    [
        (by_visit(), {"visit": "visit"}, "outcome_visit", "Say which visit"),
        (by_visit(), {"outcome_visit": "week 13"}, "outcome_visit", "It holds “baseline”"),
        (by_visit(), {"outcome_visit": "baseline"}, "outcome_visit", "is the baseline visit"),
        (by_visit(), {"outcome_visit": "week 6,week 12"}, "outcome_visit", "Choose one visit"),
        (by_visit(), {"outcome_visit": "week 6", "outcome": "age"}, "outcome_visit", "only at “baseline”"),
        (by_visit().drop(columns="id"), {"visit": "visit"}, "patient_id", "link the visits"),
        (trial(), {"outcome_visit": "week 6"}, "visit", "which visit a row is from"),
    ],
)
def test_a_wrong_choice_of_visit_is_explained(table, options, field, words):
    found, message = refusal(table, **options)
    assert (found, words in message) == (field, True)


def test_the_cdisc_pilot(shared):
    setup = Setup.of(
        treatment="TRTP",
        arms=["Placebo", "Xanomeline Low Dose", "Xanomeline High Dose"],
        outcome="CHG",
        visit="AVISIT",
        outcome_visit="Week 24",
        where="PARAMCD=ACTOT",
        better="lower",
        covariates="AGE,SEX,BASE",
    )
    cohort = build_cohort(read_table(shared / "data/adam_adqsadas.rda"), setup)
    assert [cohort.y[cohort.arm == k].mean().round(2) for k in range(3)] == [2.34, 1.84, 1.30]
    assert cohort.warnings == ()
    own = replace(setup, outcome="AVAL", baseline="AVAL", covariates=("AVAL",))
    changed = build_cohort(read_table(shared / "data/adam_adqsadas.rda"), own)
    assert changed.y == pytest.approx(cohort.y)
    assert changed.columns[0].title == "Adas-Cog(11) Subscore at baseline"


def test_a_real_redcap_export(shared):
    table = read_table(shared / "data/covican.rda")
    options = {"treatment": "dm", "treated": 1, "control": 0, "outcome": "fio2", "covariates": "age"}
    cohort = cohort_of(table, **options, outcome_visit="follow_up_visit_da_arm_1", observational=True)
    later = table[table["redcap_event_name"].str.startswith("follow")]
    assert cohort.y.tolist() == later["fio2"].dropna().tolist()
