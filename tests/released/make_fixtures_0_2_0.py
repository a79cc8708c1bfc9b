"""How the files of release 0.2.0 were made. It runs only with that release (commit d0bae7b) on the path.

The files stand for what users have stored, so they are never made again. A later release adds its own.
All patients are simulated, and the studies' participants are scripted.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import iopl
from iopl.codec import to_plain
from iopl.cohort.setup import Setup
from iopl.experiments.reader_study.building import build_design
from iopl.experiments.simulation.design import SimulationDesign
from iopl.io import ReadOptions, read_bytes
from iopl.policy import Categories, Interval, Rule, editing
from iopl.settings import Settings
from iopl.workspace import Workspace, schema
from iopl.workspace.job_queue import claim_next
from iopl.workspace.participation import Participation
from iopl.workspace.running import run_job
from iopl.workspace.studies import Studies
from tests.dashboard import app_test
from tests.experiments.reader_study.designs import take_part
from tests.trials import COVARIATES, OPTIONS, OUTCOMES, planted_trial

HERE = Path(__file__).parent
N = 240
SCORE = OPTIONS | OUTCOMES["continuous"]
DOSES = {"treatment": "dose", "arms": ["none", "low", "high"], "covariates": COVARIATES}
QUESTIONS = {
    "Three arms": (DOSES | {"outcome": "response", "better": "higher"}, {"rules": 2}),
    "Least benefit": (SCORE | {"units": {"score": "points"}}, {"min_benefit": 0.5}),
    "Time to an event": (OPTIONS | OUTCOMES["survival"] | {"where": ["age>=35"]}, {"rules": 1}),
    "Budget": (OPTIONS | OUTCOMES["binary"], {"max_share": 0.3, "rules": 1}),
    "Clusters": (SCORE | {"treatment": "ward_arm", "outcome": "ward_score", "cluster": "ward"}, {"rules": 1}),
    "No rule": (SCORE | {"outcome": "noise", "better": "lower"}, {}),
}


def trial():
    table, rng = planted_trial(N, effect=3), np.random.default_rng(2)
    dose = rng.choice(["none", "low", "high"], N)
    best = np.select([table["age"] > 65, table["age"] > 48], ["high", "low"], "none")
    ward = np.arange(N) // 6
    ward_effect = (ward % 2) * np.where(table["age"] > 55, 2, -2)
    return table.assign(
        dose=dose,
        response=(3 * (dose == best) + rng.normal(size=N)).round(2),
        ward=[f"W{number}" for number in ward],
        ward_arm=np.where(ward % 2, "drug", "placebo"),
        ward_score=(ward_effect + rng.normal(size=N)[ward] / 2 + rng.normal(size=N)).round(2),
        noise=rng.normal(size=N).round(2),
    )


def run_next(workspace):
    job = claim_next(workspace.database)
    run_job(workspace.database, job)
    assert workspace.job(job).status == "done", workspace.job(job).message


def add_analyses(workspace, dataset):
    analyses = {}
    for name, (setup, settings) in QUESTIONS.items():
        analyses[name] = workspace.start_analysis(dataset.id, Setup.of(**setup), Settings(**settings), name)
        run_next(workspace)
        if name == "Three arms":
            run_next(workspace)  # Its stability.
        else:
            workspace.stop(workspace.jobs("stability", analyses[name].id)[0].id)
    return analyses


def add_edit(workspace, analysis):
    result = workspace.result(analysis.id)
    rules = (
        Rule((Interval("age", 60.0), Interval("bmi", None, 30.0, missing=True)), 2),
        Rule((Categories("site", ("A", "C")),), 1),
    )
    edited = editing.with_rules(result.policy, rules, 0)
    policy = editing.finished(edited, result.cohort.covariates, "Typed in by hand.")
    return workspace.add_variant(analysis.id, "An edit", policy)


def add_study(workspace, analysis):
    result = workspace.result(analysis.id)
    design = build_design(result, result.policy, 2)
    study = Studies(workspace).create(f"Scripted study of {analysis.name}", design, analysis.name)
    link = Participation(workspace.database, study.token)
    if len(design.arms) == 2:
        take_part(link, "finished")
        take_part(link, "halfway", most=7)
    else:
        # This release enrols them for a system that the study lacks, and they get no further.
        for ticket in ("first", "second", "third"):
            link.begin(ticket)
    return {"id": study.id, "token": study.token}


def as_released(workspace, analysis, table):
    result = workspace.result(analysis.id)
    printed = {key: value for key, value in result.to_dict().items() if key != "policy"}
    return {"id": analysis.id, "json": printed, "arms": initials(result.policy, table)}


def initials(policy, table):
    return "".join(arm[0] if arm else "?" for arm in policy.predict(table))


def main(folder):
    assert (iopl.__version__, schema.latest()) == ("0.2.0", 2)
    os.environ["IOPL_HOME"] = str(folder / "home")
    workspace = Workspace()
    content = trial().to_csv(index=False).encode()
    table = read_bytes(content, "simulated.csv", ReadOptions())
    dataset = workspace.add_dataset("simulated.csv", table, content, to_plain(ReadOptions()))
    analyses = add_analyses(workspace, dataset)
    several, two = analyses["Three arms"], analyses["Least benefit"]
    edit = add_edit(workspace, several)
    methods = ["iopl", "linear_score", "policy_tree"]
    comparison = workspace.start_job(
        "compare", {"methods": methods, "any_conditions": False, "sizes": [1, 2]}, two.id
    )
    run_next(workspace)
    simulation = workspace.start_job(
        "simulate", to_plain(SimulationDesign("xor", (1,), 2, methods=("iopl", "policy_tree")))
    )
    run_next(workspace)
    studies = {each.name: add_study(workspace, each) for each in (two, several)}

    # The pages write the drafts.
    workspace.save_draft(dataset.id, "setup", to_plain(analyses["Time to an event"].setup))
    workspace.save_draft(dataset.id, "fit", to_plain(Settings(rules=2, min_benefit=10, seed=7)))
    for page in ("data", "fit"):
        assert not app_test(page, data=dataset.id).exception

    subprocess.run([sys.executable, "-m", "iopl", "backup", folder / "backup"], check=True)
    (HERE / "backup-0.2.0.sqlite3.gz").write_bytes(gzip.compress((folder / "backup").read_bytes()))
    workspace.result(two.id).policy.save(HERE / "policy-0.2.0-v1.json")
    workspace.result(several.id).policy.save(HERE / "policy-0.2.0-v2.json")
    expected = {
        "dataset": dataset.id,
        "analyses": {name: as_released(workspace, each, table) for name, each in analyses.items()},
        "edit": {"id": edit.id, "arms": initials(edit.policy, table)},
        "comparison": {"id": comparison.id, "output": workspace.output(comparison.id)},
        "simulation": {"id": simulation.id, "results": workspace.output(simulation.id)["results"]},
        "studies": studies,
    }
    (HERE / "expected-0.2.0.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
