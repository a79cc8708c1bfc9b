import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import iopl
from iopl import InputError, Policy
from iopl.cli import iopl as cli
from iopl.policy import Provenance
from tests.trials import OUTCOMES, planted_trial, small_result


def validate(table, policy=None, **options):
    return iopl.validate(
        policy or small_result().policy, table, **{"treatment": "arm", "outcome": "score"} | options
    )


def leads(validation):
    return [end for each in validation.check.vs_arms for end in vars(each).values()]


@pytest.fixture(scope="module")
def confirmed():
    return validate(planted_trial(1500, seed=5))


def test_the_value_agrees_with_the_patients_who_happened_to_follow_the_rules(confirmed):
    table, found = planted_trial(1500, seed=5), confirmed.to_dict()
    assigned = small_result().policy.predict(table)
    assert (found["verdict"], found["warnings"]) == ("tailoring_helps", [])
    plain = table["score"][table["arm"] == assigned].mean()
    assert found["values"]["held_out"]["estimate"] == pytest.approx(plain, abs=0.04)
    assert sum(rule["patients"] for rule in found["rules"]) == 1500
    for rule in found["rules"]:
        [effect] = rule["versus"].values()
        assert effect["low"] - 0.1 < 1.5 < effect["high"] + 0.1
    assert confirmed.policy.rules == small_result().policy.rules


@pytest.mark.parametrize(("effect", "verdict"), [(0, "not_shown"), (-1.5, "single_arm_better")])
def test_rules_that_do_not_carry_over_are_not_confirmed(effect, verdict):
    assert validate(planted_trial(800, seed=6, effect=effect)).verdict == verdict


@pytest.mark.parametrize("kind", ["binary", "survival"])
def test_the_direction_and_horizon_come_from_the_policy(kind):
    options = {name: value for name, value in OUTCOMES[kind].items() if name not in ("better", "horizon")}
    found = validate(planted_trial(1200, seed=7), small_result(kind).policy, **options)
    assert found.verdict == "tailoring_helps"
    assert found.to_dict()["outcome"] == small_result(kind).to_dict()["outcome"]


def test_columns_and_arms_are_matched_by_hand(confirmed):
    table = planted_trial(1500, seed=5).rename(columns={"age": "Alter"})
    table["arm"] = table["arm"].map({"drug": "A", "placebo": "B"})
    with pytest.raises(InputError, match="need “age”"):
        validate(table)
    with pytest.raises(InputError, match="Say which stand for"):
        validate(table, match={"age": "Alter"})
    found = validate(table, match={"age": "Alter"}, treated="A", control="B")
    assert leads(found) == pytest.approx(leads(confirmed))
    assert "“A” for the policy's “drug”" in found.warnings[0]


def test_arms_with_the_policys_names_are_not_crossed_by_their_order(confirmed):
    found = validate(planted_trial(1500, seed=5), treated="placebo", control="drug")
    assert leads(found) == pytest.approx(leads(confirmed))


@pytest.mark.parametrize(
    "disguise",
    [
        lambda table: table,
        lambda table: table.sample(frac=0.7, random_state=0),
        lambda table: table.assign(score=table["days"]),
        lambda table: table[["age", "weight", "arm", "score"]].astype(
            {"score": "float32", "weight": "float32"}
        ),
        lambda table: pd.concat([table, planted_trial(500, seed=8)]),
    ],
    ids=["whole", "part", "another outcome", "few columns in single precision", "with new patients"],
)
def test_the_training_patients_are_refused(disguise):
    with pytest.raises(InputError, match="This is no validation"):
        validate(disguise(planted_trial()), Policy.from_json(small_result().policy.to_json()))


@pytest.mark.parametrize("seed", range(10, 16))
def test_new_patients_are_not_taken_for_old_ones(seed):
    assert not any("among those" in each for each in validate(planted_trial(300, seed)).warnings)


def test_a_policy_without_a_record_of_its_patients_is_still_guarded():
    bare = replace(small_result().policy, provenance=Provenance())
    with pytest.raises(InputError, match="This is no validation"):
        validate(planted_trial(), bare, better="higher")
    found = validate(planted_trial(seed=9), bare, better="higher")
    assert found.verdict == "tailoring_helps"
    assert "could not be checked" in found.warnings[0]


def test_another_population_and_another_unit_are_pointed_out():
    table = planted_trial(1500, seed=5)
    older = validate(table[table["age"] > 58]).to_dict()["populations"]
    age = next(each for each in older if each["characteristic"].startswith("age"))
    old, new = planted_trial()["age"], table["age"][table["age"] > 58]
    expected = (new.mean() - old.mean()) / np.sqrt((new.var() + old.var()) / 2)
    assert age["standardized_difference"] == pytest.approx(expected, abs=1e-3)
    pounds = validate(table.assign(weight=2.2 * table["weight"]))
    assert any("same unit" in warning for warning in pounds.warnings)


def test_patients_whom_the_rules_cannot_place_are_counted():
    table = planted_trial(seed=5)
    unknown = (table["age"] > 65) & (np.arange(600) % 5 == 0)
    found = validate(table.assign(weight=table["weight"].mask(unknown))).to_dict()
    [excluded] = found["patients"]["excluded"]
    assert "cannot decide without “weight”" in excluded["reason"]
    assert excluded["rows"] == 600 - found["patients"]["analyzed"] == unknown.sum()


def test_the_command_gives_the_same_as_python(confirmed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "policy.json").write_text(small_result().policy.to_json(), encoding="utf-8")
    planted_trial(1500, seed=5).rename(columns={"age": "age=years"}).to_csv("new.csv", index=False)
    planted_trial().to_csv("old.csv", index=False)

    def run(flags):
        return CliRunner().invoke(cli, f"validate policy.json {flags} --treatment arm --outcome score")

    found = json.loads(run("new.csv --match age=age=years --json --report report.html").stdout)
    assert found["values"]["held_out"] == pytest.approx(confirmed.to_dict()["values"]["held_out"])
    assert "Does each rule hold?" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert run("new.csv --match age=age=years").stdout.startswith(found["answer"])
    refused = run("old.csv")
    assert (refused.exit_code, "This is no validation" in refused.stderr) == (2, True)
