"""The verdict as a banner, the same on every page and in the report."""

from html import escape

from iopl.evidence.wording import HEADLINES
from iopl.plots.style import translucent
from iopl.policy import Provenance

# None of these is an arm's colour, and a finding of no benefit is not painted as a failure.
_LOOKS = {
    "tailoring_helps": ("#12805c", "✓"),
    "not_shown": ("#66748a", "≈"),
    "single_arm_better": ("#7a5fc0", "1"),
    "not_checked": ("#9a7000", "?"),
}


def verdict_html(provenance: Provenance, compact: bool = False) -> str:
    """The text takes the page's own colour, so one banner serves light and dark."""
    verdict = provenance.verdict if provenance.verdict in _LOOKS else "not_checked"
    color, sign = _LOOKS[verdict]
    headline, sentence = HEADLINES[verdict], provenance.sentence
    opening, colon, rest = sentence.partition(": ")
    if colon and headline.startswith(opening):
        sentence = rest[:1].upper() + rest[1:]
    origin = f'<div style="margin-top:.3em;font-size:.9em">{escape(provenance.origin)}</div>'
    return (
        f'<div role="status" data-verdict="{verdict}" style="display:flex;gap:.9em;padding:.9em 1.1em;'
        f"font-size:{0.9 if compact else 1}em;border-radius:10px;border-left:6px solid {color};"
        f'background:{translucent(color, 0.11)};overflow-wrap:anywhere">'
        f'<div aria-hidden="true" style="flex:none;width:1.9em;height:1.9em;line-height:1.9em;color:#fff;'
        f'border-radius:50%;text-align:center;font-weight:700;background:{color}">{sign}</div>'
        f'<div><div style="font-size:{1.1 if compact else 1.3}em;font-weight:700;line-height:1.5">'
        f"{headline}</div><div>{escape(sentence)}</div>{origin if provenance.origin else ''}</div></div>"
    )
