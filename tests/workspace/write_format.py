"""`python -m tests.workspace.write_format` dumps a workspace of simulated patients in today's format.

Run it for each new format. The dump of a format that has been released must never be written again.
"""

import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from iopl.codec import to_plain
from iopl.experiments.simulation.design import SimulationDesign
from iopl.io import ReadOptions, read_bytes
from iopl.policy import Provenance
from iopl.workspace import Database, Workspace, schema
from iopl.workspace.job_queue import claim_next
from iopl.workspace.participation import Participation, new_ticket
from iopl.workspace.running import run_job
from iopl.workspace.studies import Studies
from tests.experiments.reader_study.designs import small_design, take_part
from tests.trials import analyze, planted_trial

FORMATS = Path(__file__).with_name("formats")


def fill(workspace):
    content = planted_trial(200, effect=3).to_csv(index=False).encode()
    table = read_bytes(content, "simulated.csv")
    dataset = workspace.add_dataset("simulated.csv", table, content, to_plain(ReadOptions()))
    result = analyze(table, covariates=["age", "weight", "bmi", "site"], observational=True, stability=True)
    # A few resamples show the format as well as all of them.
    result = replace(result, stability=replace(result.stability, policies=result.stability.policies[:3]))
    workspace.save_draft(dataset.id, "setup", to_plain(result.setup))
    workspace.save_draft(dataset.id, "fit", to_plain(result.settings))
    analysis = workspace.add_result(dataset.id, result, "Simulated analysis")
    variant = replace(result.policy, provenance=Provenance(origin="Copied from the fitted policy."))
    workspace.add_variant(analysis.id, "A variant", variant)
    workspace.start_job(
        "compare", {"methods": ["iopl", "linear_score", "policy_tree"], "sizes": [1]}, analysis.id
    )
    workspace.start_job(
        "simulate", to_plain(SimulationDesign("basic", rules=(1,), repeats=2, methods=("iopl",)))
    )
    while job := claim_next(workspace.database):
        run_job(workspace.database, job)
        assert workspace.job(job).status == "done", workspace.job(job).message
    study = Studies(workspace).create("Scripted study", small_design())
    take_part(Participation(workspace.database, study.token), new_ticket())


def main():
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Database(Path(folder)))
        fill(workspace)
        with closing(sqlite3.connect(workspace.database.path)) as db:
            lines = list(db.iterdump())
    lines += [
        f"PRAGMA application_id = {schema.APPLICATION_ID};",
        f"PRAGMA user_version = {schema.latest()};",
    ]
    (FORMATS / f"{schema.latest()}.sql").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
