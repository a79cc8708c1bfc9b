import inspect
import re
from dataclasses import fields

import pytest

import iopl
from iopl.cli import iopl as cli
from iopl.cohort.setup import Setup
from iopl.settings import Settings
from tests.trials import analyze, planted_trial

OWN = inspect.signature(iopl.analyze).parameters


def test_analyze_names_every_option_with_the_dashboards_default():
    assert {field.name for field in fields(Setup)} <= set(inspect.signature(iopl.validate).parameters) & set(
        OWN
    )
    assert {field.name: OWN[field.name].default for field in fields(Settings)} == vars(Settings())


def test_the_command_line_has_the_same_options_and_defaults():
    command = cli.get_command(None, "fit")
    given = command.make_context("fit", ["trial.csv", "--treatment=arm", "--outcome=y"]).params
    assert {field.name for field in fields(Setup)} <= set(given)
    assert Settings(**{field.name: given[field.name] for field in fields(Settings)}) == Settings()


def test_help_describes_every_parameter():
    section = inspect.getdoc(iopl.analyze).partition("Parameters\n")[2].partition("Returns\n")[0]
    assert set(re.findall(r"\w+", " ".join(re.findall(r"^\w.*", section, re.MULTILINE)))) == set(OWN)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"covariats": "age"}, "covariates"), ({"better": None}, "higher"), ({"join": [3]}, "DataFrame")],
)
def test_a_mistake_names_its_remedy(wrong, message):
    with pytest.raises(iopl.InputError, match=message):
        analyze(planted_trial(), **wrong)
