import json

import click
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from iopl.cli.setup_options import setup_options
from iopl.codec import from_plain, to_plain
from iopl.cohort.option_parsing import Filter
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from tests.cohort.trial import OPTIONS

EVERYTHING = Setup(
    "arm",
    ("1", "2"),
    ("0",),
    "days",
    "higher",
    ("age", "inj", "grade"),
    baseline="before",
    observational=True,
    event="status",
    event_value=("1",),
    horizon=365.0,
    adjust_for=("site",),
    treated_name="Drug, any dose",
    control_name="Placebo",
    outcome_name="Survival",
    where=(Filter("etype", "=", ("2",)), Filter("age", ">=", ("18",)), Filter("site", "!=", ("3", "4"))),
    patient_id="id",
    repeats="first",
    missing={"*": ("-1",), "age": ("99", "999")},
    genuine={"inj": ("9",)},
    replace={"inj": {">8": "9", ">=10": "10"}},
    kinds={"site": "category"},
    order={"grade": ("low", "high")},
    rename={"inj": "Injections"},
    units={"age": "years"},
    value_labels={"site": {"1": "North"}},
)


def test_every_choice_has_its_option_on_the_command_line():
    made = []

    @click.command()
    @setup_options
    def command(**options):
        assert options.keys() == Setup.__dataclass_fields__.keys()
        made.append(Setup.of(**options))

    arguments = """--treatment arm --treated 1,2 --control 0 --outcome days --better Higher
        --covariates age,inj --covariates grade
        --baseline before --observational --event status --event-value 1 --horizon 365
        --adjust-for site --control-name Placebo --outcome-name Survival --where etype=2 --where age>=18
        --where site!=3,4 --patient-id id --repeats first --missing -1 --missing age=99 --missing age=999
        --genuine inj=9 --replace inj:>8=9 --replace inj:>=10=10 --kind site=category --order grade=low,high
        --rename inj=Injections --unit age=years --value-label site:1=North"""
    CliRunner().invoke(
        command, [*arguments.split(), "--treated-name", "Drug, any dose"], catch_exceptions=False
    )
    assert made == [EVERYTHING]


def test_a_setup_survives_storage():
    plain = json.loads(json.dumps(to_plain(EVERYTHING)))
    assert from_plain(plain, Setup) == Setup.of(**plain) == EVERYTHING


def test_python_callers_may_give_numbers_arrays_and_mappings():
    loose = {
        "treated": np.float64(2),
        "control": [0, 1],
        "covariates": pd.Index(["a", "b"]),
        "baseline": None,
    }
    setup = Setup.of(**OPTIONS | loose, where={"etype": 2}, missing=-1, replace={"a": {">8": 9}})
    assert (setup.treated, setup.control, setup.covariates) == (("2",), ("0", "1"), ("a", "b"))
    assert setup.where == (Filter("etype", "=", ("2",)),)
    assert (setup.missing, setup.replace) == ({"*": ("-1",)}, {"a": {">8": "9"}})


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("better", None, "higher or a lower"),
        ("better", "up", "“higher” or “lower”"),
        ("covariates", [], "Name the covariates"),
        ("covariate", "age", "Did you mean “covariates”"),
        ("outcome", ["a", "b"], "a single value"),
        ("horizon", "soon", "above 0"),
        ("horizon", float("nan"), "above 0"),
        ("observational", "no", "True or False"),
        ("where", "etype", "etype=2"),
        ("rename", "age", "COLUMN=VALUE"),
        ("replace", "inj=9", "COLUMN:OLD=NEW"),
        ("kinds", "age=text", "“number” or"),
    ],
)
def test_a_bad_option_is_named(option, value, words):
    with pytest.raises(InputError, match=words) as caught:
        Setup.of(**OPTIONS | {option: value})
    assert caught.value.field == option
