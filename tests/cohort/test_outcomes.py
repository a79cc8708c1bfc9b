import numpy as np
import pandas as pd
import pytest

from tests.cohort.trial import cohort_of, refusal, trial


@pytest.mark.parametrize(
    "values",
    [[1, 0], [True, False], ["Yes", "no "], ["Y", "N"], ["TRUE", "FALSE"], ["T", "F"], ["y", "0", "No"]],
)
def test_yes_is_the_event_without_further_options(values):
    table = trial(score=values)
    cohort = cohort_of(table)
    assert (cohort.outcome.kind, cohort.outcome.label, cohort.warnings) == ("binary", "score", ())
    assert (cohort.y == (table["score"] == values[0])).all()


def test_labels_decide_what_is_yes():
    table = trial(score=[1, 2])
    table.attrs["value_labels"] = {"score": {"1": "No", "2": "Yes"}}
    assert (cohort_of(table).y == (table["score"] == 2)).all()
    table = trial(score=[0, 1])
    table.attrs["value_labels"] = {"score": {"0": "Yes", "1": "No"}}
    assert refusal(table)[0] == "event_value"


def test_the_user_names_the_events_and_the_unknowns():
    table = trial(score=[1, 2, 3, 4] * 10 + [9])
    assert "Counted as no event: “3”, “4” and “9”" in cohort_of(table, event_value=[1, 2]).warnings[0]
    cohort = cohort_of(table, event_value=[1, 2], missing="score=9")
    assert (cohort.outcome.label, cohort.warnings) == ("score is 1 or 2", ())
    assert cohort.y.tolist() == (table["score"][table["score"] < 9] < 3).tolist()


def test_unknown_is_not_counted_as_no():
    table = trial(score=["Y", "N"] * 20 + ["U"])
    for cohort in (cohort_of(table), cohort_of(table, event_value="y")):
        assert len(cohort) == (table["score"] != "U").sum()
        assert "“U” was read as not recorded" in cohort.warnings[0]


def test_an_empty_flag_means_no():
    cohort = cohort_of(trial(score=["Y", None, "", " "]), missing=-1)
    assert (len(cohort), cohort.y.sum()) == (200, 50)
    assert "a blank was read as no event" in cohort.warnings[0]


@pytest.mark.parametrize(
    ("points", "options"),
    [
        ({"0_none": 0, "2_some": 2, "10_much": 10}, {}),
        ({"mild": 1, "Moderate": 2, "severe": 3}, {}),
        ({"dead": 1, "ill": 2, "well": 3}, {"order": {"score": ["Dead", "ill", "well"]}}),
        ({"3_c": 1, "2_b": 2, "1_a": 3}, {"order": "score=3_c,2_b,1_a"}),
    ],
)
def test_ordered_text_is_scored_and_the_scale_is_stated(points, options):
    table = trial(score=list(points))
    cohort = cohort_of(table, **options)
    assert cohort.y.tolist() == table["score"].map(points).tolist()
    assert ", ".join(f"{text} = {number}" for text, number in points.items()) in cohort.warnings[0]


def test_an_ordered_categorical_keeps_its_order():
    table = trial(score=["b", "c", "a"])
    table["score"] = pd.Categorical(table["score"], ["c", "a", "b"], ordered=True)
    assert cohort_of(table).y.tolist() == (table["score"].cat.codes + 1).tolist()


def test_a_change_from_baseline():
    table = trial(before=[40.0, 45.5, 51.0] * 10 + [None])
    cohort = cohort_of(table, baseline="before", rename="score=Pain score", units="before=points")
    assert cohort.y.tolist() == (table["score"] - table["before"]).dropna().tolist()
    assert (cohort.outcome.label, cohort.outcome.unit) == ("Change in pain score", "points")
    assert cohort.exclusions[0].reason == "Baseline value not recorded"


