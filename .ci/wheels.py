"""Check that IOPL installs from wheels alone, with no compiler, on each system and Python that we claim.

Run it with `make wheels`. It asks the package index, and installs nothing.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
OLDEST_MACOS = "14.0"
SYSTEMS = {
    "Linux, x86-64": ("x86_64-manylinux_2_28", PYTHONS),
    "Linux, ARM": ("aarch64-manylinux_2_28", PYTHONS),
    "macOS, Apple silicon": ("aarch64-apple-darwin", PYTHONS),
    # The last numba for Intel Macs ends at Python 3.13.
    "macOS, Intel": ("x86_64-apple-darwin", PYTHONS[:3]),
    # Also Windows on ARM, under emulation: pyarrow, which Streamlit needs, has no wheel for it.
    "Windows, x86-64": ("x86_64-pc-windows-msvc", PYTHONS),
}
SOURCES = ("requirements.txt", "pyproject.toml")
"""What `make run` installs, and what `uv tool`, pipx and pip install."""


def failure(source: str, platform: str, python: str) -> str:
    """Why the requirements do not resolve to wheels. Empty if they do."""
    command = [find_uv_bin(), "pip", "compile", source, "--quiet", "--python", sys.executable]
    command += ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    environment = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    return f"{source}: {' '.join(done.stderr.split())}" if done.returncode else ""


def main() -> int:
    cases = [(system, python) for system, (_, pythons) in SYSTEMS.items() for python in pythons]

    def failures(case: tuple[str, str]) -> list[str]:
        system, python = case
        return [found for source in SOURCES if (found := failure(source, SYSTEMS[system][0], python))]

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(failures, cases))
    for (system, python), found in zip(cases, results, strict=True):
        print(f"{system}, Python {python}: {'FAILED' if found else 'ok'}", *found, sep="\n    ")
    return int(any(results))


if __name__ == "__main__":
    sys.exit(main())
