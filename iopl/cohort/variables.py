"""A table's columns by name, with the user's edits applied."""

import copy
import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.option_parsing import did_you_mean
from iopl.cohort.setup import EVERY_COLUMN, Edits
from iopl.cohort.variable import Variable, loose_key, read_variable, rejoined
from iopl.cohort.vocabulary import BLANKS, answers_in
from iopl.errors import InputError
from iopl.io.hints import where_else
from iopl.phrases import quoted
from iopl.policy.column import fold

_LABEL_AND_UNIT = re.compile(
    r"(.+?)\s*[(\[](years?|months?|weeks?|days?|hours?|k?g|mg|[cm]?m|m?l|mmhg|%|\S+/\S+)[)\]]", re.IGNORECASE
)

_SAMPLE = 5000
Rows = NDArray[np.intp]


class Variables:
    """A table's columns as `Variable`s. Each is read when first asked for, since there may be thousands."""

    def __init__(self, table: pd.DataFrame) -> None:
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"The table must be a pandas DataFrame; got {type(table).__name__}.", "file")
        if table.empty:
            raise InputError("The table has no rows of patients. Check the file, or the sheet.", "file")
        self.table = table
        self._cells = table.copy(deep=False)
        self._cells.attrs = {}  # pandas would copy every label with each column that is taken.
        self.names = [str(name) for name in table.columns]
        self.table_rows: Rows = np.arange(len(table))
        """Each row's position in the table that was read."""
        self._origin: tuple[Variables, Callable[[Variable], Rows]] | None = None
        self._continuous: dict[str, bool] = {}
        self._plain: dict[str, Variable] = {}
        self._edited: dict[str, Variable] = {}
        self._edits = Edits()
        self._renamed: dict[str, str] = {}
        self._arm_column: str | None = None

    def edited(self, edits: Edits, arm_column: str | None = None) -> "Variables":
        other = self._copy()
        other._renamed = {self.name_of(name, "rename"): new for name, new in edits.rename.items()}
        other._edits = Edits(**{f.name: other._by_name(edits, f.name) for f in fields(Edits)})
        other._arm_column = arm_column and other.name_of(arm_column, "treatment")
        return other

    def labelled(self, name: str, label: str) -> "Variables":
        other = self._copy()
        other._edits = replace(self._edits, rename=self._edits.rename | {name: label})
        return other

    def taking(self, rows: Rows, sources: Callable[[Variable], Rows] | None = None) -> "Variables":
        """Some rows, with the same edits. `sources` can give each column other rows to take values from."""
        other = self.sample(rows)
        other._origin, other._continuous = (self, sources or (lambda _: rows)), self._continuous
        return other

    def sample(self, rows: Rows) -> "Variables":
        """Like `taking`, but as if the file held only these rows, so that no column is read whole."""
        other = Variables(self.table.iloc[rows])
        other.table_rows = self.table_rows[rows]
        other._edits, other._renamed, other._arm_column = self._edits, self._renamed, self._arm_column
        return other

    def grouping(self) -> Iterator[Variable]:
        """The unedited columns whose values may put rows into groups. Fine measurements are not read."""
        for name in dict.fromkeys(self.names):
            if name not in self._continuous:
                head = self._cells.iloc[:_SAMPLE, self.names.index(name)].dropna()
                is_fine = (
                    head.dtype.kind == "f" and len(head) > _SAMPLE / 2 and head.nunique() > 0.9 * len(head)
                )
                self._continuous[name] = bool(is_fine and (head % 1).any())
            if not self._continuous[name]:
                yield self.plain(name)

    @cached_property
    def blanks(self) -> Rows:
        """How many cells of each row are empty."""
        return np.asarray(self._cells.isna().sum(axis=1), dtype=np.intp)

    def has(self, wanted: str) -> bool:
        return len(self._candidates(wanted)) == 1

    def __iter__(self) -> Iterator[Variable]:
        return (self[name] for name in dict.fromkeys(self.names))

    def __getitem__(self, name: str) -> Variable:
        if name not in self._edited:
            self._edited[name] = self._edit(self.plain(name))
        return self._edited[name]

    def get(self, wanted: str, option: str) -> Variable:
        return self[self.name_of(wanted, option)]

    def get_all(self, wanted: Sequence[str], option: str) -> list[Variable]:
        names = [self.name_of(text, option) for text, _ in rejoined(wanted, self._candidates)]
        return [self[name] for name in dict.fromkeys(names)]

    def name_of(self, wanted: str, option: str) -> str:
        """The file's name for a column given by name or label, in any letter case."""
        found = self._candidates(wanted)
        if len(found) > 1:
            raise InputError(f"“{wanted}” could be {quoted(found, 'or')}. Give each its own name.", option)
        if not found:
            hint = where_else(self.table, wanted) or did_you_mean(wanted, self.names)
            hint = hint or f" The columns are {quoted(self.names, most=30)}."
            raise InputError(f"There is no column “{wanted}”.{hint}", option)
        return found[0]

    def raw(self, name: str) -> "pd.Series[Any]":
        if self._origin is None:
            return self._cells.iloc[:, self.names.index(name)]
        origin, sources = self._origin
        cells = origin.raw(name).reset_index(drop=True)
        return cells.reindex(sources(origin.plain(name))).reset_index(drop=True)

    def plain(self, name: str) -> Variable:
        """A column as the file has it, before any edit."""
        if name not in self._plain and self._origin is not None:
            origin, sources = self._origin
            self._plain[name] = origin.plain(name).at(sources(origin.plain(name)))
        elif name not in self._plain:
            label = self.table.attrs.get("labels", {}).get(name) or ""
            parts = _LABEL_AND_UNIT.fullmatch(label)
            variable = _tidied(read_variable(name, self.raw(name)))
            self._plain[name] = replace(
                variable,
                is_flag=len(variable) == 1 and not variable.recorded.all(),
                label=parts[1] if parts else label,
                unit=parts[2] if parts else "",
                value_labels=self.table.attrs.get("value_labels", {}).get(name, {}),
            )
        return self._plain[name]

    def before_recoding(self, name: str) -> Variable:
        """With every value that the file has, for choosing which of them to recode."""
        edited = self[name]
        return replace(self.plain(name), chosen_kind=edited.chosen_kind, value_labels=edited.value_labels)

    def checksum(self) -> str:
        if known := self.table.attrs.get("checksum"):
            return str(known)
        try:
            rows = pd.util.hash_pandas_object(self.table, index=False)
        except TypeError:
            rows = pd.util.hash_pandas_object(self.table.astype(str), index=False)
        return hashlib.sha256(repr(self.names).encode() + rows.to_numpy().tobytes()).hexdigest()

    def _copy(self) -> "Variables":
        """Shares the columns as the file has them, and nothing that depends on the edits."""
        other = copy.copy(self)
        other._edited = {}
        vars(other).pop("_directory", None)
        return other

    def _candidates(self, wanted: str) -> list[str]:
        named = self._directory.get(loose_key(wanted), [])
        return [name for name in named if name == wanted] or named

    @cached_property
    def _directory(self) -> dict[str, list[str]]:
        """The columns that go by each title. A name wins over a new name, and that over a label."""
        directory: dict[str, list[str]] = {}
        for titles in (self.table.attrs.get("labels", {}), self._renamed, {}):
            titled: dict[str, list[str]] = {}
            for name in self.names:
                titled.setdefault(loose_key(titles.get(name) or name), []).append(name)
            directory |= titled
        return directory

    def _by_name(self, edits: Edits, option: str) -> dict[str, Any]:
        return {
            name if name == EVERY_COLUMN else self.name_of(name, option): value
            for name, value in getattr(edits, option).items()
        }

    def _edit(self, variable: Variable) -> Variable:
        name, edits = variable.name, self._edits
        if not any({name, EVERY_COLUMN} & edit.keys() for edit in vars(edits).values()):
            return variable  # The same object, so that what it has worked out is kept.
        everywhere = () if name == self._arm_column else edits.missing.get(EVERY_COLUMN, ())
        missing = [text for text, _ in rejoined(edits.missing.get(name, ()), variable.find)]
        variable = variable.recoded({**dict.fromkeys([*everywhere, *missing]), **edits.replace.get(name, {})})
        labels = {
            variable.text(i): label
            for value, label in edits.value_labels.get(name, {}).items()
            for i in variable.find(value)
        }
        variable = replace(
            variable,
            label=edits.rename.get(name) or variable.label,
            unit=edits.units.get(name, variable.unit),
            value_labels={**variable.value_labels, **labels},
            chosen_kind=edits.kinds.get(name, ""),
            genuine=edits.genuine.get(name, ()) + edits.genuine.get(EVERY_COLUMN, ()),
        )
        return _in_order(variable, edits.order[name]) if edits.order.get(name) else variable


