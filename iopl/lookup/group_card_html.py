"""A group's card as HTML."""

from html import escape

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.evidence.group_effects import ArmFigures, Chance
from iopl.evidence.net_scale import NetScale
from iopl.lookup.group_card import FurtherInGroup, GroupCard
from iopl.outcome import Outcome
from iopl.plots.style import DARK, LIGHT, count, percent

_RARE = 0.05
_TOO_FEW = "too few"
_LINE = f"1px solid {LIGHT.line}55"
_CELL = "padding:1px 0 1px .6em;border:0;text-align:right;vertical-align:top"
_NAME = "padding:1px 0;border:0;text-align:left;vertical-align:top"


def card_html(card: GroupCard, title: str = "") -> str:
    """`title` says who the group is, in plain text."""
    size = f"{count(card.patients)}, {percent(card.patients / card.of_patients)} of all"
    parts = [f"<div><strong>{escape(title)}</strong>{': ' if title else ''}{size}</div>"]
    if card.patients:
        parts.append(_arms(card))
    if card.leading_arm is None:
        parts.append("<div>Too few patients or events to compare the arms. Pick a larger group.</div>")
    else:
        parts.append(_effects(card))
        if card.chance:
            finding, reason = chance_words(card.chance)
            parts.append(f"<div data-chance><strong>{finding}</strong> {reason}</div>")
        if card.further:
            parts += [_further(card, arm) for arm in range(1, len(card.question.arms))]
        parts.append(f'<div style="font-size:.92em;opacity:.8">{escape(_note(card))}</div>')
    return (
        f'<div role="status" data-group-card data-patients="{card.patients}" style="display:grid;gap:.35em;'
        f"padding:.5em .75em;border:{_LINE};border-radius:10px;font-size:13px;line-height:1.3;"
        f'overflow-wrap:break-word;grid-template-columns:minmax(0,1fr)">{"".join(parts)}</div>'
    )


def chance_words(chance: Chance) -> tuple[str, str]:
    """The finding in a few words, and its reason."""
    often = f"About {100 * chance.one_group:.0f} in 100"
    if chance.one_group < 0.01:
        often = "Fewer than 1 in 100"
    elif chance.one_group > 0.95:
        often = "Nearly all"
    reason = f"{often} groups of this size differ this much by chance alone"
    if chance.one_group >= _RARE:
        return "A gap this large from everyone else is common.", f"{reason}."
    if chance.after_looking >= _RARE:
        return "This could still be chance.", f"{reason}, but there are many groups to look at."
    return "A gap this large from everyone else is rare by chance,", "even with many groups to look at."


def _table(head: list[str], rows: list[list[str]]) -> str:
    """The cells are HTML."""

    def line(cells: list[str], tag: str, style: str) -> str:
        rest = "".join(f'<{tag} style="{_CELL};font-weight:inherit">{cell}</{tag}>' for cell in cells[1:])
        return f'<tr style="{style}"><th style="{_NAME};font-weight:inherit">{cells[0]}</th>{rest}</tr>'

    return (
        '<table style="width:100%;border-collapse:collapse;margin:0;font-variant-numeric:tabular-nums">'
        f"<thead>{line(head, 'th', f'border-bottom:{_LINE};font-weight:600')}</thead>"
        f"<tbody>{''.join(line(row, 'td', 'font-weight:400') for row in rows)}</tbody></table>"
    )


def _arm(card: GroupCard, arm: int) -> str:
    color = f"light-dark({LIGHT.arm(arm).color},{DARK.arm(arm).color})"
    glyph = f'<span aria-hidden="true" style="color:{color}">{LIGHT.arm(arm).glyph}</span>'
    return f"{glyph}&nbsp;{escape(card.question.arms[arm].title)}"


def _arms(card: GroupCard) -> str:
    outcome, by_arm = card.question.outcome, card.figures.by_arm
    known = [abs(arm.outcome) for arm in by_arm if arm.outcome is not None]
    digits = outcome.decimals_alone(max(known, default=0))
    rows = []
    for k in display_order(len(by_arm)):
        mean = by_arm[k].outcome
        shown = _TOO_FEW if mean is None else wording.amount(mean, outcome, digits=digits)
        rows.append([_arm(card, k), f"{by_arm[k].patients:,}", escape(shown)])
    measure = outcome.measure + (", adjusted" if card.figures.adjusted else "")
    return _table(["Received", "Patients", escape(measure)], rows)


