"""A program written against release 0.2.0: what its reference lists beyond that of release 0.1.0.

It uses nothing internal, and passes on that release too. A change here would hide a broken promise.
"""

import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.model_selection import GridSearchCV

import iopl
from tests.released import test_interface as earlier
from tests.released.test_interface import ARM_FLAGS, ARMS, N, simulated

command = earlier.command
TWO_ARMS, THREE_ARMS = (Path(__file__).with_name(f"policy-0.2.0-v{version}.json") for version in (1, 2))
QUICK = {"better": "higher", "covariates": ["age"], "rules": 1}
PATIENTS = pd.DataFrame({"age": [40, 60, 70, 60, np.nan], "weight": [70, 70, 70, 90, 70]})
RELEASED_POLICIES = [
    (TWO_ARMS, ["placebo", "drug", "drug", "placebo", None]),
    (THREE_ARMS, ["none", "low", "high", "low", None]),
]


@pytest.fixture(params=["python", "command line"])
def run(request, command):
    """Fits or validates by either route, with options under their Python names. Returns the JSON."""

    def in_python(table, policy=None, **options):
        found = iopl.validate(policy, table, **options) if policy else iopl.analyze(table, **options)
        printed = found.to_dict()
        members = (found.verdict, found.answer, found.sentence, list(found.warnings))
        assert members == tuple(printed[key] for key in ("verdict", "answer", "sentence", "warnings"))
        return json.loads(json.dumps(printed))

    def on_the_command_line(table, policy=None, **options):
        table.to_csv("trial.csv", index=False)
        start = ["validate", policy] if policy else ["fit"]
        flags = [part for name, value in options.items() for part in as_flag(name, value)]
        return json.loads(command("", *start, "trial.csv", "--json", *flags))

    return in_python if request.param == "python" else on_the_command_line


def as_flag(name, value):
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, dict):
        return [part for key, each in value.items() for part in (flag, f"{key}={each}")]
    if isinstance(value, list):
        return [flag, ",".join(map(str, value))]
    return [flag, value]


def with_doses():
    """The best dose is none below the age of 50, low up to 65, and high above."""
    table, rng = simulated(), np.random.default_rng(1)
    dose = rng.choice(["none", "low", "high"], N)
    best = np.select([table["age"] > 65, table["age"] >= 50], ["high", "low"], "none")
    return table.assign(dose=dose, response=(3 * (dose == best) + rng.normal(size=N)).round(2))


def assert_is_an_estimate(found):
    assert found["low"] <= found["estimate"] <= found["high"]


def assert_has_the_keys_of_evidence(printed, arms):
    assert printed["sentence"] in printed["answer"]
    assert list(printed["patients"]["arms"]) == arms
    assert sum(printed["patients"]["arms"].values()) == printed["patients"]["analyzed"]
    assert printed["design"].keys() >= {"rows", "clusters", "imputations", "columns"}
    assert printed["outcome"].keys() >= {"kind", "label", "better", "unit", "horizon"}
    assert printed["confirming_patients"] is None or printed["confirming_patients"] > 0
    assert_is_an_estimate(printed["values"]["held_out"])
    for arm in arms:
        assert_is_an_estimate(printed["values"]["arms"][arm])
        assert_is_an_estimate(printed["differences"]["policy_vs_arms"][arm])


def test_a_fit_of_several_arms(run):
    arms = ["none", "low", "high"]
    printed = run(with_doses(), treatment="dose", arms=arms, outcome="response", **QUICK | {"rules": 2})
    assert_has_the_keys_of_evidence(printed, arms)
    assert printed["verdict"] == "tailoring_helps"
    for part in ("patients", "values", "differences"):
        paired = [value for key, value in printed[part].items() if "treated" in key or "control" in key]
        assert len(paired) >= 2 and set(paired) == {None}
    heterogeneity = printed["heterogeneity"]
    assert heterogeneity["p_value"] < 0.05 and heterogeneity["modifiers"] == ["age"]
    assert sum(quarter["patients"] for quarter in heterogeneity["by_benefit"]) == N
    assert printed["search"].keys() >= {"columns", "nodes", "certified"}
    saved = printed["policy"]
    assert (saved["version"], [arm["value"] for arm in saved["arms"]]) == (2, arms)
    assert {saved["default"], *(rule["arm"] for rule in saved["rules"])} == set(arms)
    assert saved.keys() >= {"headline", "outcome", "training"}


def test_a_budget_on_a_named_arm_with_smoothing(run):
    printed = run(
        simulated(), **ARMS, outcome="score", **QUICK, max_share=0.3, costly_arm="drug", smoothing="on"
    )
    assert_has_the_keys_of_evidence(printed, ["placebo", "drug"])
    assert printed["differences"]["policy_vs_random"]["low"] > 0
    Path("policy.json").write_text(json.dumps(printed["policy"]), "utf-8")
    assert 0.2 < (iopl.Policy.load("policy.json").predict(simulated()) == "drug").mean() <= 0.3


