"""The look that every picture shares: one colour and one shape for each arm, in light and dark."""

import html
from dataclasses import dataclass
from typing import Any, Literal

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
Side = Literal["treated", "control"]  # TRANSITION
SIDES: tuple[Side, Side] = ("treated", "control")  # TRANSITION


@dataclass(frozen=True)
class ArmStyle:
    """Use the colour together with one of the other cues, never alone."""

    color: str
    tint: str
    """A background on which both `color` and the theme's ink can be read."""
    symbol: str
    """The shape's name, for `Canvas.marker`."""
    glyph: str
    """The same shape, for running text."""
    dash: str


@dataclass(frozen=True)
class Theme:
    paper: str
    card: str
    ink: str
    muted: str
    line: str
    grid: str
    accent: str
    """For what belongs to no arm, such as the policy itself."""
    caution: str
    arms: tuple[ArmStyle, ...]
    """By the arm's position, the control first."""

    def arm(self, index: int | Side) -> ArmStyle:
        return self.arms[int(index == "treated") if isinstance(index, str) else index]

    # TRANSITION: two arms only.
    @property
    def treated(self) -> ArmStyle:
        return self.arms[1]

    @property
    def control(self) -> ArmStyle:
        return self.arms[0]

    def palette(self) -> list[str]:
        """Every colour, in the same order for each theme."""
        neutral = [self.paper, self.card, self.ink, self.muted, self.line, self.grid, self.accent]
        return [*neutral, self.caution, *(color for arm in self.arms for color in (arm.color, arm.tint))]


_CUES = (
    ("diamond", "◆", "dash"),
    ("circle", "●", "solid"),
    ("triangle-up", "▲", "dot"),
    ("cross", "✚", "dashdot"),
    ("triangle-down", "▼", "longdash"),
    ("star", "★", "longdashdot"),
)


def _arms(*colors: tuple[str, str]) -> tuple[ArmStyle, ...]:
    return tuple(ArmStyle(*pair, *cues) for pair, cues in zip(colors, _CUES, strict=True))


# The arms' colours stay distinct under each common kind of colour blindness.
LIGHT = Theme(
    paper="#ffffff",
    card="#f6f8fa",
    ink="#1b2430",
    muted="#586474",
    line="#8b96a5",
    grid="#e1e6ec",
    accent="#27364b",
    caution="#7d5700",
    arms=_arms(
        ("#b85000", "#fef4ea"),
        ("#0b69b0", "#e6f1fa"),
        ("#16452f", "#e4f1ea"),
        ("#6f37dd", "#f0eafc"),
        ("#9c4c78", "#faedf4"),
        ("#756c48", "#f5f3e8"),
    ),
)
DARK = Theme(
    paper="#0e1117",
    card="#1b242e",
    ink="#eef1f5",
    muted="#a5b0bf",
    line="#6c7889",
    grid="#2c3743",
    accent="#dbe4f0",
    caution="#ecd06f",
    arms=_arms(
        ("#f5a04f", "#35230f"),
        ("#62b6f2", "#12293d"),
        ("#6cf2b4", "#11301f"),
        ("#bc70ff", "#261738"),
        ("#ef6588", "#35151f"),
        ("#ebe23f", "#2e2c10"),
    ),
)


def theme(dark: bool = False) -> Theme:
    return DARK if dark else LIGHT


def other(side: Side) -> Side:  # TRANSITION
    return "control" if side == "treated" else "treated"


def translucent(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def literal(text: object) -> str:
    """Text that Plotly shows as it is: it would otherwise read tags, and fields in a hover template."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def count(number: int, noun: str = "patient") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """A share that is neither none nor all is never rounded to either."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def plotly_layout(dark: bool = False, **overrides: Any) -> dict[str, Any]:
    """For `Figure(layout=...)`. An override that is a dict is merged into the shared one."""
    colors = theme(dark)
    axis = {"gridcolor": colors.grid, "linecolor": colors.line, "zeroline": False, "automargin": True}
    layout: dict[str, Any] = {
        "template": "none",
        "font": {"family": FONT, "size": 13, "color": colors.ink},
        "paper_bgcolor": colors.paper,
        "plot_bgcolor": colors.paper,
        "margin": {"l": 56, "r": 16, "t": 16, "b": 48},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": colors.card, "font": {"color": colors.ink}, "namelength": -1},
        "xaxis": axis,
        "yaxis": axis,
    }
    for name, value in overrides.items():
        layout[name] = {**layout.get(name, {}), **value} if isinstance(value, dict) else value
    return layout
