"""The built wheel serves the dashboard by itself, far from the checkout."""

import shutil
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.conftest import ROOT

PROBE = """
import sys
sys.path.insert(0, sys.argv[1])
from streamlit.testing.v1 import AppTest
from iopl import places
from iopl.ui.server import launch
app = AppTest.from_file(str(launch.SCRIPT), default_timeout=120).run()
print(places.app_folder(), len(app.exception), len(app.error), len(app.button) > 0)
"""


def test_the_wheel_holds_the_dashboard_and_no_secret(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    unwanted = shutil.ignore_patterns(".venv*", ".git", ".*_cache", "__pycache__", "tests", "docs")
    shutil.copytree(ROOT, source, ignore=unwanted)
    (source / ".streamlit" / "secrets.toml").write_text("password = 'x'")
    [wheel] = WheelBuilder(str(source)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        archive.extractall(site)
    assert not [name for name in names if "secrets" in name]
    assert "iopl/_app/.streamlit/config.toml" in names
    packaged = [path for path in (source / "iopl").rglob("*") if path.is_file()]
    assert {path.relative_to(source).as_posix() for path in packaged} <= set(names)
    done = subprocess.run(
        [sys.executable, "-c", PROBE, site], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == [str(site / "iopl" / "_app"), "0", "0", "True"]