def _effects(card: GroupCard) -> str:
    outcome, effects = card.question.outcome, card.figures.effects
    digits = wording.decimals([effect.inside for effect in effects if effect.inside], outcome)
    unit = f" ({outcome.unit_words})" if outcome.unit_words else ""
    benefit = f"{outcome.label}: benefit" if card.further else "Benefit"
    head = [escape(f"{benefit} over {card.question.arms[0].title}{unit}"), "This group", "Everyone else"]
    if card.shrunken:
        head.insert(2, "Shrunken")
    rows = []
    for effect in effects:
        outside = _interval(effect.outside, outcome, digits) if card.patients < card.of_patients else "nobody"
        row = [_arm(card, effect.arm), _interval(effect.inside, outcome, digits), outside]
        if effect.arm in card.shrunken:
            row.insert(2, wording.number(card.shrunken[effect.arm], outcome, digits, signed=True))
        elif card.shrunken:
            row.insert(2, _TOO_FEW)
        rows.append(row)
    return _table(head, rows)


def _further(card: GroupCard, arm: int) -> str:
    """Each further outcome on one arm against the control, and then all outcomes by their weights."""
    question = card.question
    rows = [_further_row(each, arm) for each in card.further]
    if card.net:
        outcome, net = question.net_outcome, card.net[arm - 1]
        digits = wording.decimals([each for each in (net.inside, net.outside) if each], outcome)
        title = _with_unit("Net benefit, by the weights", outcome)
        rows.append([title, _interval(net.inside, outcome, digits), _interval(net.outside, outcome, digits)])
    if card.patients == card.of_patients:
        rows = [[title, inside, "nobody"] for title, inside, _ in rows]
    head = [f"{_arm(card, arm)} against {escape(question.arms[0].title)}", "This group", "Everyone else"]
    return f"<div data-further>{_table(head, rows)}</div>"


def _with_unit(title: str, outcome: Outcome) -> str:
    unit = outcome.unit_words.replace(" ", "\N{NO-BREAK SPACE}")
    return escape(f"{title} ({unit})" if unit else title)


def _further_row(further: FurtherInGroup, arm: int) -> list[str]:
    outcome, effect = further.outcome, further.figures.effects[arm - 1]
    digits = wording.decimals([each for each in (effect.inside,) if each], outcome)

    def cell(benefit: Estimate | None, by_arm: tuple[ArmFigures, ...]) -> str:
        means = [by_arm[k].outcome for k in (arm, 0)]
        pair = " against ".join(
            _TOO_FEW if mean is None else wording.number(mean, outcome, digits) for mean in means
        )
        if benefit is None:
            return _TOO_FEW
        return f'{_change(benefit, outcome, digits)}<div style="font-size:.92em;opacity:.8">{pair}</div>'

    return [
        _with_unit(outcome.label, outcome),
        cell(effect.inside, further.figures.by_arm),
        cell(effect.outside, further.elsewhere),
    ]


def _change(benefit: Estimate, outcome: Outcome, digits: int) -> str:
    """In the outcome's own direction, since "3.7 more" bleeds is plainer than a benefit of −3.7."""
    low, high = sorted((outcome.sign * benefit.low, outcome.sign * benefit.high))
    change = wording.possible(Estimate(outcome.sign * benefit.estimate, low, high), outcome, True)
    more, less = outcome.directions
    size = wording.number(abs(change.estimate), outcome, digits)
    span = wording.span(change, outcome, True, digits)
    way = more if change.estimate > 0 else less
    return f'{size}&nbsp;{way} <span style="white-space:nowrap;font-size:.92em">({span})</span>'


def _interval(benefit: Estimate | None, outcome: Outcome, digits: int) -> str:
    if benefit is None:
        return _TOO_FEW
    size = wording.number(wording.possible(benefit, outcome, True).estimate, outcome, digits, signed=True)
    span = wording.span(benefit, outcome, True, digits)
    return f'{size} <span style="white-space:nowrap;font-size:.92em">({span})</span>'


def _note(card: GroupCard) -> str:
    question = card.question
    scale = f"Benefits are adjusted, with 95% intervals{NetScale(question).gross_suffix}; above 0 is better."
    if card.further:
        scale = (
            "Differences are adjusted, with 95% intervals, and a benefit above 0 is better. What is said of "
            f"chance is of {question.outcome.label} alone."
        )
    parts = ["A group found by looking is an idea to test, not evidence.", scale]
    if card.shrunken:
        parts.append("“Shrunken” is a model's guess from like patients, and no evidence either.")
    if question.min_benefit:
        least = question.outcome.exact_amount(question.min_benefit)
        parts.append(f"To be worth giving, {question.costly_names} must gain at least {least}.")
    if question.observational:
        parts.append("Treatment was not randomised, so unrecorded differences could explain any of this.")
    return " ".join(parts)
