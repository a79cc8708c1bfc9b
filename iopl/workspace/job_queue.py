"""The order in which queued jobs start. Users take turns, so that no one user's jobs hold up the others'."""

import sqlite3
from typing import NamedTuple

from iopl.workspace.database import Database

NEXT_TICKET = "(SELECT coalesce(max(ticket), 0) + 1 FROM jobs)"
"""A job draws a ticket when it is queued, and another when it starts."""

# Stability is queued automatically, so it comes last and does not use up its owner's turn. Among jobs with
# the same `ahead`, the owner who has gone longest without a start is first.
_WAITING = """
WITH owned AS (
    SELECT id, owner, status, ticket, task = 'stability' AS is_automatic FROM jobs JOIN items USING (id)
), served AS (
    SELECT owner, sum(status = 'running') AS running, max(ticket) AS last_start
    FROM owned WHERE status <> 'queued' AND NOT is_automatic GROUP BY owner
)
SELECT id, is_automatic,
    coalesce(running, 0) + row_number() OVER (PARTITION BY owner ORDER BY is_automatic, ticket) - 1 AS ahead
FROM owned LEFT JOIN served USING (owner) WHERE status = 'queued'
ORDER BY is_automatic, ahead, max(ticket, coalesce(last_start, 0)), ticket
"""


class Waiting(NamedTuple):
    id: str
    is_owners_first: bool
    """Whether its owner asked for it, and has no other such job running or ahead of it."""


def waiting(db: sqlite3.Connection) -> list[Waiting]:
    """The queued jobs, in the order in which they would start."""
    rows = db.execute(_WAITING)
    return [Waiting(job_id, not is_automatic and ahead == 0) for job_id, is_automatic, ahead in rows]


def claim_next(database: Database) -> str | None:
    """Mark the job at the head of the queue as running, and return its id."""
    with database.write() as db:
        queue = waiting(db)
        if not queue:
            return None
        db.execute(f"UPDATE jobs SET status = 'running', ticket = {NEXT_TICKET} WHERE id = ?", (queue[0].id,))
    return queue[0].id
