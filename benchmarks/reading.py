"""Time and memory of reading by format and size, and time to judge every column as a covariate.

Run: python -m benchmarks.reading
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import rdata

from benchmarks.publish import publish, table
from iopl.cohort.analysis_set import find_analysis_set
from iopl.cohort.guessing.survey import survey
from iopl.cohort.rows.layout import find_layout
from iopl.cohort.rows.selection import select_rows
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables

# Each file is read in a new process, so that the libraries' loading counts and memory starts from nothing.
_READ = """
import json, sys, threading, time, psutil
from iopl.io import read_table
from iopl.errors import InputError
process, sizes = psutil.Process(), []
def watch():
    while True:
        sizes.append(process.memory_info().rss)
        time.sleep(0.005)
before, start = process.memory_info().rss, time.perf_counter()
threading.Thread(target=watch, daemon=True).start()
try:
    rows = len(read_table(sys.argv[1]))
except InputError:
    rows = None
print(json.dumps([rows, time.perf_counter() - start, max(sizes, default=before) - before]))
"""

_WRITERS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "csv": lambda trial, path: trial.to_csv(path, index=False),
    "txt": lambda trial, path: trial.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252"),
    "xlsx": lambda trial, path: trial.to_excel(path, index=False),
    "sav": lambda trial, path: pyreadstat.write_sav(trial, path),
    "rds": lambda trial, path: rdata.write_rds(path, trial.astype({"id": object, "site": object})),
    "parquet": lambda trial, path: trial.to_parquet(path),
}
_CASES = [
    ("CSV", "csv", 10_000, 25),
    ("CSV", "csv", 100_000, 25),
    ("CSV", "csv", 1_000_000, 25),
    ("CSV", "csv", 1_000, 2_000),
    ("CSV, refused for its rows", "csv", 1_100_000, 25),
    ("Semicolons, decimal commas, Windows-1252", "txt", 100_000, 25),
    ("Excel", "xlsx", 20_000, 25),
    ("SPSS", "sav", 100_000, 25),
    ("R", "rds", 100_000, 25),
    ("Parquet", "parquet", 100_000, 25),
]


def simulated_trial(rows: int, columns: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    trial = {"id": [f"{i:07}" for i in range(rows)], "site": rng.choice(["Zürich", "Leeds", "Lyon"], rows)}
    for j in range(columns - 2):
        trial[f"x{j}"] = rng.normal(70, 15, rows).round(2) if j % 2 else rng.integers(0, 100, rows)
    return pd.DataFrame(trial)


def measure(title: str, extension: str, rows: int, columns: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"trial.{extension}")
        _WRITERS[extension](simulated_trial(rows, columns), path)
        output = subprocess.run([sys.executable, "-c", _READ, path], check=True, stdout=subprocess.PIPE)
        size = path.stat().st_size
    read, seconds, memory = json.loads(output.stdout)
    if read != (None if "refused" in title else rows):
        raise RuntimeError(f"{title}: read {read} rows of {rows}.")
    return [
        title,
        f"{rows:,} × {columns:,}",
        f"{size / 2**20:.0f}",
        f"{seconds:.2f}",
        f"{memory / 2**20:.0f}",
    ]


def measure_survey(rows: int, columns: int) -> list[str]:
    """What the Data page computes before it first draws the table of variables."""
    trial = simulated_trial(rows, columns - 1).assign(arm=np.arange(rows) % 2)
    setup = Setup.of(treatment="arm", arms="0,1", outcome="x1", better="higher", covariates="x0")
    start = time.perf_counter()
    survey(find_analysis_set(select_rows(find_layout(Variables(trial), setup), setup), setup))
    return [f"{rows:,} × {columns:,}", f"{time.perf_counter() - start:.2f}"]


if __name__ == "__main__":
    header = ["File", "Rows × columns", "Size (MB)", "Seconds", "Peak memory added (MB)"]
    publish("reading", table(header, [measure(*case) for case in _CASES]))
    shapes = [(2_000, 50), (2_000, 500), (20_000, 500), (1_000, 2_000)]
    publish("variables", table(["Rows × columns", "Seconds"], [measure_survey(*shape) for shape in shapes]))
