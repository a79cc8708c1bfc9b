"""The look that every picture shares: one colour and one shape for each arm, in light and dark."""

from dataclasses import dataclass

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"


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

    def arm(self, index: int) -> ArmStyle:
        return self.arms[index]

    def matching(self, color: str) -> str:
        """This theme's counterpart of a colour of the light theme."""
        return dict(zip(LIGHT.palette(), self.palette(), strict=True)).get(color, color)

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


def translucent(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def count(number: int, noun: str = "patient") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """A share that is neither none nor all is never rounded to either."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"
