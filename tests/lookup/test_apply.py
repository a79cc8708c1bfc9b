import csv
import io
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from iopl.cli import iopl
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.policy import Arm, Categories, Column, Interval, Policy, Provenance, Rule

POLICY = Policy(
    (Rule((Interval("age", low=50), Categories("sex", ("1",)))), Rule((Categories("region", ("NA",)),))),
    (
        Column("age", label="Age at entry", unit="years", low=18, high=90),
        Column("sex", "category", levels=("0", "1"), level_labels={"0": "Female", "1": "Male"}),
        Column("region", "category", levels=("EU", "NA"), optional=True),
    ),
    (Arm(0, "Placebo"), Arm(2, "Drug")),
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
    return list(csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count)))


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


def test_a_list_with_semicolons_and_decimal_commas_goes_back_that_way(run):
    outcome = run("age;sex;region;change\n50,5;1;EU;-1,5\n49,5;1;EU;2,25\n")
    assert answers(outcome) == [("Drug", "1"), ("Placebo", "else")]
    assert outcome.stdout.splitlines()[0] == "age;sex;region;change;recommendation;rule;note;evidence"
    assert outcome.stdout.splitlines()[1].startswith("50,5;1;EU;-1,5;Drug;1;;")


def test_a_list_can_go_back_with_tabs(run, tmp_path):
    run("age\tsex\tregion\n50,5\t1\tEU\n49,5\t1\tEU\n", "-o", "out.tsv", file="list.txt")
    assert (tmp_path / "out.tsv").read_text().splitlines()[1].startswith("50,5\t1\tEU\tDrug\t1\t")


def test_a_workbook_goes_back_as_one_with_its_types_and_no_formula(run):
    given = [["007", datetime(2024, 3, 1), 60.5, 1, "EU", "=1+1"], ["008", None, ">90", 1, "EU", "x"]]
    table = pd.DataFrame(given, columns=["id", "seen", "age", "sex", "region", "remark"])
    options = {"options": {"strings_to_formulas": False}}
    table.to_excel("list.xlsx", sheet_name="Ward 3", index=False, engine="xlsxwriter", engine_kwargs=options)
    assert run(None, "-o", "out.xlsx", file="list.xlsx").exit_code == 0
    header, first, second = CalamineWorkbook.from_path("out.xlsx").get_sheet_by_name("Ward 3").to_python()
    assert header == [*table.columns, "recommendation", "rule", "note", "evidence"]
    assert first[:8] == ["007", date(2024, 3, 1), 60.5, 1, "EU", "=1+1", "Drug", "1"]
    assert second[:8] == ["008", "", ">90", 1, "EU", "x", "Drug", "1"]


def test_the_sheet_with_the_patients_is_found_and_the_user_is_told_that_no_other_comes_back(run):
    with pd.ExcelWriter("list.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"about": ["a", "b", "c"], "by": [1, 2, 3]}).to_excel(
            book, sheet_name="Notes", index=False
        )
        pd.DataFrame({"age": [60], "sex": [1], "region": ["EU"]}).to_excel(
            book, sheet_name="Ward", index=False
        )
    outcome = run(None, file="list.xlsx")
    assert answers(outcome) == [("Drug", "1")]
    assert "Only the sheet “Ward” comes back" in outcome.stderr


@pytest.mark.parametrize(
    ("age", "arm"),
    [(">90", "Drug"), ("> 50", "Drug"), ("≥50", ""), ("90+", "Drug"), ("<=50", "Placebo"), ("<60", "")],
)
@pytest.mark.parametrize("others", [1, 30])
def test_a_bound_decides_whatever_it_can(run, age, arm, others):
    outcome = run(f"age;sex;region\n{age};1;EU\n" + "50,5;1;EU\n" * others)
    assert [given for given, _ in answers(outcome)] == [arm] + ["Drug"] * others
    note = rows(outcome.stdout)[0]["note"]
    assert f"known only as “{age}”" in note
    assert ("outside the trial's range" in note) == (age == ">90")


def test_a_column_is_matched_by_hand_and_never_by_a_guess(run):
    text = "Age (yrs),sex,region\n61,1,EU\n"
    refused = run(text)
    assert refused.exit_code == 2
    assert '--column "age=Age (yrs)"' in refused.stderr
    matched = run(text, "--column", "age=Age (yrs)")
    assert answers(matched) == [("Drug", "1")]
    assert "converted" not in matched.stderr
    assert "no column “Years”" in run(text, "--column", "age=Years").stderr
    assert "Cannot read --column" in run(text, "--column", "pulse=Age (yrs)").stderr


def test_a_heading_that_names_another_unit_is_pointed_out(run):
    outcome = run("Age (months),sex,region\n61,1,EU\n", "--column", "age=Age (months)")
    assert "take Age at entry in years, and the list gives it in months" in outcome.stderr


@pytest.mark.parametrize("suffix", ["dta", "parquet"])
def test_single_precision_files_are_read_as_the_decimals_that_they_show(run, suffix):
    policy = Policy((Rule((Interval("creatinine", high=1.1),)),), (Column("creatinine"),))
    table = pd.DataFrame({"creatinine": np.float32([1.1, 1.1000001])})
    table.to_stata("list.dta", write_index=False) if suffix == "dta" else table.to_parquet("list.parquet")
    outcome = run(None, policy=policy, file=f"list.{suffix}")
    assert answers(outcome) == [("treatment", "1"), ("control", "else")]
    assert rows(outcome.stdout)[0]["creatinine"] == "1.1"


def test_every_row_of_harmful_rules_says_so_and_names_the_better_arm(run):
    harmful = replace(POLICY, provenance=Provenance(verdict="single_arm_better", better_arm=0))
    for row in rows(run("age,sex,region\n60,1,EU\n,1,EU\n30,0,EU\n", policy=harmful).stdout):
        assert "Do not treat by them" in row["evidence"]
        assert "Placebo is the better choice" in row["evidence"]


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


@pytest.mark.parametrize("output", ["list.csv", "./policy.json", "out.xls", "nowhere/out.csv"])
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
    policy = Policy((), POLICY.columns, POLICY.arms, default=1)
    assert answers(run("id,x\n1,5\n2,6\n", policy=policy)) == [("Drug", "else")] * 2


def test_numbers_are_written_without_noise():
    frame = pd.DataFrame({"a": [123.0, np.nan, -0.5], "b": np.float32([0.1, 2, -3]), "c": [2**62, -1, 0]})
    assert spreadsheet_csv(frame).decode().split() == ["a,b,c", f"123,0.1,{2**62}", ",2,-1", "-0.5,-3,0"]
