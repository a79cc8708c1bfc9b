"""The command that a report gives is run, and must find what the analysis found."""

import json
import re
import shlex
from html import unescape

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from iopl.analysis import run
from iopl.cli import fit
from iopl.datasets.examples import EXAMPLES
from iopl.report import raster
from iopl.report.sections.methods import repeat
from iopl.report.trial_source import TrialSource
from tests.trials import planted_trial


def findings(command, *more):
    done = CliRunner().invoke(fit.command, [*shlex.split(command.replace("\\\n", ""))[2:], "--json", *more])
    assert done.exit_code == 0, (done.exception, done.output)
    return without_time(json.loads(done.stdout))


def without_time(found):
    del found["search"]["seconds"], found["stability"]
    return found


def test_the_command_in_a_report_repeats_a_design_read_from_joined_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(raster, "png", lambda svg: None)
    monkeypatch.setattr("iopl.analysis.with_stability", lambda result, monitor: result)
    table = planted_trial(480).rename(columns={"weight": "weight, kg"}).assign(id=np.arange(480) + 1000)
    table["arm"] += np.where(table["arm"] == "drug", np.resize(["", " B"], 480), "")
    table["clinic"] = table["arm"] + (np.arange(480) % 16).astype(str)
    table["sampling"] = 1 + np.arange(480) % 3
    with pd.ExcelWriter("my trial.xlsx") as book:
        table.drop(columns=["score", "age"]).to_excel(book, sheet_name="base line", index=False)
        table[["id", "score"]].to_excel(book, sheet_name="week 12", index=False)
    table[["id", "age"]].to_csv("ages.csv", index=False)
    first = findings(
        "iopl fit 'my trial.xlsx' --table 'base line' --join-table 'week 12' --join ages.csv --patient-id id "
        "--treatment arm --arms 'placebo,drug,drug B' --outcome score --better higher --where 'age>=32' "
        "--covariates 'age,weight, kg,grade' --order grade=mild,moderate,severe --unit age=years "
        "--cluster clinic --imputation none --strata smoker --weights sampling --rules 2 --smoothing on "
        "--min-benefit 0.1 --max-share 0.3 --costly-arm 'drug B' --seed 7",
        "--report=report.html",
    )
    command = unescape(
        re.search("<pre>(.*?)</pre>", (tmp_path / "report.html").read_text("utf-8"), re.DOTALL)[1]
    )
    assert first["policy"]["rules"]
    assert findings(command) == first


def test_an_example_is_repeated_from_its_patients_saved_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = EXAMPLES["simulated"]
    example.table().to_csv("FILE", index=False)
    result = run(example.table(), example.setup, example.settings)
    again = findings(repeat(result, TrialSource(example.title)).code)
    assert (again["answer"], again["policy"]["rules"]) == (result.answer, result.policy.to_dict()["rules"])
    assert again["values"]["held_out"] == pytest.approx(vars(result.check.value))
