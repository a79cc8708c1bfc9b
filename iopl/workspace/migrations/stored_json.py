"""From format 1 to format 2 in stored JSON: `treated` and `control` become positions in a list of arms.

This works on plain JSON values, so that it stays right whatever becomes of the classes.
"""

import base64
import json
import sqlite3
from collections.abc import Callable
from typing import Any

import numpy as np

Plain = dict[str, Any]


def upgrade(db: sqlite3.Connection) -> None:
    _rewrite(db, "results", "result", "TRUE", upgrade_result)
    _rewrite(db, "jobs", "output", "task = 'compare' AND output IS NOT NULL", upgrade_comparison)


def _rewrite(
    db: sqlite3.Connection, table: str, column: str, where: str, change: Callable[[Plain], Plain]
) -> None:
    for (item,) in db.execute(f"SELECT id FROM {table} WHERE {where}").fetchall():
        (text,) = db.execute(f"SELECT {column} FROM {table} WHERE id = ?", (item,)).fetchone()
        try:
            text = json.dumps(change(json.loads(text)))
        except (KeyError, TypeError, ValueError, AttributeError):
            continue  # A damaged item is left as it is, and must not lock the user out of the others.
        db.execute(f"UPDATE {table} SET {column} = ? WHERE id = ?", (text, item))


def upgrade_result(result: Plain) -> Plain:
    cohort, scores, gain = result["cohort"], result["scores"], _array(result.pop("gain"))
    cohort["arm"] = _stored(_array(cohort.pop("is_treated")).astype("<i8"))
    cohort["arms"] = [cohort.pop("control"), cohort.pop("treated")]
    for exclusion in cohort["exclusions"]:
        exclusion["by_arm"] = [exclusion.pop("control"), exclusion.pop("treated")]
    scores["by_arm"] = _by_arm(_array(scores.pop("control")), _array(scores.pop("treated")))
    result["rewards"] = _by_arm(np.zeros_like(gain), gain)
    result["settings"]["smoothing"] = "off"
    _upgrade_single_arms(result["arms"])
    for holder in (result, *result["sizes"]):
        _upgrade_check(holder["check"])
    if overlap := result["overlap"]:
        treated = _array(overlap["propensity"])
        overlap["propensity"] = _by_arm(1 - treated, treated)
    if stability := result["stability"]:
        treated = _array(stability.pop("treated_share"))
        stability["arm_shares"] = _by_arm(1 - treated, treated)
    return result


def upgrade_comparison(comparison: Plain) -> Plain:
    for entry in comparison["entries"]:
        _upgrade_check(entry["check"])
        if entry["tree"]:
            _upgrade_node(entry["tree"]["root"])
    return comparison


def _upgrade_single_arms(arms: Plain) -> None:
    ahead, level = arms.pop("difference"), {"estimate": 0.0, "low": 0.0, "high": 0.0}
    behind = {"estimate": -ahead["estimate"], "low": -ahead["high"], "high": -ahead["low"]}
    arms["values"] = [arms.pop("control"), arms.pop("treated")]
    arms["differences"] = [[level, behind], [ahead, level]]
    arms["best"] = int(arms.pop("better") == "treated")


def _upgrade_check(check: Plain | None) -> None:
    if check:
        check["vs_arms"] = [check.pop("vs_control"), check.pop("vs_treated")]


def _upgrade_node(node: Plain) -> None:
    node["arm"] = int(node.pop("treats"))
    if node["fork"]:
        _upgrade_node(node["fork"]["yes"])
        _upgrade_node(node["fork"]["no"])


def _array(stored: Plain) -> np.ndarray:
    return np.frombuffer(base64.b64decode(stored["bytes"]), dtype=stored["dtype"])


def _by_arm(control: np.ndarray, treated: np.ndarray) -> Plain:
    return _stored(np.column_stack([control, treated]).astype("<f8"))


def _stored(array: np.ndarray) -> Plain:
    return {
        "dtype": array.dtype.str,
        "shape": list(array.shape),
        "bytes": base64.b64encode(array.tobytes()).decode(),
    }
