import json

import pytest
from click.testing import CliRunner

from iopl import Policy
from iopl.cli import iopl as cli
from tests.trials import planted_trial

FLAGS = "--treatment arm --treated drug --control placebo --outcome score --covariates age,weight,site"


@pytest.fixture
def fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planted_trial().to_csv("trial.csv", index=False)
    return lambda flags: CliRunner().invoke(cli, f"fit trial.csv {FLAGS} {flags}")


def test_json_policy_and_report(fit, tmp_path):
    done = fit("--better higher --rules 1 --max-conditions 2 --json --save policy.json --report report.html")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["verdict"], result["warnings"]) == (0, "tailoring_helps", [])
    assert (
        result["patients"]["analyzed"] == result["patients"]["treated"] + result["patients"]["control"] == 600
    )
    assert result["values"]["held_out"]["low"] > result["values"]["all_control"]["estimate"]
    assert result["search"]["bound"] >= result["search"]["objective"]
    assert Policy.load("policy.json").to_dict() == result["policy"]
    assert "Tailoring helps" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "held-out" in done.stderr


def test_the_verdict_leads_and_the_training_value_is_marked(fit):
    lines = fit("--better higher --rules 1 --max-conditions 2").stdout.splitlines()
    assert lines[0].startswith("Tailoring helps")
    assert "95% interval" in lines[1]
    (training,) = [line for line in lines if "training" in line]
    assert training.endswith("; not evidence; empirical policy value, doubly robust")


def test_how_each_outcome_value_is_taken_is_printed_and_stays_out_of_the_json(fit):
    done = fit("--outcome smoker --event-value yes --better lower --rules 0 --json")
    assert json.loads(done.stdout)["outcome"]["kind"] == "binary"
    assert any("yes" in line and "event" in line for line in done.stderr.splitlines())


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", "better"),
        ("--better higher --rules many", "'many'"),
        ("--better higher --method ols", "'ols'"),
        ("--better higher --baseline pulse", "pulse"),
        ("--better higher --save nowhere/policy.json", "folder does not exist"),
        ("--better higher --save trial.csv", "already in use"),
        ("--better higher --colour", "--colour"),
    ],
)
def test_a_mistake_exits_with_2_and_one_message(fit, flags, named):
    done = fit(flags)
    assert (done.exit_code, done.stdout) == (2, "")
    [message] = done.stderr.splitlines()
    assert named in message
