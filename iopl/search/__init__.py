"""Finds the rules that hold the most gain. docs/method.md explains how."""

from iopl.search.grid import Grid
from iopl.search.heuristic.sketching import Sketch, sketch
from iopl.search.solving import Solution, solve, warm_up

__all__ = ["Grid", "Sketch", "Solution", "sketch", "solve", "warm_up"]
