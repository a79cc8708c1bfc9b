"""The answer as a banner, the same on every page and in the report."""

from html import escape

from iopl.plots.style import translucent
from iopl.policy import Provenance
from iopl.policy.verdict import Finding, Verdict


def verdict_html(
    provenance: Provenance, compact: bool = False, has_rules: bool = True, *, folded: bool = False
) -> str:
    """The text takes the page's own colour, so one banner serves light and dark.

    With `folded`, the answer's details are a click away.
    """
    verdict = Verdict.read(provenance.verdict)
    words = Finding.of(verdict.for_policy(has_rules), provenance.better_arm is not None).words
    headline, sentence = provenance.headline, provenance.sentence
    if not headline:
        # A policy file of the first release opens its sentence with the verdict.
        headline = words.headline
        opening, colon, rest = sentence.partition(": ")
        if colon and headline.startswith(opening):
            sentence = rest[:1].upper() + rest[1:]
    color, details = words.color, _details(provenance.details, folded=folded)
    origin = f'<div style="margin-top:.3em">{escape(provenance.origin)}</div>' if provenance.origin else ""
    padding, size, large = (".7em 1em", 0.9, 1.15) if compact else ("1em 1.25em", 1, 1.5)
    return (
        f'<div role="status" data-verdict="{verdict}" style="padding:{padding};font-size:{size}em;'
        f"line-height:1.5;border-radius:10px;border-left:6px solid {color};"
        f'background:{translucent(color, 0.11)};overflow-wrap:anywhere">'
        f'<div style="font-size:{large}em;font-weight:700;line-height:1.25;margin-bottom:.3em">'
        f"{escape(headline)}</div><div>{escape(sentence)}</div>{details}{origin}</div>"
    )


def _details(text: str, *, folded: bool) -> str:
    if not text:
        return ""
    if not folded:
        return f'<div style="margin-top:.3em">{escape(text)}</div>'
    return (
        '<details style="margin-top:.3em"><summary style="cursor:pointer;font-size:.9em">'
        f"More about this answer</summary>{escape(text)}</details>"
    )
