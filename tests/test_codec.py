"""Stored keys outlive the names of fields, and nothing stored is dropped in silence."""

from dataclasses import dataclass

import pytest

from iopl import InputError, stored_keys
from iopl.codec import from_plain, to_plain
from iopl.evidence.findings import Estimate, Quarter


def test_a_renamed_field_keeps_its_key(monkeypatch):
    @dataclass
    class Visit:
        week: int
        systolic: float

    monkeypatch.setitem(stored_keys._KEYS, "Visit", "week sbp=systolic")
    assert to_plain(Visit(4, 140.0)) == {"week": 4, "sbp": 140.0}
    assert from_plain({"week": 4, "sbp": 140.0}, Visit) == Visit(4, 140.0)


@pytest.mark.parametrize(("keys", "named"), [("week sbp", "sbp, systolic"), ("week", "systolic")])
def test_a_class_that_has_drifted_from_its_keys_is_neither_written_nor_read(monkeypatch, keys, named):
    @dataclass
    class Visit:
        week: int
        systolic: float = 0.0

    monkeypatch.setitem(stored_keys._KEYS, "Visit", keys)
    with pytest.raises(TypeError, match=named):
        to_plain(Visit(4, 140.0))
    with pytest.raises(TypeError, match=named):
        from_plain({"week": 4}, Visit)


def test_an_unknown_key_is_refused_at_any_depth():
    stored = to_plain(Quarter(25, Estimate(1.0, 0.0, 2.0), 3.0))
    stored["effect"]["level"] = 0.9
    with pytest.raises(InputError, match=r"“level”.*not been changed"):
        from_plain(stored, Quarter)
