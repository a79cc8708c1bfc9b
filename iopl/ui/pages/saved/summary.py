"""A saved analysis in a list: its question and its answer."""

from iopl.errors import InputError
from iopl.phrases import counted
from iopl.policy.verdict import Finding, Verdict
from iopl.question import Question
from iopl.ui import session
from iopl.workspace import Analysis

_UNFINISHED = {
    "queued": "Waiting to start",
    "running": "Being fitted",
    "stopped": "Stopped before it had a policy",
    "failed": "Did not finish",
    "interrupted": "Interrupted",
}


def finding(analysis: Analysis) -> str:
    """Its answer and its size. An analysis of the first release has no headline, so its verdict stands in."""
    if analysis.verdict is None:
        return _UNFINISHED[analysis.job.status]
    verdict = Verdict.read(analysis.verdict).for_policy(has_rules=bool(analysis.rules))
    parts = [analysis.headline or Finding.of(verdict, has_better_arm=False).words.headline]
    if analysis.rules:
        parts.append(counted(analysis.rules, "unconfirmed rule" if verdict is Verdict.NOT_SHOWN else "rule"))
    else:
        parts.append("no rule")
    if analysis.job.stop_asked:
        parts.append("stopped early")
    return " · ".join(parts)


def question_of(analysis: Analysis) -> Question | None:
    """None without a result, or with one that cannot be opened, which must not hide the rest of a list."""
    try:
        return session.workspace().question(analysis.id)
    except InputError:
        return None
