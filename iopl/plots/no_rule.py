"""What stands in place of the flowchart when a policy has no rule."""

from iopl.plots.parts import EDGE
from iopl.plots.svg import Canvas, leading, wrap
from iopl.policy import Policy
from iopl.policy.verdict import Finding


def _words(policy: Policy, evidence: bool) -> tuple[str, str, bool]:
    """A title, a note, and whether the picture may show the policy's arm."""
    arm, provenance = policy.arms[policy.default].title, policy.provenance
    if not evidence:
        return f"Everyone gets {arm}", "There is no rule.", True
    if provenance.better_arm == policy.default:
        return f"The same arm for everyone: {arm}", "No rule was shown to do better.", True
    fallback = f"Where an arm must be named, this policy falls back on {arm}, which is not advice."
    is_unchecked = provenance.finding is Finding.UNCHECKED
    if is_unchecked or provenance.better_arm is not None or not provenance.headline:
        return "No rule", fallback, False
    return "No rule, and no clear choice of arm", fallback, False


def draw_no_rule(canvas: Canvas, top: float, policy: Policy, evidence: bool) -> tuple[float, str]:
    """Returns the bottom of the picture, and its words."""
    colors, style = canvas.theme, canvas.theme.arm(policy.default)
    title, note, named = _words(policy, evidence)
    crowd = 150 if canvas.width >= 500 else 0
    left = EDGE + 22 + crowd
    room = canvas.width - EDGE - left - 18
    title_lines, note_lines = wrap(title, room, 18, bold=True), wrap(note, room, 13.5)
    text_height = len(title_lines) * leading(18) + 4 + len(note_lines) * leading(13.5)
    height = max(text_height, 66) + 40
    fill, edge = (style.tint, style.color) if named else (colors.card, colors.line)
    with canvas.group(data_branch="else", data_arm=policy.default if named else None):
        canvas.rect(EDGE, top, canvas.width - 2 * EDGE, height, fill, rx=12, stroke=edge)
        for k in range(18 if crowd else 0):
            x, y = EDGE + 32 + k % 6 * 22, top + height / 2 + (k // 6 - 1) * 22
            if named:
                canvas.marker(x, y, style.symbol, edge, 6.5)
            else:
                canvas.marker(x, y, "square", edge, 5, hollow=True)
        y = canvas.lines(left, top + (height - text_height) / 2, title_lines, 18)
        canvas.lines(left, y + 4, note_lines, 13.5, color=colors.muted)
    return top + height, f"{title}. {note}"
