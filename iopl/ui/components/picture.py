"""The one way that a page shows a drawing: it reflows to the room it has, and follows the theme at once."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import streamlit as st

from iopl.plots.parts import NARROW, WIDTH
from iopl.plots.style import DARK, LIGHT
from iopl.plots.svg import captioned
from iopl.ui.components import exports

SAVE_BUTTONS = (
    '<div class="save" hidden><button value="svg">SVG</button><button value="png">PNG</button></div>'
)
SAVE_STYLE = """
.save { text-align: right; }
.save button { font: inherit; font-size: 12px; color: inherit; background: none; border: 0; }
.save button { border-radius: 4px; padding: 5px 8px; cursor: pointer; opacity: 0.75; }
.save button::before { content: "↓ "; }
.save button:hover { opacity: 1; background: #8882; }
"""
_HTML = f'<div class="frame"></div>{SAVE_BUTTONS}'
_STYLE = f"""
svg {{ display: block; width: 100%; height: auto; }}
[data-pick] {{ cursor: pointer; }}
{SAVE_STYLE}
""" + "".join(
    f'[{paint}="{light}"] {{ {paint}: light-dark({light}, {dark}); }}'
    for light, dark in zip(LIGHT.palette(), DARK.palette(), strict=True)
    for paint in ("fill", "stroke")
)


@cache
def script_with_downloads(name: str) -> str:
    """A component is given its script as text, which can import no file. So download.js is written in."""
    own, shared = (
        Path(__file__).with_name(each).read_text(encoding="utf-8") for each in (name, "download.js")
    )
    return own.replace('import { saveFigure } from "./download.js";', shared)


def record_saving(key: str) -> None:
    """Note in the activity log that the component with this key was downloaded."""
    if (kind := st.session_state[key].get("saved")) in ("svg", "png"):
        exports.record_download(f"Chart ({kind.upper()})", of=exports.open_analysis_id())


def show_picture(
    draw: Callable[[int], str],
    key: str,
    *,
    widths: Sequence[int] = (WIDTH, 540, NARROW),
    file_name: str = "",
    file: str = "",
    caption: str = "",
    on_pick: Callable[[str], None] | None = None,
) -> None:
    """Show `draw(width)`, an SVG in the light theme's colours, at the largest of `widths` that fits.

    `key` must be unique on the page. With a `file_name` (no extension) the chart can be downloaded as SVG and
    PNG: the widest drawing with any `caption` beneath it, or the SVG in `file`.
    `on_pick` gets the `data-pick` of a part that is clicked.
    """
    svgs = {width: draw(width) for width in sorted(widths, reverse=True)}
    drawings = [{"width": width, "svg": svg} for width, svg in svgs.items()]
    key = f"picture {key}".replace("__", "_ _")

    def picked() -> None:
        if on_pick and (pick := st.session_state[key].get("pick")) is not None:
            on_pick(str(pick))

    # Components are registered with the running server, so this cannot be done on import.
    component = st.components.v2.component(
        "iopl_picture", html=_HTML, css=_STYLE, js=script_with_downloads("picture.js")
    )
    data: dict[str, object] = {"drawings": drawings, "name": file_name, "file": "", "recorded": False}
    if file_name:
        widest = svgs[max(svgs)]
        if caption:
            widest = captioned(widest, caption)
        data["file"] = file or widest
        data["recorded"] = exports.is_recorded()
    component(key=key, data=data, on_pick_change=picked, on_saved_change=lambda: record_saving(key))
