import csv
import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from click.testing import CliRunner

from iopl.cli import iopl
from iopl.lookup.batch import spreadsheet_csv
from iopl.policy import Arm, Categories, Column, Interval, Policy, Rule

POLICY = Policy(
    (Rule((Interval("age", low=50), Categories("sex", ("1",)))), Rule((Categories("region", ("NA",)),))),
    (
        Column("age", label="Age at entry", unit="years", low=18, high=90),
        Column("sex", "category", levels=("0", "1"), level_labels={"0": "Female", "1": "Male"}),
        Column("region", "category", levels=("EU", "NA"), optional=True),
    ),
    Arm(2, "Drug"),
    Arm(0, "Placebo"),
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def apply(text, *options, policy=POLICY, file="list.csv"):
        policy.save("policy.json")
        if text is not None:
            (tmp_path / file).write_text(text, encoding="utf-8")
        return CliRunner().invoke(iopl, ["apply", "policy.json", file, *options], catch_exceptions=False)

    return apply


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def answers(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return [(row["recommendation"], row["rule"]) for row in rows(outcome.stdout)]


def test_columns_match_by_name_or_label_in_any_order(run):
    outcome = run("REGION,Sex,age at entry\nEU,Male,51\nEU,1,50\nNA,female,30\nNA,1,70\n")
    assert answers(outcome) == [("Drug", "1"), ("Placebo", "else"), ("Drug", "2"), ("Drug", "1")]
    assert "4 patients: 3 for Drug and 1 for Placebo." in outcome.stderr
    assert "not been checked" in outcome.stderr


def test_a_row_is_undecided_only_if_the_gap_matters_and_says_why(run):
    outcome = run("age,sex,region\n,1,EU\n,0,EU\nold,1,EU\n60,7,EU\n120,1,\n40,0,\n")
    assert [arm for arm, _ in answers(outcome)] == ["", "Placebo", "", "Placebo", "Drug", "Placebo"]
    notes = [row["note"] for row in rows(outcome.stdout)]
    assert notes[0] == "Cannot be decided without Age at entry."
    assert "“old”, which is not a number" in notes[2]
    assert "“7” did not occur in the trial" in notes[3]
    assert "outside the trial's range (18 to 90 years)" in notes[4]
    assert notes[1] == notes[5] == ""


def test_cells_come_back_as_they_were_but_no_formula_runs(run):
    text = (
        "id,age,sex,region,change,=remark\n"
        "007,60.50,1,EU,-3.20,=1+1\n"
        "1234567890123456789,NA,0,EU,-1e-5,@SUM(A1)\n"
        '1E5,41,1,EU,+4,"-2+3, or ""so"""\n'
    )
    back, given = rows(run(text).stdout), rows(text)
    assert [row["'=remark"] for row in back] == ["'=1+1", "'@SUM(A1)", '\'-2+3, or "so"']
    for name in ("id", "age", "sex", "region", "change"):
        assert [row[name] for row in back] == [row[name] for row in given]


def test_a_category_that_looks_like_a_missing_mark_is_still_the_category(run):
    assert answers(run("age,sex,region\n30,0,NA\n")) == [("Drug", "2")]


def test_a_list_with_decimal_commas(run):
    outcome = run("age;sex;region;change\n50,5;1;EU;-1,5\n49,5;1;EU;2,25\n")
    assert answers(outcome) == [("Drug", "1"), ("Placebo", "else")]
    assert rows(outcome.stdout)[0]["change"] == "-1,5"


def test_labels_decide_when_a_list_numbers_its_categories_otherwise(run):
    table = pd.DataFrame({"age": [60.0, 60.0], "sex": [1, 2], "region": ["EU", "EU"]})
    pyreadstat.write_sav(table, "list.sav", variable_value_labels={"sex": {1: "Female", 2: "Male"}})
    outcome = run(None, file="list.sav")
    assert answers(outcome) == [("Placebo", "else"), ("Drug", "1")]
    assert [row["sex"] for row in rows(outcome.stdout)] == ["1", "2"]


def test_a_column_of_the_users_is_never_overwritten(run):
    outcome = run("age,sex,region,Rule,recommendation\n60,1,EU,mine,rest\n")
    (row,) = rows(outcome.stdout)
    assert (row["Rule"], row["recommendation"]) == ("mine", "rest")
    assert (row["iopl_rule"], row["iopl_recommendation"]) == ("1", "Drug")
    assert "“iopl_recommendation”" in outcome.stderr


@pytest.mark.parametrize("output", ["list.csv", "./policy.json", "out.xlsx", "nowhere/out.csv"])
def test_an_output_that_would_do_harm_is_refused(run, tmp_path, output):
    text = "age,sex,region\n60,1,EU\n"
    assert run(text, "--output", output).exit_code == 2
    assert (tmp_path / "list.csv").read_text() == text
    assert Policy.load("policy.json") == POLICY


def test_with_an_output_file_nothing_goes_to_standard_output(run, tmp_path):
    outcome = run("name,age,sex,region\nZoë,60,1,EU\n", "--output", "out.csv")
    assert outcome.stdout == ""
    (row,) = rows((tmp_path / "out.csv").read_text(encoding="utf-8-sig"))
    assert (row["name"], row["recommendation"]) == ("Zoë", "Drug")


def test_a_missing_column_is_named(run):
    outcome = run("age,region\n60,EU\n")
    assert outcome.exit_code == 2
    assert "“sex”" in outcome.stderr


def test_a_column_in_other_units_is_pointed_out(run):
    assert "Check its units" in run("age,sex,region\n720,1,EU\n480,0,EU\n600,0,EU\n").stderr


def test_a_policy_with_no_rule_gives_everyone_one_arm(run):
    policy = Policy((), POLICY.columns, POLICY.treated, POLICY.control, inner="control")
    assert answers(run("id,x\n1,5\n2,6\n", policy=policy)) == [("Drug", "else")] * 2


def test_numbers_are_written_without_noise():
    frame = pd.DataFrame({"a": [123.0, np.nan, -0.5], "b": np.float32([0.1, 2, -3]), "c": [2**62, -1, 0]})
    assert spreadsheet_csv(frame).decode().split() == ["a,b,c", f"123,0.1,{2**62}", ",2,-1", "-0.5,-3,0"]
