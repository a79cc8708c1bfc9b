"""Small simulated files that once got a wrong answer, through `iopl fit --json` and `iopl.analyze`."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import iopl
from iopl.cli import iopl as command
from tests.cohort.trial import OPTIONS

VISITS = {"treatment": "group", "treated": 1, "control": 2, "outcome": "phq9"}
DEATHS = {"event": "died", "event_value": 1, "horizon": 600}


def fit(path, **options):
    """The JSON, what else was printed, and the cohort from Python, which must have the same patients."""
    options = OPTIONS | {"rules": 0} | options
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    run = CliRunner().invoke(command, ["fit", str(path), *flags, "--json"], catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    found, result = json.loads(run.stdout), iopl.analyze(iopl.read_table(path), **options)
    assert all(found[key] == result.to_dict()[key] for key in ("patients", "design", "verdict"))
    return found, run.stderr, result.cohort


@pytest.mark.parametrize(
    ("name", "options", "patients", "means"),
    [
        ("redcap_events.csv", VISITS | {"outcome_visit": "week_12_arm_1"}, (70, 70), (8.40, 11.67)),
        ("redcap_events.csv", VISITS | {"repeats": "last"}, (70, 70), (8.40, 11.67)),
        ("stay_hours.sav", {"outcome": "stay"}, (120, 120), (19.08, 28.86)),
        ("redcap_missing_codes.csv", {"outcome": "readmitted"}, (72, 120), (0.347, 0.333)),
        ("redcap_missing_codes.csv", {"outcome": "readmitted_label"}, (72, 120), (0.347, 0.333)),
        ("labelled_unknown.dta", {"outcome": "dead", "event_value": "Dead"}, (70, 120), (0.529, 0.342)),
        ("labelled_unknown.dta", {"outcome": "mrs"}, (70, 120), (3.07, 3.09)),
        ("yes1_no2.csv", {"outcome": "cured", "event_value": 1}, (120, 120), (0.617, 0.342)),
    ],
)
def test_each_arm_has_the_right_patients_and_mean(shared, name, options, patients, means):
    found, _, cohort = fit(shared / "cases" / name, **options)
    assert (found["patients"]["treated"], found["patients"]["control"]) == patients
    assert [cohort.y[cohort.arm == k].mean() for k in (1, 0)] == pytest.approx(means, rel=0.002)


@pytest.mark.parametrize(
    ("name", "options", "patients", "design"),
    [
        ("imputed_null.csv", {"covariates": "age,sex,bmi"}, 56, (None, 5)),
        (
            "cluster_null.csv",
            {"treated": "programme", "control": "usual", "covariates": "setting,age,sex"},
            288,
            (12, None),
        ),
    ],
)
def test_rows_that_are_not_independent_give_no_finding(shared, name, options, patients, design):
    found, _, _ = fit(shared / "cases" / name, rules=1, **options)
    assert found["patients"]["analyzed"] == patients
    assert (found["design"]["clusters"], found["design"]["imputations"]) == design
    assert found["verdict"] != "tailoring_helps"
    assert not any("observational" in warning for warning in found["warnings"])


@pytest.mark.parametrize("end", ["last_date", "last_serial"])
def test_two_dates_give_the_recorded_days(shared, end):
    path = shared / "cases" / "dates.csv"
    _, _, cohort = fit(path, outcome=end, start="rand_date", **DEATHS)
    assert np.array_equal(cohort.y, iopl.read_table(path)["days"])


def test_all_but_alive_are_events_and_the_command_line_lists_them(shared):
    options = {"outcome": "months", "event": "status", "censored_value": "alive"}
    _, printed, cohort = fit(shared / "cases" / "wording.csv", **options)
    assert cohort.event.sum() == 198
    assert "alive: 42 rows, censored" in printed
    assert "dead - heart: 66 rows, event" in printed
