"""Whether Gurobi would use the network, found by reading its settings. Starting it would already connect."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

_SOLVING_SERVERS = ("COMPUTESERVER", "CSMANAGER", "CSROUTER", "WORKERPOOL", "CLOUDHOST")
_CLOUD = ("CLOUDACCESSID", "CLOUDKEY", "CLOUDSECRETKEY", "CLOUDPOOL")
_LICENCE_SERVERS = ("TOKENSERVER", "WLSACCESSID", "WLSSECRET", "WLSTOKEN")
_SETTING = re.compile(r"^[ \t]*(\w+)[ \t=]+([^\s=].*)", re.MULTILINE)


class Licence(NamedTuple):
    destination: str
    """Where the problems would be solved, or "" for this computer."""
    offline: bool
    """Whether Gurobi would make no connection at all, not even to check its licence."""


def read_licence() -> Licence:
    """Every place that Gurobi may read counts, as their order varies between its versions."""
    settings = {name[4:]: value for name, value in os.environ.items() if name.startswith("GRB_") and value}
    readable = True
    for path in _settings_files():
        try:
            text = path.read_bytes().replace(b"\0", b"").decode("ascii", "ignore")
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            continue
        except OSError:
            readable = False
            continue
        settings |= {name.upper(): value.strip() for name, value in _SETTING.findall(text)}
    servers = [f"the server “{settings[name]}”" for name in _SOLVING_SERVERS if name in settings]
    servers += ["Gurobi Instant Cloud" for name in _CLOUD if name in settings]
    connects = bool(servers) or any(name in settings for name in _LICENCE_SERVERS)
    return Licence(servers[0] if servers else "", offline=readable and not connects)


def _settings_files() -> Iterator[Path]:
    """The licence files, and the file of parameters in the working folder."""
    yield Path("gurobi.env")
    if named := os.environ.get("GRB_LICENSE_FILE"):
        yield Path(named)
        return
    folders = [Path()]
    with suppress(RuntimeError):
        folders.append(Path.home())
    folders += [folder for parent in ("/opt", "/Library", "C:/") for folder in Path(parent).glob("gurobi*")]
    folders += [Path(os.environ[name]) for name in ("GRB_LICPATH_START", "GUROBI_HOME") if name in os.environ]
    if (package := find_spec("gurobipy")) and package.origin:
        folders += [Path(package.origin).parent, Path(package.origin).parent / ".libs"]
    yield from (folder / "gurobi.lic" for folder in folders)
