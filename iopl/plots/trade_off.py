"""Training and held-out benefit against the size of the policy."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from iopl.evidence.findings import Estimate
from iopl.plots.chart import Axis, Band, Chart, Intervals, Line, Mark, Points, Reference, TextRow
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT


@dataclass(frozen=True)
class SizeMark:
    """One size. Its benefits are in the units of the axis, and more is better."""

    rules: int
    conditions: int | None
    training: float
    held_out: Estimate
    fitted: bool
    description: str
    training_words: str


def trade_off_chart(sizes: Sequence[SizeMark], title: str, *, selected: int | None = None) -> Chart:
    """A click on a point hands back the position of its size."""
    at, ids = list(range(len(sizes))), [str(k) for k in range(len(sizes))]
    training = [size.training for size in sizes]
    held_out, low, high = zip(*(astuple(size.held_out) for size in sizes), strict=True)
    up = Scale.around([0, *training, *low, *high], 0, 1)
    checked, unchecked = (
        "On held-out patients, with 95% interval",
        "On the patients it was fitted to: no evidence",
    )
    said, training_said = [size.description for size in sizes], [size.training_words for size in sizes]
    marks: list[Mark] = []
    if selected is not None:
        column = (selected - 0.5, selected + 0.5)
        marks.append(Band(column, [up.low] * 2, [up.high] * 2, color=LIGHT.line, opacity=0.16))
    marks += [
        Reference("y", 0, color=LIGHT.line),
        Intervals(at, low, high, name=checked),
        Line(at, held_out, width=2, name=checked),
        Line(at, training, "dot", 1.5, color=LIGHT.line, name=unchecked),
        Points(
            at, training, "square", 4.5, True, ids, color=LIGHT.muted, name=unchecked, hover=training_said
        ),
        Points(at, held_out, ids=ids, name=checked, hover=said),
    ]
    conditions = [str(size.conditions or "any") if size.rules else "" for size in sizes]
    rows = [TextRow(at, conditions, LIGHT.muted, heading="Most conditions in a rule")]
    rows += [TextRow([k], ["fitted"]) for k, size in enumerate(sizes) if size.fitted]
    across = Axis("Most rules", categories=[str(size.rules) for size in sizes])
    return Chart(title, " ".join(said), across, Axis(title, (up.low, up.high)), marks, rows, height=200)