def test_stray_text_matters_only_in_rows_that_are_analysed():
    table = trial(arm=np.resize(["drug", "placebo", "other"], 200)).astype({"score": object})
    table.loc[2, "score"] = "lost"
    assert len(cohort_of(table)) == 134


SURVIVAL = {"outcome": "days", "event": "status", "event_value": 0}
FOLLOWED = trial(days=np.arange(200) * 5 + 3, status=[0, 1])


def test_time_to_event_takes_the_code_it_is_given():
    cohort = cohort_of(FOLLOWED, **SURVIVAL, horizon=500)
    assert (cohort.event == (FOLLOWED["status"] == 0)).all()
    assert (cohort.outcome.horizon, cohort.outcome.unit, cohort.warnings) == (500, "days", ())


def test_without_a_horizon_one_is_chosen_and_stated():
    cohort = cohort_of(FOLLOWED, **SURVIVAL)
    assert cohort.outcome.horizon == 790
    assert "counted up to 790 days" in cohort.warnings[0]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (FOLLOWED.rename(columns={"status": "CNSR"}), {"event": "cnsr", "event_value": 1}, "0 for an event"),
        (trial(days=FOLLOWED["days"], status=[0, 1, 2]), {}, "“1” and “2” all count as censored"),
        (FOLLOWED, {"horizon": 985}, "lean on very few"),
    ],
)
def test_a_doubtful_time_to_event_warns(table, options, words):
    assert words in cohort_of(table, **SURVIVAL | {"horizon": 500} | options).warnings[0]


@pytest.mark.parametrize(
    ("table", "options", "field", "words"),
    [
        (trial(score=5), {}, "outcome", "is constant"),
        (trial(score="well"), {}, "outcome", "is constant"),
        (trial(score=np.nan), {}, "outcome", "is empty"),
        (trial(score=["?", "unknown"]), {"event_value": "?"}, "outcome", "every patient had the event"),
        (trial(before=trial()["score"] - 0.1), {"baseline": "before"}, "outcome", "it is 0.1 for every"),
        (trial(score=[0, 1]), {"where": "score=0"}, "outcome", "no patient had the event"),
        (trial(score=[*range(30), "high"]), {}, "outcome", "has “high” in 6 rows"),
        (trial(score=[*range(30), ">30"]), {}, "outcome", "has “>30”"),
        (trial(score=[*range(30), np.inf]), {}, "outcome", "has “inf”"),
        (trial(score=["dead", "alive"]), {}, "outcome", "which values count as the event"),
        (trial(score=["N", "T"]), {}, "outcome", "which values count as the event"),
        (trial(score=pd.date_range("2020", periods=200)), {}, "outcome", "holds dates"),
        (trial(score=["a", "b", "c"]), {"order": "score=a,b"}, "order", "leaves out “c”"),
        (
            trial(score=["low", "high"], b=["low", "medium", "high"]),
            {"baseline": "b"},
            "baseline",
            "same grades",
        ),
        (trial(), {"baseline": "score"}, "baseline", "itself"),
        (trial(), {"horizon": 5}, "horizon", "event column"),
        (FOLLOWED, SURVIVAL | {"event_value": None}, "event_value", "Say which value"),
        (FOLLOWED, SURVIVAL | {"event_value": 2}, "event_value", "no value “2”"),
        (FOLLOWED, SURVIVAL | {"baseline": "age"}, "baseline", "Omit the baseline"),
        (FOLLOWED, SURVIVAL | {"horizon": 1}, "horizon", "No event happened"),
        (FOLLOWED.assign(status=np.arange(200) // 150), SURVIVAL | {"horizon": 2000}, "horizon", "beyond"),
        (FOLLOWED.assign(days=FOLLOWED["days"] - 4), SURVIVAL, "outcome", "cannot be negative"),
    ],
)
def test_an_unusable_outcome_names_the_option_at_fault(table, options, field, words):
    found, message = refusal(table, **options)
    assert found == field
    assert words in message
