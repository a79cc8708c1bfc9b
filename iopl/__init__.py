"""Treatment policies a clinician can read, with honest evidence on whether they help.

The names in `__all__` are the public interface. Everything in the subpackages is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from iopl import display
from iopl.errors import InputError
from iopl.version import __version__

if TYPE_CHECKING:
    from iopl.api import analyze, validate
    from iopl.io import read_table
    from iopl.learners.estimator import IOPL
    from iopl.policy import Policy
    from iopl.search import solve

__all__ = ["IOPL", "InputError", "Policy", "__version__", "analyze", "read_table", "solve", "validate"]

# Imported on first use: numba and scikit-learn would add seconds to the dashboard's first page.
_HOMES = {
    "IOPL": "learners.estimator",
    "Policy": "policy",
    "analyze": "api",
    "validate": "api",
    "read_table": "io",
    "solve": "search",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'iopl' has no attribute {name!r}")
    return getattr(import_module(f"iopl.{_HOMES[name]}"), name)


def _notebook_html(value: Any) -> str:
    from iopl.report.display import notebook_html

    return notebook_html(value)


display.renderer = _notebook_html


def __dir__() -> list[str]:
    return __all__
