"""How the files in this folder were made. It runs only with release 0.1.0 (commit 20dd5db) on the path.

The files stand for what users have stored, so they are never made again. A later release adds its own.
All patients are simulated, and the study's one participant is scripted.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from iopl.data.examples import EXAMPLES
from iopl.data.reading import ReadOptions, read_bytes
from iopl.data.setup import Setup
from iopl.simulation.design import Design
from iopl.study.building import build_design
from iopl.study.wording import INTRODUCTION
from iopl.views.study_pictures import draw_system
from tests.study.designs import take_part

import iopl
from iopl.analysis import run
from iopl.codec import to_plain
from iopl.policy import Categories, Interval, Rule, editing
from iopl.progress import Monitor, Update
from iopl.settings import Settings
from iopl.workspace import Workspace, running
from iopl.workspace.participation import Participation, new_ticket
from iopl.workspace.studies import Studies
from tests.dashboard import app_test
from tests.trials import OPTIONS, OUTCOMES, planted_trial

HERE = Path(__file__).parent
OUTCOME_KINDS = {
    "Measurement": ({"outcome": "score", "better": "higher", "units": {"age": "years"}}, {}),
    "Yes or no": (
        OUTCOMES["binary"] | {"where": ["age>=32"], "treated_name": "New drug"},
        {"rules": 2, "min_benefit": 0.02, "costly_arm": "control", "method": "ips"},
    ),
    "Time to an event": (OUTCOMES["survival"] | {"adjust_for": ["noise_before"]}, {"rules": 1}),
    "Grades": (
        {"outcome": "recovery", "better": "higher", "order": {"recovery": ["poor", "fair", "good"]}},
        {"penalty": 0.05},
    ),
    "No effect": ({"outcome": "noise", "baseline": "noise_before", "better": "lower"}, {}),
    "One arm better": ({"outcome": "relief", "better": "higher", "observational": True}, {"rules": 3}),
}


def trial():
    table, rng = planted_trial(240, effect=3), np.random.default_rng(1)
    return table.assign(
        recovery=np.array(["poor", "fair", "good"])[np.digitize(table["score"], [9, 11])],
        noise=rng.normal(size=240).round(2),
        noise_before=rng.normal(size=240).round(2),
        relief=(rng.normal(size=240) + 2 * (table["arm"] == "drug")).round(2),
    )


def run_next(workspace):
    running.run_job(workspace.database, running.claim_next(workspace.database))


def add_analyses(workspace, dataset):
    analyses = {}
    for name, (setup, settings) in OUTCOME_KINDS.items():
        analysis = workspace.start_analysis(
            dataset.id, Setup.of(**OPTIONS, **setup), Settings(**settings), name
        )
        run_next(workspace)
        if not analyses:
            run_next(workspace)  # Its stability. That of the others is left in the queue.
        analyses[name] = analysis
    return analyses


def add_variant(workspace, analysis):
    result = workspace.result(analysis.id)
    rules = (
        Rule((Interval("age", 60.0), Interval("bmi", None, 30.0, missing=True))),
        Rule((Categories("site", ("A", "C")), Categories("grade", ("severe",)))),
    )
    edited = editing.with_rules(result.policy, rules, "control")
    policy = editing.finished(edited, result.cohort.covariates, "Typed in by hand.")
    return workspace.add_variant(analysis.id, "A variant", policy)


def add_unfinished_jobs(workspace, dataset, first):
    def queue(name, **changes):
        return workspace.start_analysis(dataset.id, replace(first.setup, **changes), Settings(), name)

    queue("Failed", outcome="absent")
    run_next(workspace)
    workspace.stop(queue("Stopped").job.id)
    found = []
    stop_at_the_first_policy = Monitor(lambda update: found.append(update.policy), lambda: any(found))
    unchecked = run(workspace.table(dataset.id), first.setup, Settings(rules=2), stop_at_the_first_policy)
    assert unchecked.verdict == "not_checked"
    workspace.add_result(dataset.id, unchecked, "Stopped before its check")
    queue("Running")
    recorder = running._Recorder(workspace.database, running.claim_next(workspace.database))
    recorder._report(Update("Searching", 0.3, 1.5, unchecked.policy))
    recorder._exchange()
    queue("Queued")


def fill(workspace):
    content = trial().to_csv(index=False, sep=";", decimal=",").encode()
    options = ReadOptions(decimal="comma")
    table = read_bytes(content, "simulated.csv", options)
    dataset = workspace.add_dataset("simulated.csv", table, content, to_plain(options))
    first = add_analyses(workspace, dataset)["Measurement"]
    variant = add_variant(workspace, first)
    methods = ["iopl", "linear_score", "decision_list", "policy_tree"]
    workspace.start_job("compare", {"methods": methods, "any_conditions": False, "sizes": [1, 2]}, first.id)
    run_next(workspace)
    workspace.start_job("simulate", to_plain(Design("xor", (1, 3), 2, methods=("iopl", "policy_tree"))))
    run_next(workspace)
    add_unfinished_jobs(workspace, dataset, first)
    result = workspace.result(first.id)
    design = build_design(result, result.policy, draw_system, 4, INTRODUCTION)
    study = Studies(workspace).create("Scripted study", design, first.name)
    take_part(Participation(workspace.database, study.token), new_ticket())

    # The pages write the drafts: a finished set-up, an example's, and one that has only just begun.
    workspace.save_draft(dataset.id, "setup", to_plain(first.setup))
    workspace.save_draft(dataset.id, "fit", to_plain(Settings("dm", 4, seed=7)))
    example = EXAMPLES["simulated"]
    sample = workspace.add_dataset(example.title, example.table(), example=example.key)
    workspace.save_draft(sample.id, "setup", to_plain(example.setup))
    begun = workspace.add_dataset("just begun.csv", table, content, to_plain(options))
    for each in (dataset, sample, begun):
        for page in ("data", "fit"):
            assert not app_test(page, data=each.id).exception

    owner = Workspace(workspace.database, "owner@a.example")
    shared = owner.add_dataset("shared.csv", table, content, to_plain(options))
    owner.share(
        owner.add_result(shared.id, replace(result, stability=None), "Shared").id, ["reader@a.example"]
    )
    return table, variant, study


def as_released(workspace, analysis, table):
    facts = {"id": analysis.id, "status": analysis.job.status}
    if analysis.has_result:
        result = workspace.result(analysis.id)
        printed = {key: value for key, value in result.to_dict().items() if key != "policy"}
        facts |= {"json": printed, "arms": initials(result.policy, table)}
    return facts


def initials(policy, table):
    return "".join(arm[0] if arm else "?" for arm in policy.predict(table))


def main(folder):
    assert iopl.__version__ == "0.1.0"
    os.environ["IOPL_HOME"] = str(folder / "home")
    workspace = Workspace()
    table, variant, study = fill(workspace)
    subprocess.run([sys.executable, "-m", "iopl", "backup", folder / "backup"], check=True)
    (HERE / "backup-0.1.0.sqlite3.gz").write_bytes(gzip.compress((folder / "backup").read_bytes()))
    variant.policy.save(HERE / "policy-0.1.0.json")
    expected = {
        "datasets": {each.name: each.id for each in workspace.datasets()},
        "analyses": {each.name: as_released(workspace, each, table) for each in workspace.analyses()},
        "variant": {"id": variant.id, "arms": initials(variant.policy, table)},
        "study": {"id": study.id, "token": study.token},
    }
    (HERE / "expected-0.1.0.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
