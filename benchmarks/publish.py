"""Puts a benchmark's figures into docs/figures.md."""

import os
import platform
from pathlib import Path

FIGURES = Path(os.environ.get("IOPL_FIGURES", Path(__file__).parent.parent / "docs" / "figures.md"))


def publish(name: str, markdown: str) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- /name -->` in the page of figures, or add it."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, _, rest = (FIGURES.read_text(encoding="utf-8") if FIGURES.exists() else "").partition(start)
    block = f"{markdown.strip()}\n\nMeasured on {machine()}."
    after = rest.partition(end)[2] or "\n"
    FIGURES.write_text(f"{before}{start}\n{block}\n{end}{after}", encoding="utf-8")
    print(block)


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "")
    name = processor or platform.processor() or platform.machine()
    return f"{os.cpu_count()} cores ({name}), {platform.system()}, Python {platform.python_version()}"
