"""A workspace of each format ever written still opens, with everything in it."""

import sqlite3
from contextlib import closing

import pytest

from iopl.codec import from_plain
from iopl.cohort.build import build_cohort
from iopl.experiments.comparison.run import Comparison
from iopl.experiments.simulation.design import SimulationFindings
from iopl.io import ReadOptions, read_bytes
from iopl.workspace import Database, Workspace, database, schema
from iopl.workspace.studies import Studies
from tests.workspace.write_format import FORMATS


@pytest.fixture(params=range(1, schema.latest() + 1))
def old(request, private_home):
    private_home.mkdir()
    with closing(sqlite3.connect(private_home / database.FILE_NAME)) as db:
        db.executescript((FORMATS / f"{request.param}.sql").read_text(encoding="utf-8"))
    return Workspace()


def columns(database):
    with database.read() as db:
        query = "SELECT m.name, c.* FROM sqlite_master m, pragma_table_info(m.name) c"
        return sorted((table, name, kind) for table, _, name, kind, *_ in db.execute(query))


def test_it_ends_with_today_s_tables(old, tmp_path):
    assert columns(old.database) == columns(Database(tmp_path / "new"))


def test_its_analysis_still_agrees_with_its_data(old):
    (analysis,), (dataset,) = old.analyses(), old.datasets()
    result, table = old.result(analysis.id), old.table(dataset.id)
    options = from_plain(dataset.options, ReadOptions)
    assert read_bytes(old.content(dataset.id), dataset.file_name, options).shape == table.shape
    covariates = build_cohort(table, analysis.setup).covariates
    assert result.policy.rules
    assert result.policy.with_counts(covariates).counts == result.policy.counts
    assert result.scores.under(result.policy.assign(covariates)).mean() == pytest.approx(result.training)
    assert (analysis.verdict, result.check.verdict) == ("tailoring_helps", "tailoring_helps")
    assert len(result.stability.arm_shares) == len(result.overlap.propensity) == 200
    assert [variant.policy.rules for variant in old.variants(analysis.id)] == [result.policy.rules]


def test_its_jobs_and_its_study_can_be_read(old):
    (comparison,), (simulation,) = old.jobs("compare"), old.jobs("simulate")
    assert len(from_plain(old.output(comparison.id), Comparison).entries) >= 3
    assert from_plain(old.output(simulation.id), SimulationFindings).design.repeats == 2
    studies = Studies(old)
    (study,) = studies.visible()
    (response,) = studies.responses(study.id)
    assert set(response.order) == set(studies.design(study.id).systems)
    assert 5 in [answer.value for answer in response.answers.values()]
