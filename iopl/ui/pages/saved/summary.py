"""A saved analysis in one line."""

from iopl.phrases import counted
from iopl.workspace import Analysis

_UNFINISHED = {
    "queued": "Waiting to start",
    "running": "Being fitted",
    "stopped": "Stopped before it had a policy",
    "failed": "Did not finish",
    "interrupted": "Interrupted",
}
_WITHOUT_HEADLINE = {
    "tailoring_helps": "Tailoring helps",
    "single_arm_better": "The rules did worse than one arm for everyone",
    "not_checked": "Not checked on held-out patients",
}
_NOT_SHOWN = "Tailoring was not shown to help"


def finding(analysis: Analysis) -> str:
    """Its answer and its size. An analysis of the first release has no headline, so its verdict stands in."""
    verdict, rules = analysis.verdict, analysis.rules
    if verdict is None:
        return _UNFINISHED[analysis.job.status]
    if not rules and verdict != "not_checked":
        verdict = "not_shown"
    headline = analysis.headline or _WITHOUT_HEADLINE.get(verdict, _NOT_SHOWN)
    size = counted(rules, "unconfirmed rule" if verdict == "not_shown" else "rule") if rules else "no rule"
    return f"{headline} · {size}{' · stopped early' * analysis.job.stop_asked}"