def _tidied(variable: Variable) -> Variable:
    """Cleans what a caller's own DataFrame may hold: "NA" among numbers, and "Y" beside "yes"."""
    if variable.is_numeric or variable.stored_as:
        return variable
    words = [variable.text(i) for i in pd.isna(variable.numbers).nonzero()[0][: len(BLANKS) + 1]]
    if words and len(words) < len(variable) and all(fold(word) in BLANKS for word in words):
        return variable.recoded(dict.fromkeys(words))
    if 2 < len(variable) <= 10 and len(answers := answers_in(variable.texts)) == len(variable):
        return variable.recoded({variable.text(i): "yes" if yes else "no" for i, yes in answers.items()})
    return variable


def _in_order(variable: Variable, order: Sequence[str]) -> Variable:
    """With its values in this order, which must name all that occur and may name others."""
    found = [(text, at) for text, at in rejoined(order, variable.find)]
    positions = list(dict.fromkeys(i for _, at in found for i in at))
    if left := sorted(set(range(len(variable))) - set(positions)):
        raise InputError(
            f"The order of “{variable.name}” leaves out {variable.listing(left)}. "
            "Give every value a place, or mark it as missing.",
            "order",
        )
    return replace(variable.arranged(positions), chosen_kind="ordered", stored_as="ordered")
