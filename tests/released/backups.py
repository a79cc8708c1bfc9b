"""The workspaces that each release stored, and what that release found in them.

In a test, `restore("0.2.0", private_home)` gives the workspace that the pages then show.
"""

import gzip
import json
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from iopl.cli import iopl
from iopl.workspace import Database, Workspace
from tests.dashboard import app_test, literal_text

HERE = Path(__file__).parent
RELEASES = ("0.1.0", "0.2.0")


def backup(release):
    return gzip.decompress((HERE / f"backup-{release}.sqlite3.gz").read_bytes())


def expected(release):
    """Under `analyses`, by name, each one's `id` and, if it finished, the `json` that the release printed."""
    return json.loads((HERE / f"expected-{release}.json").read_bytes())


def restore(release, home):
    """Run `iopl restore` on a release's backup, with `home` as the workspace's folder."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "backup.sqlite3"
        path.write_bytes(backup(release))
        done = CliRunner().invoke(
            iopl, ["restore", str(path), "--yes"], env={"IOPL_HOME": str(home)}, catch_exceptions=False
        )
    assert done.exit_code == 0, done.output
    return Workspace(Database(home))


def initials(policy, table):
    return "".join(arm[0] if arm else "?" for arm in policy.predict(table))


def assert_holds(now, then, may_change=(), path="json"):
    """Later releases may add keys, and reword what is under the keys in `may_change`."""
    if isinstance(then, dict):
        for key in then:
            assert key in now, f"{path}.{key}"
            if key not in may_change:
                assert_holds(now[key], then[key], may_change, f"{path}.{key}")
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_holds(new, old, may_change, path)
    else:
        assert now == (pytest.approx(then) if isinstance(then, float) else then), f"{path}: {now} for {then}"


def shown(page, **query):
    """The page's text, once it has run without an error."""
    app = app_test(page, **query)
    assert not app.exception, app.exception[0].stack_trace
    html = "".join(each.proto.body for each in app.get("html"))
    assert "iopl-notice iopl-error" not in html, literal_text(app)
    assert "has been deleted" not in html
    labels = [each.label for each in (*app.number_input, *app.text_input, *app.selectbox)]
    tables = [each.value.to_string() for each in app.dataframe]
    return " ".join(
        [literal_text(app.main), *labels, *tables, *(each.value for each in (*app.title, *app.markdown))]
    )
