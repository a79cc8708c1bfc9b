"""What a policy knows of a covariate, and how it reads a patient's value for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.policy.yes_no import ANSWERS, WORDS

Kind = Literal["number", "ordered", "category"]
_NARROW = np.float32 | np.float16


def as_text(value: Any) -> str:
    """A value as people write it, without loss: 2.0 is "2", and 0.1 is "0.1"."""
    if isinstance(value, float | np.floating):
        number = float(str(value)) if isinstance(value, _NARROW) else float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 1e16 else repr(number)
    return str(value).strip()


def fold(value: Any) -> str:
    """The form in which names and categories are compared: letter case and stray spaces do not count."""
    return " ".join(as_text(value).split()).casefold()


def widened(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """Single- and half-precision numbers as the decimals they stand for. Other values are untouched.

    A plain cast would turn a float32 1.1 into 1.100000024, which is above a cut-off of 1.1.
    """
    dtype = values.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        if dtype.categories.dtype.kind != "f":
            return values
        return values.cat.rename_categories(widened(pd.Series(dtype.categories)).to_numpy())
    stored = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    if stored not in (np.dtype("float32"), np.dtype("float16")):
        return values
    distinct, codes = np.unique(values.to_numpy(dtype=stored, na_value=np.nan), return_inverse=True)
    return pd.Series(distinct.astype(str).astype(float)[codes], values.index, name=values.name)


class Cells(NamedTuple):
    """One column of patients. `values` holds numbers, or positions in `Column.levels`; NaN under any flag."""

    values: NDArray[np.float64]
    missing: NDArray[np.bool_]
    foreign: NDArray[np.bool_]
    """Text in a number column, or a category that the trial did not have."""


@dataclass(frozen=True)
class Column:
    name: str
    """As in the file. `label` is what people see."""
    kind: Kind = "number"
    label: str = ""
    unit: str = ""
    levels: tuple[str, ...] = ()
    """The categories as the file writes them, in order."""
    level_labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    low: float | None = None
    high: float | None = None
    optional: bool = False
    """Whether "not recorded" is a state the rules provide for. If not, a missing value is an unknown one."""
    recode: Mapping[str, str | None] = field(default_factory=dict, hash=False)
    """Values of the file that stand for another value, or (None) for a missing one."""

    @property
    def title(self) -> str:
        return self.label or self.name

    def level_title(self, level: str) -> str:
        return self.level_labels.get(level, level)

    def read(self, values: "pd.Series[Any]") -> Cells:
        """Interpret patients' values, however a file spells them. All uses of a policy come through here."""
        values = widened(values)
        if self.kind == "number" and not self.recode and values.dtype.kind in "fiub":
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            foreign = np.isinf(numbers)
            return Cells(np.where(foreign, np.nan, numbers), np.isnan(numbers), foreign)
        codes, distinct = pd.factorize(values)
        recode = {fold(old): new for old, new in self.recode.items()}
        by_number = {_as_number(old): new for old, new in self.recode.items()}
        positions = self._positions()
        # The last entry serves the code -1, which pandas gives to missing values.
        numbers = np.full(len(distinct) + 1, np.nan)
        missing = np.ones(len(distinct) + 1, dtype=bool)
        for i, raw in enumerate(distinct):
            # A code of 99 also stands for the text "99.0", unless that is a category of its own.
            value = raw if as_text(raw) in positions[0] else by_number.get(_as_number(raw), raw)
            value = recode.get(fold(raw), value)
            if value is None or fold(value) == "":
                continue
            missing[i] = False
            if self.kind == "number":
                numbers[i] = _number(value)
            else:
                found = (table.get(spell(value)) for spell, table in zip(_SPELLINGS, positions, strict=True))
                numbers[i] = next((position for position in found if position is not None), np.nan)
        return Cells(numbers[codes], missing[codes], (np.isnan(numbers) & ~missing)[codes])

    def _positions(self) -> list[dict[str, int]]:
        """For each of `_SPELLINGS`, a map from a category's code or label to its position in `levels`."""
        labelled = [(i, self.level_title(level)) for i, level in enumerate(self.levels)]
        coded = list(enumerate(self.levels))
        tables = [{spell(text): i for i, text in labelled + coded} for spell in (as_text, fold, _as_number)]
        # Other words for yes and no hold only in a yes/no column, and 1 and 0 only if it has no other codes.
        answers: dict[str, int] = {}
        for names, spellings in ((labelled, WORDS), (coded, ANSWERS)):
            places = {spellings.get(_as_number(text)): i for i, text in names}
            if set(places) == {True, False}:
                answers |= {word: places[answer] for word, answer in spellings.items()}
        return [*tables, answers]


def _number(value: Any) -> float:
    try:
        number = float(str(value) if isinstance(value, _NARROW) else value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
    return number if np.isfinite(number) else np.nan


def _as_number(value: Any) -> str:
    return fold(value) if np.isnan(_number(value)) else as_text(_number(value))


_SPELLINGS = (as_text, fold, _as_number, _as_number)
"""Ever looser ways to match a value to a category."""


def describe(name: str, values: "pd.Series[Any]") -> Column:
    """The column that a Python caller's data implies. Ordered categoricals keep their order."""
    values = widened(values)
    present = values.dropna()
    column = Column(name, optional=len(present) < len(values))
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = tuple(dict.fromkeys(as_text(level) for level in values.cat.categories))
        return replace(column, kind="ordered" if values.cat.ordered else "category", levels=levels)
    if values.dtype.kind in "mM":
        raise InputError(
            f"Column “{name}” holds dates. Turn them into numbers, or leave it out.", "covariates"
        )
    present = present.infer_objects()
    if present.empty:
        return column
    if present.dtype.kind not in "fiub":
        return replace(
            column, kind="category", levels=tuple(sorted({as_text(v) for v in present.unique()} - {""}))
        )
    if np.isinf(present.to_numpy(dtype=float)).any():
        raise InputError(
            f"Column “{name}” holds an infinite value. Correct it, or make it missing.", "covariates"
        )
    return replace(column, low=float(present.min()), high=float(present.max()))


def find_column(frame: pd.DataFrame, column: Column) -> Any | None:
    """The frame's name for a column: its own, or failing that its name or label in any letter case."""
    if column.name in frame.columns:
        return column.name
    for wanted in (fold(column.name), fold(column.title)):
        found = [name for name in frame.columns if fold(name) == wanted]
        if len(found) == 1:
            return found[0]
    return None


def as_frame(X: Any) -> pd.DataFrame:
    """Covariates as a frame with text names. The columns of an array are called x0, x1 and so on."""
    if isinstance(X, pd.DataFrame):
        frame = X.set_axis([str(name) for name in X.columns], axis=1)
        if frame.columns.has_duplicates:
            twice = frame.columns[frame.columns.duplicated()][0]
            raise InputError(f"Two columns are called “{twice}”. Give each a name of its own.", "covariates")
        return frame
    array = np.asarray(X)
    if array.ndim != 2:
        raise InputError(
            f"X must have a row for each patient and a column for each covariate; got shape {array.shape}.",
            "covariates",
        )
    return pd.DataFrame(array, columns=[f"x{j}" for j in range(array.shape[1])], copy=False)
