"""Puts a benchmark's figures into its page of the docs."""

import os
import platform
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"
START, END = "<!-- figures -->", "<!-- /figures -->"


def publish(page: str | Path, markdown: str) -> None:
    """Replace what stands between the page's markers. `page` is a file name in docs/, or a path."""
    path = DOCS / Path(page).with_suffix(".md").name
    before, rest = path.read_text(encoding="utf-8").split(START)
    block = f"{markdown.strip()}\n\nMeasured on {machine()}."
    path.write_text(f"{before}{START}\n{block}\n{END}{rest.split(END)[1]}", encoding="utf-8")
    print(block)


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "")
    name = processor or platform.processor() or platform.machine()
    return f"{os.cpu_count()} cores ({name}), {platform.system()}, Python {platform.python_version()}"
