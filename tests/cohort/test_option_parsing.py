import pytest

from iopl.cohort.build import build_cohort
from iopl.cohort.option_parsing import Filter, with_columns
from iopl.cohort.setup import Setup
from tests.cohort.trial import OPTIONS, trial

NAMES = [
    "History (choice=Stroke, TIA)",
    "age>=65",
    "a=b=c",
    "ratio 1:2",
    "BMI < 30 (yes=1",
    "a, b,, c,",
    ",".join("abcdefghijkl"),
    "x != y: z",
]


@pytest.mark.parametrize("name", NAMES)
def test_any_name_works_in_every_option(name):
    table = trial(400, **{name: ["low", "mid", "high", "odd", "gone", "out"]})
    options = OPTIONS | {
        "covariates": f"age,{name},sex",
        "where": [f"{name}!=out", "age>=35"],
        "rename": f"{name}=Risk, a=1",
        "units": f"{name}=points",
        "kinds": f"{name}=ordered",
        "order": f"{name}=low,mid,high,out",
        "missing": f"{name}=gone",
        "genuine": f"{name}=low",
        "replace": f"{name}:odd=mid",
        "value_labels": f"{name}:low=Low: <1",
    }
    cohort = build_cohort(table, Setup.of(**with_columns(options, table)))
    assert len(cohort) == ((table[name] != "out") & (table["age"] >= 35)).sum()
    assert [column.name for column in cohort.columns] == ["age", name, "sex"]
    column = cohort.columns[1]
    assert (column.title, column.unit, column.levels) == ("Risk, a=1", "points", ("low", "mid", "high"))
    assert (column.level_labels, column.recode) == ({"low": "Low: <1"}, {"gone": None, "odd": "mid"})
    assert Setup.of(**options).covariates  # As the command line reads them first, to choose the sheet.


def test_a_label_or_a_new_name_may_hold_a_sign_too():
    table = trial(x=[0, 1])
    table.attrs["labels"] = {"x": "Dose>=10"}
    options = OPTIONS | {"rename": "sex=F=1", "where": ["dose>=10=1", "F=1=female"]}
    assert Setup.of(**with_columns(options, table)).where == (
        Filter("dose>=10", "=", ("1",)),
        Filter("F=1", "=", ("female",)),
    )


def test_without_the_table_a_sign_in_brackets_belongs_to_the_name():
    setup = Setup.of(**OPTIONS, where="History (choice=Diabetes)=Checked", rename="Age [y=1]=Age (a=b)")
    assert setup.where == (Filter("History (choice=Diabetes)", "=", ("Checked",)),)
    assert setup.rename == {"Age [y=1]": "Age (a=b)"}
