import numpy as np
import pytest

from iopl.cohort.build import outcome_lines
from iopl.cohort.setup import Setup
from iopl.cohort.vocabulary import means_unknown
from iopl.io import read_table
from tests.cohort.trial import OPTIONS, cohort_of, refusal, trial

TIMED = {"outcome": "days", "event": "status", "horizon": 500}


@pytest.mark.parametrize(
    "text",
    ["NASK", "ASKU", "NI", "Not asked (NASK)", "Other (OTH)", "9 = Not known", "Lost to follow-up", "LTFU",
     "Withdrew consent", "Unknown/not recorded", "Vital status unknown", "Not evaluable", "lost_to_followup",
     "nicht erhoben", "Perdu de vue", "Pérdida de seguimiento", "Unknown at day 90", "Missing - refused",
     "Withdrawn by investigator"],
)  # fmt: skip
@pytest.mark.parametrize(
    ("yes", "no", "named"), [("1", "0", None), ("Yes", "No", None), ("Dead", "Alive", "dead")]
)
def test_an_unknown_outcome_is_never_no_event(text, yes, no, named):
    table = trial(score=[yes, no, no, text])
    assert (
        cohort_of(table, event_value=named).y.tolist()
        == (table["score"][table["score"] != text] == yes).tolist()
    )


@pytest.mark.parametrize(
    "text",
    ["Dead, cause unknown", "Died - unknown", "Not present", "None", "Other", "Lost weight", "Unknown cause",
     "Withdrawn due to death", "NI - mild"],
)  # fmt: skip
def test_a_known_outcome_is_not_taken_for_unknown(text):
    assert not means_unknown(text)


@pytest.mark.parametrize("code", [9, 99, -9, -999])
def test_a_customary_code_beside_0_and_1_is_unknown_unless_the_user_says_so(code):
    table = trial(score=[0, 0, 1, code])
    for named in (None, 1):
        cohort = cohort_of(table, event_value=named)
        assert (len(cohort), cohort.y.sum(), cohort.outcome.kind) == (150, 50, "binary")
    assert len(cohort_of(table, event_value=1, genuine=f"score={code}")) == 200


@pytest.mark.parametrize(
    "values", [["Dead", "Alive", "Transferred"], ["Yes", "No", "Ei tiedossa"], [1, 0, 7]]
)
def test_a_third_value_beside_a_pair_is_never_no_event_in_silence(values):
    (warning,) = cohort_of(trial(score=[values[0], *values]), event_value=values[0]).warnings
    assert f"“{values[2]}” (50 rows) counted as no event" in warning
    assert not cohort_of(trial(score=list(range(7))), event_value=[0, 1, 2]).warnings


def test_a_redcap_code_that_could_be_a_word_is_unknown_only_among_numbers_or_answers():
    assert len(cohort_of(trial(score=["1", "0", "NP", "QS"]))) == 100
    assert len(cohort_of(trial(score=[*range(19), "PINF"]))) == 190
    assert len(cohort_of(trial(score=["CR", "PD", "NP", "OTH"]), event_value="CR")) == 200


def test_a_code_that_is_labelled_unknown_is_no_score_unless_the_user_says_so(tmp_path):
    table = trial(score=list(range(8)), dead=[0, 1, 1, 2])
    labels = {
        "score": {0: "Well", 6: "Dead", 7: "Unknown"},
        "dead": {0: "Alive", 1: "Dead", 2: "Lost to follow-up"},
    }
    table.to_stata(tmp_path / "t.dta", value_labels=labels, write_index=False)
    read = read_table(tmp_path / "t.dta")
    assert (cohort_of(read).y.mean(), cohort_of(read, genuine="score=7").y.mean()) == (3, 3.5)
    for named in ("Dead", None):
        cohort = cohort_of(read, outcome="dead", event_value=named)
        assert (len(cohort), cohort.y.sum(), cohort.outcome.kind) == (150, 100, "binary")
    assert outcome_lines(read, Setup.of(**OPTIONS))[-2:] == [
        "  6 (Dead): 25 rows, scored 6",
        "  7 (Unknown): 25 rows, unknown, left out",
    ]


def test_all_but_some_values_are_events_and_the_lost_are_censored():
    values = [
        "alive",
        "dead - heart",
        "dead, cause unknown",
        "Lost to follow-up",
        "unknown",
        None,
        "skip",
        "ill",
    ]
    table = trial(days=np.arange(200) * 5 + 3, status=values)
    for named in ({"censored_value": "Alive,ill"}, {"event_value": values[1:3]}):
        options = OPTIONS | TIMED | named | {"missing": "status=skip"}
        cohort = cohort_of(table, **options)
        assert (len(cohort), cohort.event.sum()) == (125, 50)
        assert outcome_lines(table, Setup.of(**options))[1:] == [
            "  alive: 25 rows, censored",
            "  dead - heart: 25 rows, event",
            "  dead, cause unknown: 25 rows, event",
            "  ill: 25 rows, censored",
            "  Lost to follow-up: 25 rows, censored",
            "  skip: 25 rows, unknown, left out",
            "  unknown: 25 rows, unknown, left out",
            "  (blank): 25 rows, unknown, left out",
        ]
    assert refusal(table, **TIMED, censored_value="alive", event_value="ill")[0] == "censored_value"
    assert refusal(table, **TIMED, censored_value="well")[0] == "censored_value"


def test_all_but_some_values_serves_a_yes_no_outcome_too():
    cohort = cohort_of(trial(score=["none", "bleed", "stroke", "clot", "lost"]), censored_value="none")
    assert (len(cohort), cohort.y.sum(), cohort.outcome.label) == (160, 120, "score is not none")


def test_leaving_the_trial_is_known_when_it_is_the_outcome():
    table = trial(score=["Completed", "Adverse event", "Lost to follow-up", "Withdrew"])
    assert cohort_of(table, event_value="Completed").y.mean() == 0.25
    assert cohort_of(table, censored_value="Completed").y.mean() == 0.75


@pytest.mark.parametrize("values", [[1, 2], [1, 2, 1, 2, 9], ["1", "2", "NASK"]])
def test_two_codes_are_warned_of_until_the_event_is_named(values):
    table = trial(score=values)
    assert any("only the two values “1” and “2”" in warning for warning in cohort_of(table).warnings)
    for options in ({"event_value": 1}, {"kinds": "score=number"}):
        assert not any("two values" in warning for warning in cohort_of(table, **options).warnings)


def test_a_measurement_has_no_list_of_values():
    assert outcome_lines(trial(), Setup.of(**OPTIONS)) == []
