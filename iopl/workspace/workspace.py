"""One user's view of the workspace: analyses and their variants, on top of data sets and jobs."""

import json
import sqlite3
from functools import lru_cache

from iopl.codec import from_plain, to_plain
from iopl.cohort.setup import Setup
from iopl.earlier_releases import with_current_answer, with_outcome_model
from iopl.errors import InputError
from iopl.policy import Policy
from iopl.question import Question
from iopl.result import Result
from iopl.settings import Settings
from iopl.workspace.database import Database
from iopl.workspace.datasets import Datasets, cached_table
from iopl.workspace.items import Item, NotFound, new_id
from iopl.workspace.jobs import Jobs, end_job, read_job
from iopl.workspace.records import Analysis, Job, Variant


class Workspace(Datasets, Jobs):
    def start_analysis(self, dataset_id: str, setup: Setup, settings: Settings, name: str) -> Analysis:
        """Save the question, and queue its fit."""
        with self.database.write() as db:
            return self._add_analysis(db, dataset_id, setup, settings, name)

    def start_analysis_once(self, dataset_id: str, setup: Setup, settings: Settings, name: str) -> Analysis:
        """As `start_analysis`, for a button: if the user has this very fit under way, that one is returned.

        The two clicks of a double-click are handled at the same time, so only a transaction can tell.
        """
        with self.database.write() as db:
            for job in self._active(db, "fit"):
                other = self._analysis(db, self.readable(db, str(job.parent)))
                if (other.dataset_id, other.setup, other.settings) == (dataset_id, setup, settings):
                    return other
            return self._add_analysis(db, dataset_id, setup, settings, name)

    def add_result(self, dataset_id: str, result: Result, name: str) -> Analysis:
        """Save an analysis that was fitted elsewhere."""
        with self.database.write() as db:
            analysis = self._add_analysis(db, dataset_id, result.setup, result.settings, name)
            db.execute("UPDATE jobs SET status = 'done' WHERE id = ?", (analysis.job.id,))
            _put_result(db, analysis.id, result, json.dumps(to_plain(result)))
        return self.analysis(analysis.id)

    def finish_with_result(self, job: Job, result: Result) -> None:
        """Save the result, end its job and queue the check of stability, in one transaction."""
        text = json.dumps(to_plain(result))
        with self.database.write() as db:
            if job.parent and end_job(db, job.id, "done"):
                _put_result(db, job.parent, result, text)
                if job.task == "fit" and result.check is not None and result.stability is None:
                    self._enqueue(db, "stability", {}, job.parent)

    def analysis(self, analysis_id: str) -> Analysis:
        with self.database.read() as db:
            return self._analysis(db, self.readable(db, analysis_id, "analysis"))

    def analyses(self, dataset_id: str | None = None) -> list[Analysis]:
        """The newest first."""
        with self.database.read() as db:
            return [self._analysis(db, item) for item in self.visible(db, "analysis", dataset_id)]

    def result(self, analysis_id: str) -> Result:
        with self.database.read() as db:
            self.readable(db, analysis_id, "analysis")
            row = db.execute("SELECT revision FROM results WHERE id = ?", (analysis_id,)).fetchone()
        if row is None:
            raise InputError("This analysis has no result yet. See how far it is on the Fit page.")
        self.record_opening(analysis_id)
        return _cached_result(self.database, analysis_id, row["revision"])

    def question(self, analysis_id: str) -> Question | None:
        """For lists. It holds no patients, so it is not recorded as opening. None until there is a result."""
        revision = self.analysis(analysis_id).revision
        return _cached_question(self.database, analysis_id, revision) if revision else None

    def add_variant(self, analysis_id: str, name: str, policy: Policy) -> Variant:
        with self.database.write() as db:
            self.readable(db, analysis_id, "analysis")
            variant_id = self.create(db, "variant", name, analysis_id)
            db.execute("INSERT INTO variants VALUES (?, ?)", (variant_id, json.dumps(policy.to_dict())))
            return _variant(db, self.readable(db, variant_id))

    def variants(self, analysis_id: str) -> list[Variant]:
        """The newest first."""
        with self.database.read() as db:
            self.readable(db, analysis_id, "analysis")
            return [_variant(db, item) for item in self.visible(db, "variant", analysis_id)]

    def delete(self, item_id: str) -> None:
        super().delete(item_id)
        # Nor should deleted patients linger in the server's memory.
        cached_table.cache_clear()
        _cached_result.cache_clear()
        _cached_question.cache_clear()

    def _add_analysis(
        self, db: sqlite3.Connection, dataset_id: str, setup: Setup, settings: Settings, name: str
    ) -> Analysis:
        self.readable(db, dataset_id, "dataset")
        analysis_id = self.create(db, "analysis", name, dataset_id)
        db.execute(
            "INSERT INTO analyses (id, setup, settings) VALUES (?, ?, ?)",
            (analysis_id, json.dumps(to_plain(setup)), json.dumps(to_plain(settings))),
        )
        self._enqueue(db, "fit", {}, analysis_id)
        return self._analysis(db, self.readable(db, analysis_id))

    def _analysis(self, db: sqlite3.Connection, item: Item) -> Analysis:
        row = db.execute(
            "SELECT setup, settings, revision, verdict, rules, headline "
            "FROM analyses LEFT JOIN results USING (id) WHERE id = ?",
            (item.id,),
        ).fetchone()
        (fit,) = db.execute(
            "SELECT id FROM items JOIN jobs USING (id) WHERE parent = ? AND task = 'fit'", (item.id,)
        ).fetchone()
        return Analysis(
            **vars(item),
            dataset_id=str(item.parent),
            setup=from_plain(json.loads(row["setup"]), Setup),
            settings=from_plain(json.loads(row["settings"]), Settings),
            job=read_job(db, self.readable(db, fit)),
            revision=row["revision"],
            verdict=row["verdict"],
            rules=row["rules"],
            headline=row["headline"],
        )


def _put_result(db: sqlite3.Connection, analysis_id: str, result: Result, text: str) -> None:
    db.execute(
        "REPLACE INTO results VALUES (?, ?, ?, ?, ?)",
        (analysis_id, new_id(), result.verdict, len(result.policy.rules), text),
    )
    headline = result.policy.provenance.headline
    db.execute("UPDATE analyses SET headline = ? WHERE id = ?", (headline, analysis_id))


@lru_cache(maxsize=32)
def _cached_result(database: Database, analysis_id: str, revision: str) -> Result:
    return with_outcome_model(_read_result(database, analysis_id))


def _read_result(database: Database, analysis_id: str) -> Result:
    with database.read() as db:
        row = db.execute("SELECT result FROM results WHERE id = ?", (analysis_id,)).fetchone()
    if row is None:
        raise NotFound("analysis")
    return with_current_answer(from_plain(json.loads(row[0]), Result))


@lru_cache(maxsize=1024)
def _cached_question(database: Database, analysis_id: str, revision: str) -> Question:
    return _read_result(database, analysis_id).question


def _variant(db: sqlite3.Connection, item: Item) -> Variant:
    (policy,) = db.execute("SELECT policy FROM variants WHERE id = ?", (item.id,)).fetchone()
    return Variant(**vars(item), policy=Policy.from_json(policy))
