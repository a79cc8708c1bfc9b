"""The column that is offered as the arm, and the columns that are read as codes."""

import numpy as np
import pandas as pd
import pytest

from iopl.cohort.guessing.suggest import suggest_arm_column
from iopl.cohort.variables import Variables
from tests.cohort.trial import cohort_of, trial

ACTIVE = np.resize([True, False], 200)
EITHER = np.resize([0, 0, 1, 1], 200)


def arm_of(**columns):
    return suggest_arm_column(Variables(pd.DataFrame(columns)))


@pytest.mark.parametrize("blank", [None, "N/A", "not applicable"])
@pytest.mark.parametrize("name", ["treatment", "intervention_type", "tx_level", "treatment_completed"])
def test_a_column_recorded_in_one_arm_is_not_the_arm(name, blank):
    detail = {name: np.where(ACTIVE, np.where(EITHER, "standard", "intensive"), blank)}
    assert arm_of(**detail, group=np.where(ACTIVE, 1, 2)) == "group"
    detail = {name: np.where(ACTIVE, np.where(EITHER, "short", "long"), blank)}
    assert arm_of(**detail, z=np.where(ACTIVE, 1, 2)) is None


def test_the_arm_may_be_blank_at_later_visits_and_for_those_not_randomised():
    arm = np.where(ACTIVE, EITHER, np.nan)
    assert arm_of(arm=arm, redcap_event_name=np.where(ACTIVE, "baseline", "week_12")) == "arm"
    assert arm_of(arm=arm, eligible=ACTIVE) == "arm"


def test_the_assigned_arm_is_preferred_to_others_that_sound_like_it():
    arm = np.where(ACTIVE, "drug", "placebo")
    assert (
        arm_of(prior_treatment=EITHER, treatment_received=arm, treatment_guess=arm, allocation=arm)
        == "allocation"
    )


@pytest.mark.parametrize(
    ("name", "label", "kind"),
    [
        *[(name, "", "category") for name in ("SITEGR1", "investigator", "INVID", "HOSPNUM", "centre_no")],
        *[(name, "", "category") for name in ("surgeon_id", "StudySite", "tumour_site", "RACEN", "ctr")],
        ("v7", "Code of the recruiting centre", "category"),
        *[
            (name, "", "number")
            for name in ("days_in_hospital", "n_sites", "clinic_sbp", "distance_to_centre")
        ],
        *[(name, "", "number") for name in ("surgeon_experience", "mi_hosp", "investigator_score", "inr")],
    ],
)
def test_codes_for_places_and_people_are_categories(name, label, kind):
    table = trial(**{name: [701, 703, 704, 709, 716]})
    table.attrs["labels"] = {name: label}
    assert cohort_of(table, covariates=name).columns[0].kind == kind


def test_hundreds_of_sites_are_left_out_and_never_read_as_an_amount():
    cohort = cohort_of(trial(1500, hospital=list(range(251))), covariates="age,hospital", cluster="none")
    assert list(cohort.covariates) == ["age"]
    assert "too many different places" in " ".join(cohort.warnings)
