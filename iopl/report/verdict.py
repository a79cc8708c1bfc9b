"""The answer as a banner, the same on every page and in the report."""

from html import escape

from iopl.evidence.wording import HEADLINES
from iopl.plots.style import translucent
from iopl.policy import EvidenceState, Provenance

# None of these is an arm's colour, and a finding of no benefit is not painted as a failure.
_COLORS: dict[EvidenceState, str] = {
    "tailoring_helps": "#12a074",
    "one_arm_better": "#4f86a8",
    "unsettled": "#7b8799",
    "rules_worse": "#c2564e",
    "unchecked": "#c08f14",
}


def verdict_html(provenance: Provenance, compact: bool = False, has_rules: bool = True) -> str:
    """The text takes the page's own colour, so one banner serves light and dark."""
    verdict = provenance.verdict if provenance.verdict in HEADLINES else "not_checked"
    state, headline, sentence = provenance.state, provenance.headline, provenance.sentence
    if state == "rules_worse" and not has_rules:
        state = "unsettled" if provenance.better_arm is None else "one_arm_better"
    if not headline:
        # A policy file of the first release opens its sentence with the verdict.
        headline = HEADLINES[verdict]
        opening, colon, rest = sentence.partition(": ")
        if colon and headline.startswith(opening):
            sentence = rest[:1].upper() + rest[1:]
    color = _COLORS[state]
    origin = f'<div style="margin-top:.3em">{escape(provenance.origin)}</div>' if provenance.origin else ""
    padding, size, large = (".7em 1em", 0.9, 1.15) if compact else ("1em 1.25em", 1, 1.5)
    return (
        f'<div role="status" data-verdict="{verdict}" style="padding:{padding};font-size:{size}em;'
        f"line-height:1.5;border-radius:10px;border-left:6px solid {color};"
        f'background:{translucent(color, 0.11)};overflow-wrap:anywhere">'
        f'<div style="font-size:{large}em;font-weight:700;line-height:1.25;margin-bottom:.3em">'
        f"{escape(headline)}</div><div>{escape(sentence)}</div>{origin}</div>"
    )
