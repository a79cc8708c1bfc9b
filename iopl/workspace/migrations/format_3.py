"""From format 2 to format 3: each participant's order holds only the systems that their study has.

Format 2 gave everyone an order of all three systems, though a study of several arms has no eligibility score.
"""

import json
import sqlite3


def upgrade(db: sqlite3.Connection) -> None:
    # A damaged design must not keep the rest of the workspace from opening.
    studies = db.execute(
        "SELECT id, json_extract(design, '$.systems') FROM studies "
        "WHERE json_valid(design) AND json_type(design, '$.systems') = 'object'"
    )
    for study, systems in studies.fetchall():
        offered = json.loads(systems)
        participants = db.execute("SELECT id, systems FROM participants WHERE study = ?", (study,))
        for participant, order in participants.fetchall():
            repaired = " ".join(system for system in order.split() if system in offered)
            db.execute("UPDATE participants SET systems = ? WHERE id = ?", (repaired, participant))
