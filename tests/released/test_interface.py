"""A program written against release 0.1.0: every name, argument, flag and JSON key that it documented.

It uses nothing internal, and passes on that release too. A change here would hide a broken promise.
"""

import io
import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression, LogisticRegression

import iopl

POLICY = Path(__file__).with_name("policy-0.1.0.json")
ARMS = {"treatment": "arm", "treated": "drug", "control": "placebo"}
ARM_FLAGS = "--treatment arm --treated drug --control placebo"
N = 240


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs `python -m iopl` in a folder of its own. Returns the standard output, or the error message."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, code=0):
        monkeypatch.setattr(sys, "argv", ["iopl", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            runpy.run_module("iopl", run_name="__main__")
        printed = capsys.readouterr()
        assert ending.value.code == code, printed.err
        return printed.err if code else printed.out

    return run


def simulated():
    """The drug adds 3 to the score above the age of 55, and takes 3 away at other ages."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "id": np.arange(N) + 1001,
            "arm": rng.choice(["drug", "placebo"], N),
            "age": rng.integers(30, 81, N),
            "weight": rng.normal(78, 12, N).round(1),
            "stage": rng.choice(["early", "middle", "late"], N),
            "centre": rng.integers(1, 4, N),
            "before": rng.normal(10, 0.5, N).round(2),
        }
    )
    effect = np.where(table["age"] > 55, 3, -3) * (table["arm"] == "drug")
    health = effect + rng.normal(size=N)
    return table.assign(
        score=(table["before"] + health).round(2),
        state=np.where(health > 0, "well", "ill"),
        days=np.ceil(rng.exponential(200 * np.exp(health / 2))),
        status=rng.choice(["died", "alive"], N, p=[0.8, 0.2]),
    )


def untidy():
    """With a screening failure, a repeated patient, missing codes, and a bound among numbers."""
    table = simulated().astype({"weight": object}).assign(eligible=1)
    table.loc[0, "eligible"] = 0
    table.loc[1, "id"] = table.loc[2, "id"]
    table.loc[3:5, "weight"] = 999
    table.loc[6, "weight"] = ">120"
    table.loc[7, "age"] = 99
    return table.rename(columns={"id": "code"})


def assert_finds_the_subgroup(policy, older="drug", younger="placebo"):
    patients = simulated().query("age < 50 or age > 60")
    assert (policy.predict(patients) == np.where(patients["age"] > 55, older, younger)).mean() > 0.9


def assert_released_keys(printed):
    interval = {"estimate", "low", "high"}
    assert printed["sentence"] and all(isinstance(warning, str) for warning in printed["warnings"])
    assert printed["verdict"] in ("tailoring_helps", "not_shown", "single_arm_better")
    patients = printed["patients"]
    assert patients["treated"] + patients["control"] == patients["analyzed"]
    assert patients["analyzed"] + sum(each["rows"] for each in patients["excluded"]) == patients["read"]
    assert all(each["reason"] for each in patients["excluded"])
    assert printed["outcome"].keys() >= {"kind", "label", "better", "unit", "horizon"}
    values, differences = printed["values"], printed["differences"]
    assert isinstance(values["training"]["estimate"], float)
    for found in (
        *(values[key] for key in ("held_out", "all_treated", "all_control")),
        *(differences[key] for key in ("policy_vs_treated", "policy_vs_control", "treated_vs_control")),
    ):
        assert found.keys() >= interval and found["low"] <= found["estimate"] <= found["high"]
    assert differences["treated_vs_control"]["estimate"] == pytest.approx(
        values["all_treated"]["estimate"] - values["all_control"]["estimate"]
    )
    assert printed["sizes"]
    for size in printed["sizes"]:
        assert size.keys() >= {"rules", "conditions", "training", "chosen"}
        assert size["held_out"].keys() >= interval
    assert printed["search"].keys() >= {"status", "objective", "bound", "seconds"}
    assert printed["search"]["status"] in ("optimal", "work_limit", "time_limit", "node_limit", "no_rule")
    assert "stability" in printed
    assert_released_policy_file(printed["policy"])


def assert_released_policy_file(saved):
    assert (saved["format"], saved["version"]) == ("iopl-policy", 1)
    assert saved["treated"].keys() == saved["control"].keys() == {"value", "name"}
    assert saved["inner"] in ("treated", "control")
    assert len(saved["counts"]) == len(saved["rules"]) + 1
    described = {
        "name",
        "kind",
        "label",
        "unit",
        "levels",
        "level_labels",
        "low",
        "high",
        "optional",
        "recode",
    }
    assert all(column.keys() >= described for column in saved["columns"])
    assert saved["provenance"].keys() >= {"question", "verdict", "sentence", "origin"}
    ends = {"low", "high", "includes_low", "includes_high", "only_missing"}
    for condition in (condition for rule in saved["rules"] for condition in rule["conditions"]):
        assert condition.keys() >= {"column", "missing"}
        assert "values" in condition or condition.keys() >= ends


def assert_untidy_file_was_set_up(printed):
    assert_released_keys(printed)
    assert (printed["patients"]["read"], printed["patients"]["analyzed"]) == (N, N - 2)
    assert [printed["outcome"][key] for key in ("label", "better", "unit")] == ["Gain", "higher", "points"]
    saved = printed["policy"]
    assert saved["treated"] == {"value": "drug", "name": "New drug"}
    assert saved["control"] == {"value": "placebo", "name": "Dummy"}
    columns = {column["name"]: column for column in saved["columns"]}
    assert columns.keys() == {"age", "weight", "stage", "centre"}
    assert [columns["age"][key] for key in ("label", "unit", "high")] == ["Age at entry", "years", 99]
    assert (columns["weight"]["optional"], columns["weight"]["high"]) == (True, 125)
    assert (columns["stage"]["kind"], columns["stage"]["levels"]) == ("ordered", ["early", "middle", "late"])
    assert (columns["centre"]["kind"], columns["centre"]["level_labels"]["1"]) == ("category", "North")
    assert printed["verdict"] == "tailoring_helps"
    assert 1 <= len(saved["rules"]) <= 2 and all(len(rule["conditions"]) == 1 for rule in saved["rules"])
    assert min(saved["counts"][:1]) >= 20


def test_fit_takes_every_flag_of_the_set_up(command):
    untidy().to_csv("trial.csv", index=False)
    printed = command(
        f"fit trial.csv {ARM_FLAGS} --outcome score --baseline before --better higher "
        "--covariates age,weight --covariates stage,centre --adjust-for before --where eligible=1 "
        "--patient-id code --repeats first --missing weight=999 --genuine age=99 --replace weight:>120=125 "
        "--kind centre=category --order stage=early,middle,late --unit age=years --unit score=points "
        "--value-label centre:1=North --control-name Dummy --outcome-name Gain --method dr --rules 2 "
        "--max-conditions 1 --min-patients 20 --outcome-model default --solver highs --seed 3 "
        "--save policy.json --report report.html --json",
        *("--rename", "age=Age at entry", "--treated-name", "New drug"),
    )
    printed = json.loads(printed)
    assert_untidy_file_was_set_up(printed)
    assert printed["stability"]["usage"]["age"] > 0.9
    assert json.loads(Path("policy.json").read_bytes()) == printed["policy"]
    assert "New drug" in Path("report.html").read_text(encoding="utf-8")
    assert_finds_the_subgroup(iopl.Policy.load("policy.json"))


def test_analyze_takes_every_argument_of_the_set_up():
    result = iopl.analyze(
        untidy(),
        **ARMS,
        outcome="score",
        baseline="before",
        better="higher",
        covariates="age,weight,stage,centre",
        adjust_for=["before"],
        where={"eligible": 1},
        patient_id="code",
        repeats="last",
        missing={"weight": [999]},
        genuine={"age": [99]},
        replace={"weight": {">120": 125}},
        kinds={"centre": "category"},
        order={"stage": ["early", "middle", "late"]},
        rename={"age": "Age at entry"},
        units={"age": "years", "score": "points"},
        value_labels={"centre": {1: "North"}},
        treated_name="New drug",
        control_name="Dummy",
        outcome_name="Gain",
        observational=True,
        method="dr",
        rules=2,
        max_conditions=1,
        min_patients=20,
        solver="highs",
        seed=3,
        outcome_model=LinearRegression(),
        propensity_model=LogisticRegression(),
    )
    printed = result.to_dict()
    assert_untidy_file_was_set_up(printed)
    assert printed["stability"] is None
    assert (result.verdict, result.sentence) == (printed["verdict"], printed["sentence"])
    assert list(result.warnings) == printed["warnings"]
    assert_finds_the_subgroup(result.policy)


def test_fit_takes_a_time_to_an_event_in_a_file_that_needs_every_reading_flag(command):
    table = simulated().assign(stage=lambda t: t["stage"].replace("late", "późne"))
    text = "A title\n" + table.to_csv(index=False, sep=";", decimal=",") + "End of list\n"
    Path("trial.txt").write_bytes(text.encode("cp1250"))
    printed = command(
        f"fit trial.txt --encoding cp1250 --separator semicolon --decimal comma --header-row 2 "
        f"--last-row {N + 2} --as-written centre {ARM_FLAGS} --outcome days --event status "
        "--event-value died --horizon 300 --better higher --covariates age,stage --observational "
        "--rules auto --penalty 5 --max-conditions any --min-benefit 2 --costly-arm control --method ips "
        "--solver auto --time-limit 0.2 --json"
    )
    printed = json.loads(printed)
    assert_released_keys(printed)
    assert (printed["outcome"]["kind"], printed["outcome"]["horizon"]) == ("survival", 300)
    assert printed["patients"]["analyzed"] == N
    assert "późne" in printed["policy"]["columns"][1]["levels"]


def test_fit_takes_a_sheet_and_a_yes_no_outcome_and_prints_the_rules(command):
    with pd.ExcelWriter("trial.xlsx") as book:
        simulated().head(50).to_excel(book, sheet_name="Pilot", index=False)
        simulated().to_excel(book, sheet_name="Main", index=False)
    printed = command(
        f"fit trial.xlsx --table Main {ARM_FLAGS} --outcome state --event-value ill --better lower "
        "--covariates age --method dm --outcome-model kernel --rules 1 --save policy.json"
    )
    assert "age" in printed and "drug" in printed
    assert sum(json.loads(Path("policy.json").read_bytes())["counts"]) == N
    assert len(iopl.read_table("trial.xlsx", table="Pilot")) == 50


def test_analyze_takes_exact_values_pooled_arms_and_the_other_settings():
    table = simulated()
    gain = np.where(table["age"] > 55, 3.0, -3.0)
    result = iopl.analyze(
        table.assign(arm=np.where(table["arm"] == "drug", table["id"] % 2 + 1, 0)),
        treatment="arm",
        treated=[1, 2],
        control=0,
        outcome="score",
        better="higher",
        covariates=["age", "weight"],
        mu_treated=10 + gain,
        mu_control=10,
        propensity=0.5,
        method="dm",
        rules="auto",
        penalty=0.1,
        max_conditions=None,
        min_benefit=0.5,
        costly_arm="treated",
        time_limit=0.2,
        stability=True,
    )
    printed = result.to_dict()
    assert_released_keys(printed)
    assert printed["patients"]["treated"] == (table["arm"] == "drug").sum()
    assert (result.policy.predict(table) == result.policy.predict(table)[gain.argmax()]).tolist() == list(
        gain > 0
    )
    assert printed["search"]["objective"] == pytest.approx(np.maximum(gain - 0.5, 0).mean() - 0.1, abs=0.11)
    assert printed["stability"]["usage"]["age"] == 1


def test_analyze_takes_a_time_to_an_event():
    survival = {"outcome": "days", "event": "status", "event_value": "died", "horizon": 300}
    result = iopl.analyze(simulated(), **ARMS, **survival, better="higher", covariates=["age"])
    assert_released_keys(result.to_dict())
    assert_finds_the_subgroup(result.policy)


def test_read_table_takes_every_option(tmp_path):
    path = tmp_path / "trial.txt"
    path.write_bytes("Title\ncode|dose|place\n01|1,234|Łódź\n2|2,500|Brno\n3|1,000|Brno\n".encode("cp1250"))
    table = iopl.read_table(
        path,
        encoding="cp1250",
        separator="bar",
        decimal="comma",
        header_row=2,
        last_row=4,
        as_written=["code"],
    )
    assert table.to_dict("list") == {"code": ["01", "2"], "dose": [1.234, 2.5], "place": ["Łódź", "Brno"]}
    assert table.attrs.keys() >= {"notes", "warnings", "labels", "value_labels"}


PATIENTS = pd.DataFrame(
    {
        "age": [70, 70, 40, 40, np.nan],
        "bmi": [25, np.nan, 25, 25, 25],
        "site": ["B", "B", "A", "B", "B"],
        "grade": ["mild", "mild", "severe", "severe", "mild"],
    }
)


def test_a_released_policy_file_predicts_explains_and_saves_as_it_did(tmp_path):
    policy = iopl.Policy.load(POLICY)
    assert policy.predict(PATIENTS).tolist() == ["placebo", "placebo", "placebo", "drug", None]
    assert [len(rule.conditions) for rule in policy.rules] == [2, 2]
    decisions = policy.explain(PATIENTS)
    assert [tuple(each.rules) for each in decisions] == [(1,), (1,), (2,), (), ()]
    assert (decisions[4].arm, tuple(decisions[4].needs)) == (None, ("age",))
    decision = policy.explain({"age": 120, "bmi": 25, "site": "B", "grade": "mild"})
    assert (decision.arm.value, decision.arm.name) == ("placebo", "placebo")
    assert "placebo" in decision.reason and "120" in decision.notes[0]
    assert all(words in str(policy) for words in ("above 60", "severe", "placebo", "drug"))
    policy.save(tmp_path / "again.json")
    before, after = json.loads(POLICY.read_bytes()), json.loads((tmp_path / "again.json").read_bytes())
    assert after.pop("provenance").items() >= before.pop("provenance").items()
    assert after == before


def test_apply_adds_its_three_columns(command):
    PATIENTS.to_csv("patients.csv", index=False)
    printed = command("apply", POLICY, "patients.csv")
    command("apply", POLICY, "patients.csv", "--output", "out.csv", "--separator", "comma")
    for source in (io.StringIO(printed), "out.csv"):
        table = pd.read_csv(source, dtype=str, keep_default_na=False)
        assert list(table.columns[:7]) == [*PATIENTS.columns, "recommendation", "rule", "note"]
        assert table["recommendation"].tolist()[:4] == ["placebo", "placebo", "placebo", "drug"]
        assert table["rule"].tolist() == ["1", "1", "2", "else", ""]
        assert "age" in table["note"][4]


def test_the_estimator():
    table = simulated()
    X, treatment, outcome = table[["age", "weight"]], (table["arm"] == "drug").astype(int), table["score"]
    model = iopl.IOPL(method="dr", max_rules=3).fit(X, treatment, outcome)
    assert (model.predict(X) == (table["age"] > 55)).mean() > 0.9
    assert "age" in str(model.policy_)
    assert model.score(X, treatment, outcome) > outcome.mean() + 1
    limits = {"max_rules": 1, "penalty": 0.01, "max_conditions": 1, "min_patients": 5, "time_limit": 0.2}
    models = {"outcome_model": LinearRegression(), "propensity_model": LogisticRegression()}
    other = clone(iopl.IOPL(better="lower", observational=True, solver="highs", seed=1, **limits, **models))
    exact = {"mu_treated": 10 + np.where(table["age"] > 55, 3, -3), "mu_control": 10, "propensity": 0.5}
    for given in ({}, exact):
        fitted = other.fit(X.to_numpy(), treatment, outcome, **given)
        assert (fitted.predict(X.to_numpy()) == (table["age"] <= 55)).mean() > 0.9


@pytest.mark.parametrize(
    "options",
    [{}, {"one_sided": True, "node_limit": 50, "time_limit": 30}, {"pricing": "milp"}, {"effort": "quick"}],
)
def test_solve(options):
    X, gain = np.arange(8.0)[:, None], np.array([2.0, 1, -3, -3, -1, -2, 1, 4])
    solution = iopl.solve(
        X,
        gain,
        max_rules=2,
        penalty=0.1,
        max_conditions=None,
        min_patients=1,
        solver="highs",
        seed=0,
        **options,
    )
    assert solution.policy.predict(X).tolist() == [1, 1, 0, 0, 0, 0, 1, 1]
    assert solution.objective == pytest.approx(1 - 0.2)
    assert solution.bound >= solution.objective - 1e-9
    assert solution.status == "optimal" or options == {"effort": "quick"}
    assert iopl.solve(X, gain, 1, 0.0, None, 1).objective == pytest.approx(5 / 8)


def test_simulate(command):
    printed = command(
        "simulate xor --rules 2 --repeats 1 --seed 4 --method ips --nuisance estimated "
        "--outcome-model default --learners iopl,linear_score --json"
    )
    printed = json.loads(printed)
    assert printed["design"]
    results = printed["results"]
    assert [(each["method"], each["rules"]) for each in results] == [("iopl", 2), ("linear_score", None)]
    assert all([each["regret"]] == [each["low"]] == [each["high"]] == each["by_seed"] for each in results)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("", "app fit apply simulate backup restore"),
        ("app", "--port --no-browser --host --scheduler"),
        ("fit", "--scheduler forest gurobi"),
        ("apply", "--output --table --encoding --decimal --header-row --last-row --as-written"),
        ("simulate", "--scheduler basic complex very_complex parity xor decision_list policy_tree network"),
        ("backup", "FILE"),
        ("restore", "--yes"),
    ],
)
def test_help_lists_the_choices_that_need_a_server_or_a_long_run(command, name, words):
    listed = "".join(command(f"{name} --help").split())
    assert [word for word in words.split() if word not in listed] == []


def test_a_mistake_is_an_input_error_or_exit_code_2(command):
    assert issubclass(iopl.InputError, ValueError)
    with pytest.raises(iopl.InputError, match="absent"):
        iopl.analyze(simulated(), **ARMS, outcome="absent", better="higher", covariates=["age"])
    simulated().to_csv("trial.csv", index=False)
    told = command(f"fit trial.csv {ARM_FLAGS} --outcome absent --better higher --covariates age", code=2)
    assert "absent" in told and "Traceback" not in told
