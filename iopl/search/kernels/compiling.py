"""How kernels are compiled and cached, and the machine instructions that numba does not expose."""

import hashlib
import os
import secrets
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import intrinsic
from platformdirs import user_cache_path

from iopl.places import can_write
from iopl.search.constants import BREADTH, END_COST, RULE_COST

# The options and the setting used here are missing from numba's type stubs.
_njit: Any = numba.njit
_config: Any = numba.config
_intrinsic: Callable[[Any], Any] = intrinsic

_LONGEST_NAME = 136
"""The most characters that numba adds to the folder's path: a subfolder named with a hash, and a file."""

# Counting references to the arrays would cost more than the work of the smallest helpers.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return _njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def part(function: Callable[..., Any]) -> Any:
    """A helper with one caller, compiled as part of it: each level of calls is optimised all over again."""
    return _njit(inline="always", **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk if any folder allows it."""
    folder = cache_folder()
    before = _config.CACHE_DIR
    _config.CACHE_DIR = str(folder or "")
    try:
        return _njit(nogil=True, cache=folder is not None, **_OPTIONS)(function)
    finally:
        _config.CACHE_DIR = before


@cache
def cache_folder() -> Path | None:
    """The first folder that can hold the machine code: `NUMBA_CACHE_DIR` or the package's, then the user's.

    It is named after all the kernels' sources, because numba overlooks a change to a helper in another file.
    """
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    digest = hashlib.sha256(sources + repr((BREADTH, END_COST, RULE_COST)).encode()).hexdigest()
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    bases = (Path(chosen) if chosen else here / "__pycache__", user_cache_path("iopl", appauthor=False))
    return next(filter(_can_hold_cache, (base / f"kernels-{digest[:8]}" for base in bases)), None)


def _can_hold_cache(folder: Path) -> bool:
    """It is tried with a path as long as numba's, since Windows may refuse those of 260 characters."""
    probe = folder / secrets.token_hex(8).ljust(_LONGEST_NAME, "_")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
        # numba tries its own subfolders with `tempfile`, which on Windows takes hours to accept a refusal.
        return all(can_write(child) for child in folder.iterdir() if child.is_dir())
    except OSError:
        return False


@_intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(word), generate


@_intrinsic
def is_raised(typing: Any, flag: Any) -> Any:
    """Read a one-byte array that another thread may set. A plain read could be hoisted out of the loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate
