"""Dataclasses to plain JSON values and back, for what the workspace stores.

The keys are those of `iopl.stored_keys`.
"""

import base64
from dataclasses import is_dataclass
from typing import Any, TypeVar, get_origin

import cattrs
import numpy as np
import pandas as pd
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override
from cattrs.preconf.json import make_converter

from iopl.errors import InputError
from iopl.outcome import Outcome, outcome_of
from iopl.phrases import quoted
from iopl.policy import Policy
from iopl.stored_keys import stored_keys

T = TypeVar("T")


def _write_array(array: np.ndarray) -> dict[str, Any]:
    little = array.astype(array.dtype.newbyteorder("<"), copy=False)
    return {
        "dtype": little.dtype.str,
        "shape": list(array.shape),
        "bytes": base64.b64encode(little.tobytes()).decode(),
    }


def _read_array(saved: dict[str, Any], _: Any = None) -> np.ndarray:
    return (
        np.frombuffer(base64.b64decode(saved["bytes"]), dtype=saved["dtype"]).reshape(saved["shape"]).copy()
    )


def _write_frame(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A cohort's covariates: each column holds floats, or categories written as text."""
    return [
        {
            "name": name,
            "values": _write_array(values.cat.codes.to_numpy()),
            "levels": list(values.cat.categories),
            "ordered": bool(values.cat.ordered),
        }
        if isinstance(values.dtype, pd.CategoricalDtype)
        else {"name": name, "values": _write_array(values.to_numpy(dtype=float))}
        for name, values in frame.items()
    ]


def _read_frame(saved: list[dict[str, Any]], _: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column["name"]: pd.Categorical.from_codes(
                _read_array(column["values"]), column["levels"], column["ordered"]
            )
            if "levels" in column
            else _read_array(column["values"])
            for column in saved
        }
    )


def _write_outcome(outcome: Outcome) -> dict[str, Any]:
    return {key: getattr(outcome, field) for field, key in stored_keys(Outcome).items()}


def _read_outcome(saved: dict[str, Any], _: Any) -> Outcome:
    keys = stored_keys(Outcome)
    if unknown := saved.keys() - keys.values():
        raise cattrs.ForbiddenExtraKeysError("", Outcome, unknown)
    return outcome_of(**{field: saved[key] for field, key in keys.items() if key in saved})


def _is_array(kind: Any) -> bool:
    origin = get_origin(kind) or kind
    return np.ndarray in (origin, get_origin(getattr(origin, "__value__", None)))


def _is_record(kind: Any) -> bool:
    return (
        isinstance(kind, type) and is_dataclass(kind) and kind is not Policy and not issubclass(kind, Outcome)
    )


def _renames(kind: Any) -> dict[str, Any]:
    return {field: override(rename=key) for field, key in stored_keys(kind).items()}


def _converter() -> cattrs.Converter:
    converter = make_converter(forbid_extra_keys=True, detailed_validation=False)
    converter.register_unstructure_hook_factory(
        _is_record, lambda kind: make_dict_unstructure_fn(kind, converter, **_renames(kind))
    )
    converter.register_structure_hook_factory(
        _is_record, lambda kind: make_dict_structure_fn(kind, converter, **_renames(kind))
    )
    converter.register_unstructure_hook_func(_is_array, _write_array)
    converter.register_structure_hook_func(_is_array, _read_array)
    converter.register_unstructure_hook(pd.DataFrame, _write_frame)
    converter.register_structure_hook(pd.DataFrame, _read_frame)
    converter.register_unstructure_hook(Policy, Policy.to_dict)
    converter.register_structure_hook(Policy, lambda saved, _: Policy.from_dict(saved))
    converter.register_unstructure_hook(Outcome, _write_outcome)
    converter.register_structure_hook(Outcome, _read_outcome)
    for kind in (bool, int, float):  # NumPy's scalars are not JSON.
        converter.register_unstructure_hook(kind, kind)
    return converter


_CONVERTER = _converter()


def to_plain(value: Any) -> Any:
    return _CONVERTER.unstructure(value)


def from_plain(plain: Any, kind: type[T]) -> T:
    try:
        return _CONVERTER.structure(plain, kind)
    except cattrs.ForbiddenExtraKeysError as error:
        raise InputError(
            f"This was stored with {quoted(sorted(error.extra_fields))}, which this IOPL does not know. "
            "It has not been changed. Upgrade IOPL to open it."
        ) from error
