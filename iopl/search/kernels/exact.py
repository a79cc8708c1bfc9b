"""Branch and bound for the heaviest single box.

It takes one set of columns at a time, and settles their cells as in or out. The bound counts a patient
who may be in only if they gain, and takes the best condition on the last column given that.
"""

from typing import NamedTuple

import numpy as np

from iopl.search.kernels.compiling import helper, is_raised, kernel, part
from iopl.search.kernels.conditions import Array
from iopl.search.kernels.state import CellLayout

OUT, MAYBE, IN = 0, 1, 2
LISTED, END, SLOT, CELL, OPTION, LOW, HIGH, ANCHOR = range(8)
"""A node on the stack: its patients, the cell it branches on, and what undoes the branch being explored."""


class Wanted(NamedTuple):
    weights: Array
    sizes: Array
    min_patients: int
    one_sided: bool
    required: Array
    """Rows of flags. The box must hold a flagged patient of each."""
    halt: Array


class Tree(NamedTuple):
    cells: Array
    """OUT, MAYBE or IN."""
    anchors: Array
    """For each column of the set, a recorded cell that is IN, or -1."""
    stack: Array
    lists: Array
    """Each node's patients, in the order of the last column."""
    hopes: Array
    """What each patient of the newest list can add at most."""
    box: Array

    @staticmethod
    def blank(layout: CellLayout) -> "Tree":
        width, patients = layout.codes.shape
        return Tree(
            cells=np.full(layout.first[-1], MAYBE, np.int8),
            anchors=np.zeros(width, np.int64),
            stack=np.zeros((1024, 8), np.int64),
            lists=np.empty(min(1024 * patients, 2**24 + 2 * patients), np.uint32),
            hopes=np.empty(patients, np.int64),
            box=np.ones(layout.first[-1], bool),
        )


@helper
def _narrow(layout: CellLayout, tree: Tree, column: int, source: int, start: int) -> int:
    """List from `start` the patients of `lists[source:start]` whom the column has not put out."""
    cells, codes = tree.cells[layout.first[column] :], layout.codes[column]
    end = start
    for patient in tree.lists[source:start]:
        tree.lists[np.uint64(end)] = patient
        end += cells[codes[patient]] != OUT
    return end


@helper
def _bound(layout: CellLayout, wanted: Wanted, tree: Tree, columns: Array, patients: Array) -> int:
    hopes = tree.hopes
    for k in range(len(patients)):
        hopes[k] = wanted.weights[patients[k]]
    for column in columns[:-1]:
        cells, codes = tree.cells[layout.first[column] :], layout.codes[column]
        for k in range(len(patients)):
            hopes[k] &= -np.int64((hopes[k] > 0) | (cells[codes[patients[k]]] == IN))
    last = columns[-1]
    cells, codes = tree.cells[layout.first[last] : layout.first[last + 1]], layout.codes[last]
    in_order = len(cells) - 1 if layout.ordered[last] else 0
    best, run, apart, weight, anchored = 0, 0, 0, 0, False
    for k in range(len(patients)):
        weight += hopes[k]
        cell = codes[patients[k]]
        if k + 1 < len(patients) and codes[patients[k + 1]] == cell:
            continue
        if cell >= in_order:
            apart += weight if weight > 0 or cells[cell] == IN else 0
        elif cells[cell] == IN:
            best = run = run + weight
            anchored = True
        else:
            run = run + weight if anchored else max(run + weight, 0)
            best = max(best, run)
        weight = 0
    return best + apart


@helper
def _feasible(wanted: Wanted, patients: Array) -> bool:
    held = 0
    for patient in patients:
        held += wanted.sizes[patient]
        if held >= wanted.min_patients:
            break
    for row in range(len(wanted.required)):
        met = False
        for patient in patients:
            met |= wanted.required[row, patient]
        if not met:
            return False
    return held >= wanted.min_patients


