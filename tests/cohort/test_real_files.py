"""The real trial files, unedited, against counts and plain means of each arm."""

import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

from iopl.cli import iopl
from iopl.cohort.actg import paper_setup
from iopl.cohort.build import build_cohort
from iopl.cohort.guessing import suggest
from iopl.cohort.rows.layout import find_layout
from iopl.cohort.rows.selection import select_rows
from iopl.cohort.setup import unfinished_setup
from iopl.cohort.variables import Variables
from iopl.io import read_table
from tests.cohort.trial import trial

ACTG = "--treated 2 --control 0 --better higher --covariates age,wtkg,cd40,karnof,hemo,gender"
RUNS = {
    "ACTG175.txt": (f"--treatment arms {ACTG} --outcome cd420 --baseline cd40", (524, 532), (19.3, -17.1), 4),
    "actg175-uci-layout.csv": (
        f"--treatment trt {ACTG} --outcome time --event cid --event-value 1 --horizon 1000",
        (524, 532),
        (918.4, 827.9),
        10,
    ),
    "IST.rda": (
        "--treatment RXASP --treated Y --control N --outcome OCCODE --event-value 1,2 --better lower "
        "--missing OCCODE=0,9 --missing RDEF1=C --covariates AGE,RCONSC,RATRIAL,RDEF1",
        (9639, 9646),
        (0.622, 0.635),
        0.005,
    ),
    "IndoRCT(subclasses1).dta": (
        "--treatment rx --treated indomethacin --control 0 --outcome outcome --better lower "
        "--covariates age,site,gender,inj,risk,asa,group",
        (295, 307),
        (27 / 295, 52 / 307),
        0.015,
    ),
    "tb_trial.xlsx": (
        "--treatment arm --treated Streptomycin --control Control --outcome radiologic_6m --better higher "
        "--covariates gender,baseline_condition,baseline_esr,dose_strep_g",
        (55, 52),
        (4.67, 3.13),
        0.3,
    ),
    "adsl.xpt": (
        "--treatment TRT01P --treated 'Xanomeline High Dose,Xanomeline Low Dose' --control Placebo "
        "--outcome COMP24FL --better higher --covariates AGE,SEX,BMIBL,SITEID,USUBJID,TRTSDT",
        (168, 86),
        (58 / 168, 60 / 86),
        0.04,
    ),
    "cancer.rda": (
        "--table gbsg --treatment hormon --treated 1 --control 0 --outcome rfstime --event status "
        "--event-value 1 --horizon 1825 --better higher --covariates age,grade,nodes,pgr",
        (246, 440),
        (1413.4, 1264.1),
        30,
    ),
    "breast-feeding-preterm.csv": (
        "--treatment feed_type --treated Treatmen --control Control --outcome age_stop --better higher "
        "--missing -1 --covariates mom_age,bw,smoker",
        (38, 44),
        (20.4, 13.3),
        2,
    ),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_file_goes_through_iopl_fit(shared, name):
    options, patients, means, tolerance = RUNS[name]
    arguments = ["fit", str(shared / "data" / name), *shlex.split(options), "--rules", "1", "--json"]
    run = CliRunner().invoke(iopl, [*arguments, "--max-conditions", "1"], catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    found = json.loads(run.stdout)
    assert (found["patients"]["treated"], found["patients"]["control"]) == patients
    estimates = [found["values"][arm]["estimate"] for arm in ("all_treated", "all_control")]
    assert estimates == pytest.approx(means, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "table", "arm"),
    [
        ("ACTG175.txt", None, "arms"),
        ("IST.rda", None, "RXASP"),
        ("IndoRCT(subclasses1).dta", None, "rx"),
        ("tb_trial.xlsx", None, "arm"),
        ("adsl.xpt", None, "TRT01P"),
        ("gusto.rda", None, "tx"),
        ("breast-feeding-preterm.csv", None, "feed_type"),
        *(
            ("cancer.rda", table, arm)
            for table, arm in (("gbsg", "hormon"), ("veteran", "trt"), ("myeloid", "trt"))
        ),
    ],
)
def test_an_ordinary_trial_is_given_no_design(shared, name, table, arm):
    variables = Variables(read_table(shared / "data" / name, table=table))
    setup = unfinished_setup(treatment=arm, arms=variables[arm].texts)
    selection = select_rows(layout := find_layout(variables, setup), setup)
    assert (layout.stack, layout.visits, selection.cluster) == (None, None, None)
    assert (selection.repeated, selection.cluster_doubts) == (0, [])


def test_both_layouts_of_actg_175_give_the_papers_cohort(shared):
    tables = [read_table(shared / "data" / name) for name in ("ACTG175.txt", "actg175-uci-layout.csv")]
    first, second = (build_cohort(table, paper_setup(Variables(table))) for table in tables)
    assert (len(first), len(first.columns), first.warnings) == (1056, 12, ())
    assert (first.arms[1].name, first.arms[0].name, first.arms[1].value) == ("ZDV+ZAL", "ZDV", 2)
    assert first.columns == second.columns
    assert np.array_equal(first.y, second.y)
    assert [first.y[first.arm == k].mean().round(1) for k in (1, 0)] == [19.3, -17.1]
    assert paper_setup(Variables(trial())) is None


@pytest.mark.parametrize(
    ("name", "table", "arm", "control", "outcome", "kind"),
    [
        ("IST.rda", None, "RXASP", ["N"], None, None),
        ("IndoRCT(subclasses1).dta", None, "rx", ["0"], "outcome", "yes_no"),
        ("tb_trial.xlsx", None, "arm", ["Control"], "radiologic_6m", "grades"),
        ("adsl.xpt", None, "ARM", ["Placebo"], None, None),
        ("cancer.rda", "colon", "rx", ["Obs"], "time", "time"),
        ("breast-feeding-preterm.csv", None, "feed_type", ["Control"], None, None),
    ],
)
def test_the_suggested_arm_and_outcome(shared, name, table, arm, control, outcome, kind):
    variables = Variables(read_table(shared / "data" / name, table=table))
    assert suggest.suggest_arm_column(variables) == arm
    assert suggest.suggest_arms(variables[arm])[1] == control
    assert suggest.suggest_outcome(variables, arm) == outcome
    assert (outcome and suggest.suggest_outcome_kind(variables, variables[outcome])) == kind
