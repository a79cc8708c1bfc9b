"""The evidence and the answer as HTML. The largest text on a card is true when read alone."""

from html import escape

from iopl.lookup import wording
from iopl.lookup.counterfactuals import smallest_changes
from iopl.lookup.whatif import WhatIf
from iopl.plots.style import DARK, LIGHT
from iopl.policy import Policy

_CARD = "padding:.6em 1em;border-radius:10px;overflow-wrap:anywhere;line-height:1.4"


def _title(text: str, leads: bool) -> str:
    return f'<div style="font-size:{1.3 if leads else 1}em;font-weight:700;line-height:1.3">{text}</div>'


def evidence_html(policy: Policy, *, leads: bool = True, after: str = "") -> str:
    """The headline and one caveat, with the full finding a click away. `after` follows the caveat."""
    about, stance = policy.provenance, policy.stance
    edge, more = about.finding.words.color, filter(None, (about.in_full, about.origin))
    caveat = f"{stance.caveat} {after}".strip()
    return (
        f'<div data-verdict="{escape(about.verdict)}" '
        f'style="{_CARD};border-left:6px solid {edge};background:{edge}1c">'
        f"{_title(escape(stance.headline), leads)}"
        f'<details style="font-size:.9em"><summary style="cursor:pointer">{escape(caveat)}</summary>'
        f"{''.join(f'<div>{escape(text)}</div>' for text in more)}</details></div>"
    )


def answer_html(what_if: WhatIf) -> str:
    """Only rules that were shown to help get a filled card and large type."""
    policy, answer = what_if.policy, what_if.answer
    leads, position = policy.stance.recommends, policy.arms.index(answer.arm) if answer.arm else None
    color, fill, sign = LIGHT.line, "none", ""
    if position is not None:
        light, dark = LIGHT.arm(position), DARK.arm(position)
        color = f"light-dark({light.color},{dark.color})"
        fill = f"light-dark({light.tint},{dark.tint})" if leads else "none"
        sign = f'<span aria-hidden="true" style="color:{color}">{light.glyph} </span>'
    border = "2px solid" if leads and answer.arm else "1.5px dashed"
    lines = "".join(f"<div>{escape(line)}</div>" for line in wording.reasons(policy, answer))
    return (
        f'<div role="status" data-answer="{"undecided" if position is None else position}" '
        f'style="{_CARD};border:{border} {color};background:{fill}">'
        f"{_title(sign + escape(wording.answer_words(policy, answer)), leads)}"
        f'<div style="font-size:.9em">{lines}</div></div>'
    )


def changes_html(what_if: WhatIf) -> str:
    policy, ways = what_if.policy, smallest_changes(what_if)
    if not ways:
        return "<p>No small change to this patient's values would.</p>"
    verb, parts = policy.stance.verb.removeprefix("would "), []
    for arm in dict.fromkeys(way.arm for way in ways):
        items = [
            " AND ".join(
                f"{escape(column.title)} were <strong>{escape(to.phrase(column))}</strong> "
                f"(now {escape(wording.value_words(column, what_if.patient))})"
                for column, to in way.changes
            )
            for way in ways
            if way.arm == arm
        ]
        parts.append(
            f"The rules would {verb} {escape(arm.title)} if:"
            f'<ul style="margin:.25em 0 .25em 1.2em"><li>{", or</li><li>".join(items)}.</li></ul>'
        )
    return f'<div style="overflow-wrap:anywhere">{"".join(parts)}</div>'