def test_clusters_strata_weights_and_imputations(run):
    table = simulated()
    table = table.assign(ward=table["arm"] + (table["id"] % 20).astype(str), share=1 + table["id"] % 3)
    table = table.assign(region=table["id"] % 2)
    stacked = pd.concat([table.assign(copy=k, score=table["score"] + k / 10) for k in (1, 2)])
    design = {"cluster": "ward", "imputation": "copy", "strata": ["region"], "weights": "share"}
    printed = run(stacked, **ARMS, outcome="score", **QUICK, **design, patient_id="id")
    found = printed["design"]
    assert (printed["patients"]["analyzed"], found["clusters"], found["imputations"]) == (N, 40, 2)
    assert all(name in str(found["columns"]) for name in ("ward", "copy", "region", "share"))

    off = {"cluster": "none", "imputation": "none", "visit": "none"}
    found = run(table, **ARMS, outcome="score", **QUICK, **off)["design"]
    assert (found["rows"], found["clusters"], found["imputations"]) == (N, None, None)


def test_a_row_for_each_visit(run):
    table = simulated()[["id", "arm", "age", "before", "score"]]
    visits = pd.concat([table.assign(when="Start", score=table["before"]), table.assign(when="End")])
    chosen = {"visit": "when", "outcome_visit": "End", "baseline_visit": "Start", "patient_id": "id"}
    printed = run(visits, **ARMS, outcome="score", baseline="score", **QUICK, **chosen)
    assert printed["patients"]["analyzed"] == N
    assert printed["values"]["all_control"]["estimate"] == pytest.approx(0, abs=0.3)


def test_follow_up_between_two_dates_is_the_same_as_in_days(run):
    table = simulated()
    start = pd.Timestamp("2020-03-04")
    ended = (start + pd.to_timedelta(table["days"], unit="D")).dt.strftime("%d/%m/%Y")
    shared = ARMS | QUICK | {"event": "status", "horizon": 300}
    dates = {"outcome": "ended", "start": "began", "date_order": "day-first", "censored_value": "alive"}
    by_dates = run(table.assign(began="04/03/2020", ended=ended), **shared, **dates)
    by_days = run(table, **shared, outcome="days", event_value="died")
    assert by_dates["outcome"]["kind"] == "survival"
    assert by_dates["values"]["all_treated"] == pytest.approx(by_days["values"]["all_treated"])


def test_a_second_table_is_joined(command):
    table = simulated().assign(id=lambda t: t["id"] - 1000)
    first = table[["id", "arm", "score"]]
    second = pd.DataFrame({"code": table["id"].map("{:04}".format), "age": table["age"]}).iloc[::-1]
    ids = {"patient_id": "id", "join_id": "code", "leading_zeros": "ignore"}
    result = iopl.analyze(first, **ARMS, outcome="score", **QUICK, join=[second], **ids)
    earlier.assert_finds_the_subgroup(result.policy)

    first.to_csv("trial.csv", index=False)
    second.to_csv("ages.csv", index=False)
    with pd.ExcelWriter("trial.xlsx") as book:
        first.to_excel(book, sheet_name="Main", index=False)
        second.to_excel(book, sheet_name="Ages", index=False)
    for source in ("trial.csv --join ages.csv", "trial.xlsx --table Main --join-table Ages"):
        printed = command(
            f"fit {source} --patient-id id --join-id code --leading-zeros ignore {ARM_FLAGS} "
            "--outcome score --better higher --covariates age --rules 1 --json"
        )
        assert json.loads(printed)["policy"]["rules"] == result.to_dict()["policy"]["rules"]


def test_a_data_dictionary_gives_labels_by_which_columns_and_values_are_named(command):
    table = simulated()
    table.assign(arm=table["arm"].map({"drug": 1, "placebo": 2})).to_csv("trial.csv", index=False)
    Path("dictionary.csv").write_text(
        "Variable / Field Name,Form Name,Section Header,Field Type,Field Label,"
        '"Choices, Calculations, OR Slider Labels"\n'
        "id,entry,,text,Record,\n"
        'arm,entry,,radio,Allocation,"1, Drug | 2, Placebo"\n'
        "age,entry,,text,Years,\n"
    )
    labelled = iopl.read_table("trial.csv", labels="dictionary.csv")
    assert labelled.attrs["labels"]["age"] == "Years"
    assert labelled.attrs["value_labels"]["arm"] == {"1": "Drug", "2": "Placebo"}
    printed = command(
        "fit trial.csv --labels dictionary.csv --treatment allocation --treated DRUG --control placebo "
        "--outcome score --better higher --covariates years --rules 1 --where centre!=2,3 --where age>=35 "
        "--json"
    )
    assert json.loads(printed)["patients"]["analyzed"] == len(table.query("centre == 1 and age >= 35"))


