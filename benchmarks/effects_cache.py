"""Keeps each simulated trial's figures on disk, so that a long benchmark can be stopped and resumed."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any


def remembered(folder: Path | None, key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
    """What `compute` gives, or gave before for this key. Empty the folder after changing the code."""
    if folder is None:
        return compute()
    path = folder / ("-".join(map(str, key)).replace(" ", "_") + ".json")
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(compute()), encoding="utf-8")
        unfinished.replace(path)
    return json.loads(path.read_text(encoding="utf-8"))
