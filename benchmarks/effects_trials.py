"""Simulated trials with real patients' covariates and a planted effect: the shared generator, with more shapes."""

import importlib.util
import sys
from functools import cache
from types import ModuleType

import numpy as np

from benchmarks.shared import shared_folder

SOURCES = ("actg", "ist")
KINDS = ("number", "yes_no", "survival")
GIVEN_SHAPES = ("step", "box", "slope", "risk")
NO_TAILORING = ("none", "same")
MORE_SHAPES = {
    "curved": lambda a, b, flag, health, cut: 0.25 - 0.55 * np.exp(-((a - cut) ** 2)),
    "two groups": lambda a, b, flag, health, cut: np.where(
        ((a > 0.3) & (flag > 0)) | ((a < -0.3) & (b > 0)), 0.45, -0.2
    ),
    "three conditions": lambda a, b, flag, health, cut: np.where(
        (a > -0.5) & (b < 0.5) & (flag > 0), 0.55, -0.2
    ),
    "product": lambda a, b, flag, health, cut: 0.05 + 0.35 * np.tanh(1.5 * a * b),
    "hinge": lambda a, b, flag, health, cut: -0.2 + 0.5 * np.maximum(a - cut, 0),
    "slope in a group": lambda a, b, flag, health, cut: 0.1 + 0.45 * a * (flag > 0),
}
"""In standard deviations of the noise, from two numbers, a yes/no covariate and the prognosis."""


@cache
def planted() -> ModuleType:
    """The module trials/planted.py of the shared folder, whose `draw` then takes `MORE_SHAPES` too."""
    spec = importlib.util.spec_from_file_location("planted", shared_folder() / "trials" / "planted.py")
    assert spec and spec.loader
    module = sys.modules["planted"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.EFFECTS.update(MORE_SHAPES)
    return module
