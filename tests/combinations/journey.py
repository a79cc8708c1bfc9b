"""What a user does with one case. Each step is taken once, when a check first needs it."""

import json
from functools import cached_property
from io import BytesIO
from unittest.mock import patch

import numpy as np
import pandas as pd
from click.testing import CliRunner

import iopl
from iopl import cli
from iopl.codec import to_plain
from iopl.cohort.setup import Setup
from iopl.workspace import Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.running import run_job
from tests.combinations.cases import ARMS, EDITED_AGE, POPULATION
from tests.combinations.screen import Screen
from tests.combinations.simulation import simulated_trial

_FLAGS = {"harms": "harm", "benefits": "benefit", "outcome_options": "outcome_option"}


def command(*arguments, **options):
    """Run `iopl`, with options named as in Python. Returns click's record of the run."""
    words = [str(argument) for argument in arguments]
    for name, value in options.items():
        flag = f"--{_FLAGS.get(name, name).replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif isinstance(value, list):
            words += [word for each in value for word in (flag, each)]
        else:
            words += [flag, str(value)]
    run = CliRunner().invoke(cli.iopl, words, catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return run


def run_jobs():
    """Does the work of the server's workers, in this process."""
    workspace = Workspace()
    while job_id := claim_next(workspace.database):
        run_job(workspace.database, job_id)
        job = workspace.job(job_id)
        assert job.status == "done", job.message


class Journey:
    def __init__(self, case, folder):
        self.case, self.folder = case, folder
        self.trial = simulated_trial(case)
        self.trial_file = self.write("trial.csv", self.trial.to_csv(index=False).encode())

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content)
        return path

    def in_population(self, table):
        return table[table["region"] == POPULATION] if self.case.filtered else table

    def analysed(self, table):
        return self.in_population(table).dropna(subset=self.case.setup["outcome"])

    @cached_property
    def patients(self):
        return self.analysed(self.trial)

    # The command line, whose numbers every other place is held to.

    @cached_property
    def fit(self):
        """What `iopl fit --json` prints."""
        return json.loads(self._fit_command(json=True, save=self.folder / "fitted.json"))

    @cached_property
    def printed(self):
        """What `iopl fit` prints. To save a third fit, it is given the dashboard's result."""
        with patch("iopl.analysis.run", return_value=Workspace().result(self.analysis)):
            return " ".join(self._fit_command().split())

    def _fit_command(self, **options):
        return command("fit", self.trial_file, **self.case.setup, **self.case.settings, **options).stdout

    # The dashboard.

    @cached_property
    def dataset(self):
        """The table of variables needs a browser, so the Data page is given its choices as a draft."""
        workspace, table = Workspace(), iopl.read_table(self.trial_file)
        dataset = workspace.add_dataset(self.trial_file.name, table, self.trial_file.read_bytes())
        workspace.save_draft(dataset.id, "setup", to_plain(Setup.of(**self.case.setup)))
        return dataset.id

    @cached_property
    def data_page(self):
        return Screen("data", data=self.dataset)

    @cached_property
    def analysis(self):
        """Set up on Data, and fitted from Fit."""
        case = self.case
        assert self.data_page
        page = Screen("fit", data=self.dataset).fill("Most conditions", case.settings["max_conditions"])
        if case.least_benefit:
            page.fill("Least worthwhile benefit", round(case.factor * case.least_benefit, 9))
        if case.budget:
            page.fill("At most this %", 100 * case.budget)
        if case.most_rules:
            page.set("How many rules", "rules").fill("Most rules", case.most_rules)
        page.click("Find the rules")
        run_jobs()
        return page.address("analysis")

    @cached_property
    def in_view(self):
        """The address of the analysis, with the edit on show if the case has one."""
        if self.case.policy != "edit":
            return {"analysis": self.analysis}
        page = Screen("editor", analysis=self.analysis).click("Type in a guideline").set("Add a rule", "age")
        page.set("Arm for everyone else", 0).set("Arm of rule 1", 1)
        page.fill("Comparison for age", "above").set("Cut-off for age", str(EDITED_AGE)).click("Keep")
        return {"analysis": self.analysis, "policy": page.address("policy")}

    def open(self, page, **query):
        return Screen(page, **self.in_view, **query)

    @cached_property
    def results_page(self):
        """For reading only: it is shared between checks."""
        return self.open("results")

    @cached_property
    def explore_page(self):
        """For reading only."""
        return self.open("explore")

    @cached_property
    def report(self):
        return self.results_page.download("Report").decode()

    @cached_property
    def fitted_page(self):
        """Results with the fitted rules on show."""
        return Screen("results", analysis=self.analysis) if self.case.policy == "edit" else self.results_page

    @cached_property
    def policy_file(self):
        """The rules in view, as downloaded."""
        return self.write("policy.json", self.results_page.download("Policy file"))

    @cached_property
    def policy(self):
        return json.loads(self.policy_file.read_bytes())

    @property
    def verdict(self):
        """That of the rules in view. No check carries over to an edit."""
        return "not_checked" if self.case.policy == "edit" else self.fit["verdict"]

    def arms_for(self, table):
        """Each row's arm by the rules in view, worked out without IOPL."""
        if self.case.policy == "edit":
            return [ARMS[1] if age > EDITED_AGE else ARMS[0] for age in table["age"]]
        return self.fitted_arms_for(table)

    def fitted_arms_for(self, table):
        return [_arm_by(self.fit["policy"], patient) for patient in table.to_dict("records")]

    def costly_share(self, table, arms):
        weights = table["sampling_weight"] if self.case.design == "weights" else None
        if self.case.design in ("imputations", "repeats"):
            weights = 1 / table.groupby("id")["id"].transform("size")
        return np.average([arm in self.case.costly_arms for arm in arms], weights=weights)

    # Other patients.

    @cached_property
    def second_trial(self):
        """Its patients are older, so that more of them meet a rule than a budget allows."""
        return simulated_trial(self.case, seed=2, youngest=50)

    @cached_property
    def second_trial_file(self):
        return self.write("second.csv", self.second_trial.to_csv(index=False).encode())

    @cached_property
    def patient_list(self):
        """One of each kind of patient in the trial."""
        return self.trial[["id", "age", "smoker"]].drop_duplicates(["age", "smoker"])

    @cached_property
    def list_file(self):
        return self.write("list.csv", self.patient_list.to_csv(index=False).encode())

    @cached_property
    def list_page(self):
        """Many patients, with the list uploaded. For reading only."""
        return self.open("many").upload("List of patients", self.list_file)

    @cached_property
    def answered_lists(self):
        """From `iopl apply`, and from the page."""
        applied = command("apply", self.policy_file, self.list_file).stdout_bytes
        return [pd.read_csv(BytesIO(content)) for content in (applied, self.list_page.download("(CSV)"))]


def _arm_by(policy, patient):
    """The policy file as docs/interface.md describes it."""
    if policy["version"] == 1:
        inside = policy[policy["inner"]]["value"]
        default = policy["control" if policy["inner"] == "treated" else "treated"]["value"]
    else:
        inside, default = None, policy["default"]
    for rule in policy["rules"]:
        if all(_passes(condition, patient[condition["column"]]) for condition in rule["conditions"]):
            return rule.get("arm", inside)
    return default


def _passes(condition, value):
    if "values" in condition:
        return value in condition["values"]
    low, high = condition["low"], condition["high"]
    above = low is None or value > low or (value == low and condition["includes_low"])
    below = high is None or value < high or (value == high and condition["includes_high"])
    return above and below
