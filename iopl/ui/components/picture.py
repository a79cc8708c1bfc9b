"""The one way that a page shows a chart: it reflows to the room it has, and follows the theme at once."""

from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from iopl.plots.parts import NARROW, WIDTH
from iopl.plots.style import DARK, LIGHT
from iopl.plots.svg import captioned
from iopl.ui.components import exports

_SCRIPT = Path(__file__).with_name("picture.js").read_text(encoding="utf-8")
_HTML = (
    '<div class="frame"></div><div class="save" hidden>'
    '<button value="svg">SVG</button><button value="png">PNG</button></div>'
)
_STYLE = """
svg { display: block; width: 100%; height: auto; }
[data-pick] { cursor: pointer; }
.save { text-align: right; }
button { font: inherit; font-size: 12px; color: inherit; background: none; border: 0; border-radius: 4px; }
button { padding: 5px 8px; cursor: pointer; opacity: 0.75; }
button::before { content: "↓ "; }
button:hover { opacity: 1; background: #8882; }
""" + "".join(
    f'[{paint}="{light}"] {{ {paint}: light-dark({light}, {dark}); }}'
    for light, dark in zip(LIGHT.palette(), DARK.palette(), strict=True)
    for paint in ("fill", "stroke")
)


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

    def saved() -> None:
        if (kind := st.session_state[key].get("saved")) in ("svg", "png"):
            exports.record_download(f"Chart ({kind.upper()})", of=exports.open_analysis_id())

    # Components are registered with the running server, so this cannot be done on import.
    component = st.components.v2.component("iopl_picture", html=_HTML, css=_STYLE, js=_SCRIPT)
    data: dict[str, object] = {"drawings": drawings, "name": file_name, "file": "", "recorded": False}
    if file_name:
        widest = svgs[max(svgs)]
        if caption:
            widest = captioned(widest, caption)
        data["file"] = file or widest
        data["recorded"] = exports.is_recorded()
    component(key=key, data=data, on_pick_change=picked, on_saved_change=saved)
