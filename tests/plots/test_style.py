from itertools import combinations

import numpy as np
import pytest

from iopl.plots.style import DARK, LIGHT
from iopl.plots.svg import Canvas
from iopl.policy import MOST_ARMS

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHT = {
    "usual": np.eye(3),
    "protanopia": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    "deuteranopia": [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "tritanopia": [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
THEMES = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])


def linear(color):
    rgb = np.array(list(bytes.fromhex(color[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def lab(rgb):
    xyz = TO_XYZ @ np.clip(rgb, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def contrast(*colors):
    darker, lighter = sorted(TO_XYZ[1] @ linear(color) for color in colors)
    return (lighter + 0.05) / (darker + 0.05)


@THEMES
@pytest.mark.parametrize("sight", SIGHT)
def test_the_arms_colours_stay_apart_for_colour_blind_readers(theme, sight):
    seen = [lab(np.array(SIGHT[sight]) @ linear(arm.color)) for arm in theme.arms]
    assert min(np.linalg.norm(one - another) for one, another in combinations(seen, 2)) > 18


def test_in_print_each_arm_has_its_own_shape_and_dash():
    def drawn(draw):
        canvas = Canvas(20, LIGHT)
        draw(canvas)
        return canvas.svg(20, "")

    marks = {drawn(lambda c, a=arm: c.marker(9, 9, a.symbol, "#000")) for arm in LIGHT.arms}
    clouds = {drawn(lambda c, a=arm: c.cloud([(9, 9)], a.symbol, "#000", 3)) for arm in LIGHT.arms}
    lines = {drawn(lambda c, a=arm: c.line([(0, 0), (9, 9)], "#000", 1, a.dash)) for arm in LIGHT.arms}
    assert len(marks) == len(clouds) == len(lines) == len({a.glyph for a in LIGHT.arms}) == MOST_ARMS


@THEMES
def test_text_can_be_read_on_whatever_lies_behind_it(theme):
    pairs = [
        (ink, back) for ink in (theme.ink, theme.muted, theme.caution) for back in (theme.paper, theme.card)
    ]
    for arm in theme.arms:
        pairs += [(arm.color, theme.paper), (arm.color, arm.tint), (theme.muted, arm.tint)]
    assert [pair for pair in pairs if contrast(*pair) < 4.5] == []


def test_each_light_colour_has_one_dark_counterpart():
    assert len(set(LIGHT.palette())) == len(DARK.palette())
