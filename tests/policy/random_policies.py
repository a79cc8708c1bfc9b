"""Seeded policies with every kind of column and condition, and patients who sit on their edges."""

import numpy as np
import pandas as pd

from iopl.policy import Arm, Categories, Column, Interval, Policy, Provenance, Rule

HOSTILE = ["<b>x</b>", "a_b*c*", "![x](y)", "'; --", "=1+1", 'say "no"', "two\nlines"]
CUTS = [-2.5, 0.0, 0.1 + 0.2, 7.0, 50.0]
# Each column, with the ways in which a file might write its values.
KINDS = [
    ({}, []),
    ({"recode": {"-1": None, ">8": "9", "U": None}}, [-1, ">8", "u", " U "]),
    ({"kind": "category", "levels": ("'; --", "<b>x</b>", "Ärzte")}, ["<B>X</b>", " ärzte", "other", ""]),
    (
        {"kind": "category", "levels": ("0", "1"), "level_labels": {"0": "Female", "1": "Male"}},
        [0, 1, 1.0, "male", "Female", 2],
    ),
    (
        {"kind": "ordered", "levels": ("low", "mid", "high"), "recode": {"9": None, "top": "high"}},
        [9, 9.0, "TOP", "Mid", "lowest"],
    ),
    ({"kind": "category", "levels": ("a", "A")}, ["b"]),
    ({"kind": "category", "levels": ("N", "Y")}, ["yes", "No", True, False, "TRUE", "U"]),
]


ARMS = (
    Arm(0, "<b>usual</b> care"),
    Arm(2, "'; DROP TABLE patients; --"),
    Arm(7, "Dose *7*"),
    Arm(1, "=B"),
    Arm(-3, "Ärztin"),
    Arm(4, "D"),
)


def random_case(seed, patients=150, arms=None):
    """A union of rules for two arms; or, given a number of `arms`, a list in which any rule gives any arm."""
    rng = np.random.default_rng(seed)
    columns, table = [], {}
    for name in rng.permutation(HOSTILE)[: rng.integers(1, 5)].tolist():
        fields, spellings = KINDS[0 if rng.random() < 0.3 else rng.integers(len(KINDS))]
        column = Column(name, optional=bool(rng.random() < 0.3), **fields)
        values = [*column.levels] or [
            v for cut in CUTS for v in (cut, *np.nextafter(cut, [-99, 99]).tolist())
        ]
        pool = [*values, *spellings]
        table[name] = [None if rng.random() < 0.3 else pool[rng.integers(len(pool))] for _ in range(patients)]
        columns.append(column)
    rules = tuple(
        Rule(tuple(_condition(rng, columns[rng.integers(len(columns))]) for _ in range(rng.integers(1, 4))))
        for _ in range(rng.integers(0, 7))
    )
    default = int(rng.integers(arms or 2))
    rules = tuple(Rule(r.conditions, int(rng.integers(arms)) if arms else 1 - default) for r in rules)
    provenance = Provenance(question="Who?\nEND; --\r'")
    policy = Policy(rules, tuple(columns), ARMS[: arms or 2], default, provenance=provenance)
    return policy, pd.DataFrame(table, dtype=object)


def _condition(rng, column):
    missing, includes_low, includes_high = (rng.random(3) < 0.5).tolist()
    if column.levels:
        return Categories(column.name, tuple(v for v in column.levels if rng.random() < 0.6), missing)
    if rng.random() < 0.05:
        return Interval(column.name, missing=True, only_missing=True)
    low, high = (None if rng.random() < 0.5 else float(rng.choice(CUTS)) for _ in range(2))
    return Interval(column.name, low, high, missing, includes_low, includes_high)
