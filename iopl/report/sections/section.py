"""What a section is made of. The Results page and the report show the same sections."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import pandas as pd

from iopl.plots.chart import Chart, chart_svg
from iopl.plots.parts import WIDTH
from iopl.plots.svg import captioned


@dataclass(frozen=True, eq=False)
class Figure:
    name: str
    """A few words of our own, for the name of its file."""
    draw: Callable[[int], str]
    """From a width to an SVG."""
    standalone: Callable[[], str] | None = None
    """For a figure that has a caption of its own when it is downloaded."""
    pages: tuple[str, ...] = ()
    """For a figure that is cut up to be printed."""
    chart: Chart | None = None
    """What a page shows in Plotly, in place of the drawing."""

    @staticmethod
    def of(name: str, chart: Chart) -> "Figure":
        return Figure(name, lambda width: chart_svg(chart, width), chart=chart)

    def svg(self) -> str:
        return self.draw(WIDTH)

    def file(self, question: str) -> str:
        """As it is downloaded, to be read without the page."""
        if self.standalone:
            return self.standalone()
        return captioned(self.svg(), question)


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    lead: str = ""
    figures: tuple[Figure, ...] = ()
    table: pd.DataFrame | None = None
    """Of text. Its first column names the rows."""
    note: str = ""
    code: str = ""


def table_html(table: pd.DataFrame) -> str:
    """Real text, unlike Streamlit's grid: it wraps, prints, and can be searched and read aloud."""
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in table.columns)
    body = "".join(
        f'<tr><th scope="row">{escape(str(name))}</th>'
        f"{''.join(f'<td>{escape(str(cell))}</td>' for cell in cells)}</tr>"
        for name, *cells in table.itertuples(index=False)
    )
    return (
        '<div class="iopl-scroll" tabindex="0">'
        f'<table class="iopl-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )
