"""Training and held-out benefit against the size of the policy."""

from collections.abc import Sequence
from dataclasses import dataclass

from iopl.evidence.findings import Estimate
from iopl.plots.parts import EDGE, WIDTH, Key, label_room, legend, y_axis, y_title
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT
from iopl.plots.svg import Canvas, wrap

_HEIGHT = 200


@dataclass(frozen=True)
class SizeMark:
    """One size. Its benefits are in the units of the axis, and more is better."""

    rules: int
    conditions: int | None
    training: float
    held_out: Estimate
    fitted: bool
    description: str


def trade_off_svg(
    sizes: Sequence[SizeMark], title: str, *, width: int = WIDTH, selected: int | None = None
) -> str:
    """Each size's column carries its position as `data-pick`, so that a page can make it a button."""
    canvas = Canvas(width)
    keys = [
        Key("On held-out patients, with 95% interval", "square", LIGHT.accent),
        Key("On the patients it was fitted to: no evidence", "square", LIGHT.muted, hollow=True),
    ]
    top = legend(canvas, y_title(canvas, 0, title) - 6, keys) + 10
    values = [value for size in sizes for value in (size.training, size.held_out.low, size.held_out.high)]
    up = Scale.around([0, *values], top + _HEIGHT, top)
    across = Scale(-0.5, len(sizes) - 0.5, label_room(up.ticks()), width - EDGE)
    y_axis(canvas, up, across)
    canvas.line([(across.start, up(0)), (across.end, up(0))], LIGHT.line, 1.5)
    canvas.line([(across(k), up(size.training)) for k, size in enumerate(sizes)], LIGHT.line, 1.5, "dot")
    canvas.line([(across(k), up(size.held_out.estimate)) for k, size in enumerate(sizes)], LIGHT.accent, 2)
    pitch = across(0.5) - across(-0.5)
    for k, size in enumerate(sizes):
        x = across(k)
        with canvas.group(tooltip=size.description, data_pick=k):
            shade = 0.16 if k == selected else 0
            canvas.rect(x - pitch / 2, top, pitch, _HEIGHT + 56, LIGHT.line, rx=6, fill_opacity=shade)
            canvas.line([(x, up(size.held_out.low)), (x, up(size.held_out.high))], LIGHT.accent, 1.5)
            canvas.marker(x, up(size.training), "square", LIGHT.muted, 4.5, hollow=True)
            canvas.marker(x, up(size.held_out.estimate), "square", LIGHT.accent, 5)
            canvas.text(x, up.start + 14, str(size.rules), 13, anchor="middle", bold=True)
            if size.rules:
                canvas.text(x, up.start + 30, str(size.conditions or "any"), 12, LIGHT.muted, "middle")
            if size.fitted:
                canvas.text(x, up.start + 46, "fitted", 12, anchor="middle", bold=True)
    caption = wrap("Most rules, and beneath it most conditions in a rule", width - 2 * EDGE, 12.5)
    bottom = canvas.lines(width / 2, up.start + 60, caption, 12.5, anchor="middle")
    return canvas.svg(bottom + 6, title, " ".join(size.description for size in sizes))
