"""How kernels are compiled and cached, and the machine instructions that numba does not expose."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import intrinsic
from platformdirs import user_cache_path

# The options and the setting used here are missing from numba's type stubs.
_njit: Any = numba.njit
_config: Any = numba.config
_intrinsic: Callable[[Any], Any] = intrinsic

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
    """Named after all the kernels' sources, because numba overlooks a change to a helper in another file."""
    here = Path(__file__).parent
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))).hexdigest()
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for base in (Path(chosen) if chosen else here / "__pycache__", user_cache_path("iopl")):
        folder = base / f"kernels-{digest[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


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