def test_validate_takes_its_defaults_from_a_released_policy_of_several_arms(run):
    table = with_doses().rename(columns={"age": "years"})
    printed = run(table, THREE_ARMS, treatment="dose", outcome="response", match={"age": "years"})
    assert_has_the_keys_of_evidence(printed, ["none", "low", "high"])
    assert (printed["verdict"], printed["outcome"]["better"]) == ("tailoring_helps", "higher")
    assert printed["values"]["held_out"]["estimate"] == pytest.approx(3, abs=0.4)
    assert [each["arm"] for each in printed["rules"]] == ["none", "low", "high"]
    assert sum(each["patients"] for each in printed["rules"]) == N
    assert all(effect["low"] > 0 for each in printed["rules"] for effect in each["versus"].values())
    assert printed["populations"]


def test_validate_is_net_of_the_policy_s_least_benefit_unless_another_is_given(run):
    def gain(**options):
        printed = run(simulated(), TWO_ARMS, treatment="arm", outcome="score", **options)
        return printed["differences"]["policy_vs_control"]["estimate"]

    treated = (iopl.Policy.load(TWO_ARMS).predict(simulated()) == "drug").mean()
    assert gain(min_benefit=0) - gain() == pytest.approx(0.5 * treated)


def test_validate_writes_a_report(command):
    simulated().to_csv("trial.csv", index=False)
    command("validate", TWO_ARMS, *f"trial.csv {ARM_FLAGS} --outcome score --report report.html".split())
    assert "placebo" in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize(("path", "arms"), RELEASED_POLICIES)
def test_a_released_policy_file_predicts_and_saves_whole(tmp_path, path, arms):
    policy = iopl.Policy.load(path)
    assert policy.predict(PATIENTS).tolist() == arms
    assert tuple(policy.explain({"weight": 70}).needs) == ("age",)
    policy.save(tmp_path / "again.json")
    before, after = json.loads(path.read_bytes()), json.loads((tmp_path / "again.json").read_bytes())
    for key, value in before.items():
        if isinstance(value, dict):
            assert after[key].items() >= value.items()
        else:
            assert after[key] == value


@pytest.mark.parametrize(("path", "arms"), RELEASED_POLICIES)
def test_sql_gives_the_same_arms(command, path, arms):
    with closing(sqlite3.connect(":memory:")) as db:
        PATIENTS.to_sql("patients", db)
        rows = db.execute(f"SELECT {command('sql', path, '--dialect', 'sqlite')} AS arm FROM patients")
        assert [arm for (arm,) in rows] == arms
    for dialect in ("duckdb", "postgres", "mysql", "tsql", "oracle"):
        assert "CASE" in command("sql", path, "--dialect", dialect)


def test_apply_matches_columns_and_writes_each_format(command):
    listed = PATIENTS.rename(columns={"age": "years"}).assign(note=["mine", "=1+1", "", "", ""])
    listed.to_csv("list.csv", index=False, sep=";")
    text = {"dtype": str, "keep_default_na": False}
    printed = command("apply", THREE_ARMS, "list.csv", "--column", "age=years")
    tables = [pd.read_csv(io.StringIO(printed), sep=";", **text)]
    assert tables[0]["note"][1] == "'=1+1"
    for name in ("out.tsv", "out.xlsx"):
        command("apply", THREE_ARMS, "list.csv", "--column", "age=years", "--output", name)
    tables += [pd.read_csv("out.tsv", sep="\t", **text), pd.read_excel("out.xlsx", engine="calamine", **text)]
    for table in tables:
        assert list(table.columns[:3]) == list(listed.columns)
        assert table["recommendation"].tolist() == ["none", "low", "high", "low", ""]
        assert table["rule"].tolist() == ["1", "2", "else", "2", ""]
        assert table["note"][0] == "mine" and table["iopl_note"][4] and table["evidence"][0]


def test_the_estimator_smooths_and_is_tuned_by_routing():
    table = simulated()
    X, treatment = table[["age"]], (table["arm"] == "drug").astype(int)
    with sklearn.config_context(enable_metadata_routing=True):
        search = GridSearchCV(iopl.IOPL(smoothing="on"), {"max_rules": [1, 2]}, cv=2, error_score="raise")
        search.fit(X, treatment, outcome=table["score"])
    assert (search.best_estimator_.predict(X) == (table["age"] > 55)).mean() > 0.9


def test_simulate_smooths(command):
    printed = json.loads(command("simulate xor --rules 2 --repeats 1 --smoothing on --learners iopl --json"))
    assert printed["design"]["smoothing"] == "on"
    assert [each["method"] for each in printed["results"]] == ["iopl"]
