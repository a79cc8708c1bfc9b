"""What a section is made of."""

from dataclasses import dataclass
from html import escape

import pandas as pd


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    lead: str = ""
    pictures: tuple[str, ...] = ()
    """As SVG."""
    table: pd.DataFrame | None = None
    """Of text. Its first column names the rows."""
    note: str = ""


def table_html(table: pd.DataFrame) -> str:
    """Real text, unlike Streamlit's grid: it wraps, prints, and can be searched and read aloud."""
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in table.columns)
    body = "".join(
        f'<tr><th scope="row">{escape(str(name))}</th>'
        f"{''.join(f'<td>{escape(str(cell))}</td>' for cell in cells)}</tr>"
        for name, *cells in table.itertuples(index=False)
    )
    return f'<table class="iopl-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
