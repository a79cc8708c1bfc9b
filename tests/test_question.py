"""The question that an analysis states, against what was asked."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

import iopl
from iopl.codec import from_plain, to_plain
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.outcome import KINDS, outcome_of, recorded_outcome
from iopl.policy.sql.expression import policy_sql
from iopl.question import Question
from iopl.scores.scores import Scores
from iopl.settings import Settings

ARMS = {"treatment": "arm", "treated": "drug", "control": "placebo", "covariates": ["age"]}


def trial(seed=0, patients=400, ages=(30, 90)):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "id": np.arange(patients),
            "age": rng.uniform(*ages, patients).round(1),
            "sex": rng.choice(["female", "male"], patients),
            "arm": rng.choice(["drug", "placebo"], patients),
            "days": rng.integers(1, 400, patients),
            "status": rng.integers(2, size=patients),
            "ending": rng.choice(["alive", "stroke", "death"], patients),
        }
    )
    gain = (table["arm"] == "drug") * np.where(table["age"] > 72, 6, 1)
    return table.assign(score=gain + rng.normal(size=patients))


def question(table, settings=None, **options):
    setup = Setup.of(**ARMS | {"outcome": "score", "better": "higher"} | options)
    return Question.of(build_cohort(table, setup), setup, settings)


def test_an_analysis_of_women_never_speaks_of_everyone(tmp_path):
    result = iopl.analyze(trial(), **ARMS, outcome="score", better="higher", where="sex=female", rules=0)
    result.policy.save(tmp_path / "policy.json")
    policy = iopl.Policy.load(tmp_path / "policy.json")
    for said in (
        result.answer,
        str(policy),
        policy.explain({}).reason,
        policy.stance.note,
        policy_sql(policy),
    ):
        assert "patients whose sex is female" in said.replace("\n-- ", " ")
        assert "everyone" not in said
    second = iopl.validate(policy, trial(1), treatment="arm", outcome="score")
    assert any("made for patients whose sex is female" in warning for warning in second.warnings)


def test_a_patient_outside_the_population_is_pointed_out():
    options = {"outcome": "score", "better": "higher", "where": ["sex=female", "age>=40", "ending!=death"]}
    result = iopl.analyze(trial(), **ARMS | {"covariates": ["age", "sex"]}, **options, rules=1)
    assert not any("left out of the covariates" in warning for warning in result.warnings)
    listed = pd.DataFrame(
        {
            "SEX": ["Female", "male", None, "female", "female"],
            "age": [50, 50, 50, 39, 50],
            "ending": ["alive", "alive", "alive", "alive", "death"],
        }
    )
    decisions = iopl.Policy.from_json(result.policy.to_json()).explain(listed)
    flagged = ["Outside the analysis" in " ".join(decision.notes) for decision in decisions]
    assert flagged == [False, True, False, True, True]


def test_a_filter_that_picks_among_a_patients_rows_is_no_population():
    table = pd.concat([trial().assign(test="pain"), trial().assign(test="sleep")], ignore_index=True)
    asked = question(table, where=["test=pain", "age>=40", "id>=0"], patient_id="id")
    assert (asked.population, asked.rows) == ("patients whose age is at least 40", "test is pain")
    assert asked.population in asked.title and asked.rows in asked.title
    assert asked.population in asked.text and asked.rows in asked.text


@pytest.mark.parametrize(
    ("event", "label"),
    [
        ({"event": "status", "event_value": 1}, "Time until status is 1"),
        ({"event": "status", "censored_value": 1}, "Time until status is 0"),
        ({"event": "ending", "censored_value": "alive"}, "Time to death or stroke"),
    ],
)
def test_a_time_names_what_counted_as_its_event(event, label):
    assert question(trial(), outcome="days", horizon=200, **event).outcome.label == label
    named = question(trial(), outcome="days", horizon=200, outcome_name="Survival", **event)
    assert f"Survival (the event: {label.split(' ', 2)[2]}), up to 200 days" in named.text


def test_a_table_chosen_from_several_is_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as workbook:
        pd.DataFrame({"note": ["Simulated"]}).to_excel(workbook, sheet_name="About", index=False)
        trial().to_excel(workbook, sheet_name="Adults", index=False)
    assert "Data: Adults in study.xlsx." in question(iopl.read_table(tmp_path / "study.xlsx")).text


def test_amounts_are_stated_in_the_outcomes_units():
    asked = question(trial(), Settings(min_benefit=0.02, max_share=0.3), outcome="status")
    assert asked.terms == (
        "Least worthwhile benefit of drug: 2 in 100. Budget: drug for at most 30% of patients."
    )
    assert asked.same_outcome(question(trial(), outcome="status", where="sex=male"))
    assert not asked.same_outcome(question(trial()))


@pytest.mark.parametrize("name", ["min_benefit", "penalty"])
def test_an_amount_that_the_outcome_cannot_reach_is_refused(name):
    with pytest.raises(iopl.InputError, match=r"2,000 in 100.*0\.02 is 2 in 100") as refusal:
        iopl.analyze(trial(), **ARMS, outcome="status", better="lower", **{name: 20})
    assert refusal.value.field == name


def test_rules_that_break_the_budget_in_older_patients_are_not_confirmed():
    first = iopl.analyze(trial(patients=800), **ARMS, outcome="score", better="higher", max_share=0.3)
    older = trial(1, ages=(60, 95))
    second = iopl.validate(first.policy, older, treatment="arm", outcome="score")
    share = np.mean(first.policy.predict(older) == "drug")
    assert (first.verdict, second.verdict) == ("tailoring_helps", "not_shown")
    assert second.answer.startswith(
        f"The rules exceed the budget in this trial: they give drug to {share:.0%} of patients"
    )
    alike = iopl.validate(first.policy, trial(2), treatment="arm", outcome="score")
    assert alike.verdict == "tailoring_helps"


def test_a_callers_own_estimator_is_recorded_by_name():
    result = iopl.analyze(trial(), **ARMS, outcome="score", better="higher", rules=0, outcome_model=Ridge())
    assert result.to_dict()["models"] == {"outcome_model": "Ridge"}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_outcome_is_stored_with_its_scores(kind):
    outcome = outcome_of(kind, "Result", "lower", "days", 30.0, "status is 1")
    assert from_plain(to_plain(Scores(np.eye(2), outcome)), Scores).outcome == outcome
    assert recorded_outcome(outcome.record() | {"event": outcome.event}) == outcome
