"""A saved analysis in one line."""

from iopl.evidence.wording import HEADLINES
from iopl.phrases import counted
from iopl.workspace import Analysis

_UNFINISHED = {
    "queued": "Waiting to start",
    "running": "Being fitted",
    "stopped": "Stopped before it had a policy",
    "failed": "Did not finish",
    "interrupted": "Interrupted",
}


def finding(analysis: Analysis) -> str:
    if analysis.verdict is None:
        return _UNFINISHED[analysis.job.status]
    rules = counted(analysis.rules, "rule") if analysis.rules else "no rule"
    return f"{HEADLINES[analysis.verdict]} · {rules}{' · stopped early' * analysis.job.stop_asked}"