@helper
def _pick(
    layout: CellLayout, wanted: Wanted, tree: Tree, columns: Array, patients: Array, node: Array
) -> bool:
    """Choose the cell that halves the most unsettled weight. The last column waits for the others."""
    most = 0.0
    for slot in range(len(columns)):
        if slot == len(columns) - 1 and most > 0:
            break
        column, anchor = columns[slot], tree.anchors[slot]
        cells, codes = tree.cells[layout.first[column] : layout.first[column + 1]], layout.codes[column]
        in_order = len(cells) - 1 if layout.ordered[column] else 0
        left, left_moment, right, right_moment, apart, heaviest, heaviest_cell = (
            0.0,
            0.0,
            0.0,
            0.0,
            0.0,
            0.0,
            0.0,
        )
        for patient in patients:
            cell = np.int64(codes[patient])
            mass = float(abs(wanted.weights[patient]) * (cells[np.uint64(cell)] == MAYBE))
            if cell >= in_order:
                apart += mass
                if mass > heaviest:
                    heaviest, heaviest_cell = mass, float(cell)
            else:
                lower = mass * (cell < anchor)
                left, left_moment = left + lower, left_moment + lower * cell
                right, right_moment = right + mass - lower, right_moment + (mass - lower) * cell
        for mass, middle in (
            (left, left_moment / left),
            (right, right_moment / right),
            (apart, heaviest_cell),
        ):
            if mass > most:
                most, node[SLOT], node[CELL] = mass, slot, int(middle + 0.5)
    return most > 0


@helper
def _next_branch(layout: CellLayout, wanted: Wanted, tree: Tree, columns: Array, node: Array) -> bool:
    """Undo the node's last branch and take its next: the cell is in, the range lies above it, or below it."""
    slot, cell, option = node[SLOT], node[CELL], node[OPTION]
    cells = tree.cells[layout.first[columns[slot]] : layout.first[columns[slot] + 1]]
    if option == 0:
        node[ANCHOR] = tree.anchors[slot]
    for c in range(node[LOW], node[HIGH]):
        cells[c] = MAYBE
    anchor = tree.anchors[slot] = node[ANCHOR]
    in_order = layout.ordered[columns[slot]] and cell < len(cells) - 1
    if option == (3 if in_order and anchor < 0 else 2):
        return False
    low, high, verdict = cell, cell + 1, OUT if option else IN
    if in_order and anchor < 0 and wanted.one_sided:
        # The range begins at the first cell, or ends at the last, or is empty.
        low = len(cells) - 2 if option == 1 else 0
        high = len(cells) - 1 if option == 2 else low + 1
        tree.anchors[slot], verdict = low, OUT if option == 2 else IN
    elif in_order and anchor < 0 and option == 0:
        tree.anchors[slot] = cell
    elif in_order:
        downwards = option == 1 if anchor < 0 else (cell > anchor) == (option == 0)
        while downwards and low > 0 and cells[low - 1] == MAYBE:
            low -= 1
        while not downwards and high < len(cells) - 1 and cells[high] == MAYBE:
            high += 1
    for c in range(low, high):
        cells[c] = verdict
    node[OPTION], node[LOW], node[HIGH] = option + 1, low, high
    return True


@part
def _explore(
    layout: CellLayout, wanted: Wanted, tree: Tree, columns: Array, best: int, budget: int
) -> tuple[int, int]:
    """The greater of `best` and the heaviest box on these columns, and the budget left, or -1."""
    everyone = layout.codes.shape[1]
    for k in range(everyone):
        tree.lists[k] = layout.members[columns[-1] * everyone + k]
    for slot in range(len(columns)):
        tree.anchors[slot] = -1
    depth, start, end = 0, 0, everyone
    while True:
        patients, node = tree.lists[start:end], tree.stack[depth]
        budget -= (len(patients) + 16) * len(columns)
        if (
            budget < 0
            or depth + 1 == len(tree.stack)
            or 2 * end - start > len(tree.lists)
            or is_raised(wanted.halt)
        ):
            return best, -1
        bound = _bound(layout, wanted, tree, columns, patients)
        if bound > best and _feasible(wanted, patients):
            if _pick(layout, wanted, tree, columns, patients, node):
                node[LISTED], node[END], node[OPTION], node[LOW], node[HIGH] = start, end, 0, 0, 0
                depth += 1
            else:
                best = bound
                for cell in range(len(tree.box)):
                    tree.box[cell] = tree.cells[cell] != OUT
        while depth and not _next_branch(layout, wanted, tree, columns, tree.stack[depth - 1]):
            depth -= 1
        if not depth:
            return best, budget
        parent = tree.stack[depth - 1]
        start = parent[END]
        end = _narrow(layout, tree, columns[parent[SLOT]], parent[LISTED], start)


@kernel
def heaviest_box(
    layout: CellLayout, wanted: Wanted, tree: Tree, column_sets: Array, floor: int, budget: int
) -> tuple[int, int, int]:
    """The best weight above `floor` (its box is in `tree.box`), the sets finished, and the budget left."""
    for done in range(len(column_sets)):
        floor, budget = _explore(layout, wanted, tree, column_sets[done], floor, budget)
        if budget < 0:
            return floor, done, 0
    return floor, len(column_sets), budget
