"""An outcome model as part of the policy file. A change to it needs a new `MODEL_VERSION`.

Arrays are little-endian single-precision numbers in base 64. Of a symmetric one, the lower triangle is kept.
"""

import base64
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from iopl.outcome import recorded_outcome
from iopl.policy.column import Column
from iopl.policy.outcome_model.model import Array, Calibration, CalibrationGroup, Link, OutcomeModel, Term

MODEL_VERSION = 1


def as_saved(model: OutcomeModel) -> OutcomeModel:
    """Rounded as the file rounds it, so that saving and loading changes no answer."""
    return read_model(write_model(model, lambda column: column), lambda column: column)


def write_model(model: OutcomeModel, write_column: Callable[[Column], Any]) -> dict[str, Any]:
    return {
        "version": MODEL_VERSION,
        "patients": model.patients,
        "terms": [
            {
                "column": write_column(term.column),
                "features": term.size,
                "knots": term.knots.tolist(),
                "table": _packed(term.table),
                "if_missing": None if term.if_missing is None else _packed(term.if_missing),
                "rare": list(term.rare),
                "quantiles": list(term.quantiles),
            }
            for term in model.terms
        ],
        "products": [list(pair) for pair in model.products],
        "product_means": _packed(model.product_means),
        "covariance": _packed(model.covariance[np.tril_indices(len(model.covariance))]),
        "coefficients": _packed(model.coefficients),
        "uncertainty": _packed(model.uncertainty[np.tril_indices(len(model.uncertainty))]),
        "nodes": _packed(model.nodes),
        "node_weights": _packed(model.node_weights),
        "links": [_write_link(link) for link in model.links],
        "arm_misfit": _rounded(model.arm_misfit),
        "farthest": model.farthest,
        "calibration": model.calibration and _write_calibration(model.calibration),
        "further": [write_model(each, write_column) for each in model.further],
    }


def read_model(saved: Any, read_column: Callable[[Any], Column]) -> OutcomeModel:
    """Raises `ValueError`, `KeyError` or `TypeError` if the parts do not fit together."""
    terms = tuple(_read_term(each, read_column(each["column"])) for each in saved["terms"])
    products = tuple((int(a), int(b)) for a, b in saved["products"])
    plain = sum(term.size for term in terms)
    size = plain + len(products)
    coefficients = _unpacked(saved["coefficients"], -1, size + 1)
    nodes = _unpacked(saved["nodes"], -1)
    model = OutcomeModel(
        terms=terms,
        products=products,
        product_means=_unpacked(saved["product_means"], len(products)),
        covariance=_symmetric(saved["covariance"], size),
        coefficients=coefficients,
        uncertainty=_symmetric(saved["uncertainty"], coefficients.size),
        nodes=nodes,
        node_weights=_unpacked(saved["node_weights"], len(nodes)),
        links=tuple(_read_link(each, len(coefficients)) for each in saved["links"]),
        patients=int(saved["patients"]),
        arm_misfit=float(saved["arm_misfit"]),
        farthest=float(saved["farthest"]),
        calibration=saved["calibration"] and _read_calibration(saved["calibration"]),
        further=tuple(read_model(each, read_column) for each in saved.get("further", ())),
    )
    np.linalg.cholesky(model.covariance)  # Its error is a ValueError.
    if any(each.arms != model.arms for each in model.further):
        raise ValueError("A further outcome has other arms.")
    if not model.links or model.patients < 1 or any(not 0 <= j < plain for pair in products for j in pair):
        raise ValueError("The model's parts do not fit together.")
    return model


def _read_term(saved: dict[str, Any], column: Column) -> Term:
    knots, size = np.array(saved["knots"], dtype=float), int(saved["features"])
    rows = len(knots) if column.kind == "number" else len(column.levels)
    if not rows or not np.all(np.diff(knots) > 0):
        raise ValueError("A term needs levels, or ascending knots.")
    return Term(
        column,
        knots,
        _unpacked(saved["table"], rows, size),
        None if saved["if_missing"] is None else _unpacked(saved["if_missing"], size),
        tuple(map(int, saved["rare"])),
        tuple(map(float, saved["quantiles"])),
    )


def _write_link(link: Link) -> dict[str, Any]:
    # Rounding a measurement's two ends to single precision would cost a large level its last digits.
    values = link.values.tolist() if link.values.shape[1] == 2 else _packed(link.values)
    outcome = link.outcome.full_record()
    return {"outcome": outcome, "first": link.first, "last": link.last, "values": values}


def _read_link(saved: dict[str, Any], arms: int) -> Link:
    outcome = recorded_outcome(saved["outcome"])
    if outcome is None:
        raise ValueError("A link needs its outcome.")
    if isinstance(saved["values"], list):
        values = np.array(saved["values"], dtype=float).reshape(arms, 2)
    else:
        values = _unpacked(saved["values"], arms, -1)
    return Link(outcome, float(saved["first"]), float(saved["last"]), values)


def _write_calibration(calibration: Calibration) -> dict[str, Any]:
    def groups(several: tuple[CalibrationGroup, ...]) -> list[dict[str, float]]:
        return [{key: _rounded(value) for key, value in asdict(group).items()} for group in several]

    return {
        "outcome": groups(calibration.outcome),
        "benefit": [groups(each) for each in calibration.benefit],
        "c_statistic": calibration.c_statistic and round(calibration.c_statistic, 3),
        "r_squared": calibration.r_squared and round(calibration.r_squared, 3),
        "miscalibrated": calibration.miscalibrated,
    }


def _read_calibration(saved: dict[str, Any]) -> Calibration:
    def groups(several: list[dict[str, Any]]) -> tuple[CalibrationGroup, ...]:
        numbers = ("predicted", "observed", "low", "high")
        return tuple(
            CalibrationGroup(int(each["patients"]), *(float(each[key]) for key in numbers))
            for each in several
        )

    c_statistic, r_squared = (
        None if saved[key] is None else float(saved[key]) for key in ("c_statistic", "r_squared")
    )
    return Calibration(
        groups(saved["outcome"]),
        tuple(groups(each) for each in saved["benefit"]),
        c_statistic,
        r_squared,
        bool(saved["miscalibrated"]),
    )


def _rounded(value: float) -> float:
    return value if isinstance(value, int) else float(f"{value:.6g}")


def _packed(array: Array) -> str:
    return base64.b64encode(np.asarray(array, dtype="<f4").tobytes()).decode()


def _unpacked(text: str, *shape: int) -> Array:
    array = np.frombuffer(base64.b64decode(text, validate=True), dtype="<f4")
    if not np.isfinite(array).all():
        raise ValueError("A number is not finite.")
    return array.astype(float).reshape(shape)


def _symmetric(text: str, size: int) -> Array:
    triangle = _unpacked(text, size * (size + 1) // 2)
    matrix = np.zeros((size, size))
    matrix[np.tril_indices(size)] = triangle
    return matrix + np.tril(matrix, -1).T
