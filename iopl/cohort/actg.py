"""ACTG 175, the paper's trial. Its terms keep it out of the package, so it is recognised or fetched."""

import os
from http.client import HTTPException
from urllib.request import urlopen

from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.policy.column import fold

ADDRESS = "https://archive.ics.uci.edu/static/public/890/data.csv"
FILE_NAME = "ACTG175.csv"
_MOST_BYTES = 5_000_000

_CELLS = "cells/mm³"
_COVARIATES = {
    "age": ("Age", "years"),
    "wtkg": ("Weight", "kg"),
    "cd40": ("Baseline CD4 count", _CELLS),
    "cd80": ("Baseline CD8 count", _CELLS),
    "karnof": ("Karnofsky score", ""),
    "gender": ("Sex", ""),
    "homo": ("Homosexual activity", ""),
    "race": ("Race", ""),
    "drugs": ("Intravenous drug use", ""),
    "symptom": ("HIV disease", ""),
    "str2": ("Antiretroviral history", ""),
    "hemo": ("Haemophilia", ""),
}
_AFTER_BASELINE = {
    "cd420": ("CD4 count at week 20", _CELLS),
    "cd496": ("CD4 count at week 96", _CELLS),
    "cd820": ("CD8 count at week 20", _CELLS),
    "r": ("CD4 count recorded at week 96", ""),
    "offtrt": ("Taken off treatment before week 96", ""),
    **dict.fromkeys(("days", "time"), ("Time to progression or death", "days")),
    **dict.fromkeys(("cens", "cid"), ("Progression or death", "")),
}
_ARMS = ("ZDV", "ZDV+ddI", "ZDV+ZAL", "ddI")
_CATEGORIES = {
    "arms": _ARMS,
    "trt": _ARMS,
    "gender": ("female", "male"),
    "race": ("white", "non-white"),
    "symptom": ("asymptomatic", "symptomatic"),
    "str2": ("naive", "experienced"),
}


def is_actg(variables: Variables) -> bool:
    return _arm_column(variables) is not None


def came_after_baseline(variables: Variables, name: str) -> bool:
    return fold(name) in _AFTER_BASELINE and is_actg(variables)


def paper_setup(variables: Variables) -> Setup | None:
    """The paper's comparison under readable names, if the table is ACTG 175 in R's layout or in UCI's."""
    if (arms := _arm_column(variables)) is None:
        return None
    names = {fold(name): name for name in variables.names}
    known = {names[key]: about for key, about in (_COVARIATES | _AFTER_BASELINE).items() if key in names}
    return Setup.of(
        treatment=arms,
        treated=2,
        control=0,
        outcome=names["cd420"],
        baseline=names["cd40"],
        outcome_name="Change in CD4 count",
        better="higher",
        covariates=[names[key] for key in _COVARIATES],
        rename={name: label for name, (label, _) in known.items()},
        units={name: unit for name, (_, unit) in known.items() if unit},
        value_labels={names[key]: dict(enumerate(said)) for key, said in _CATEGORIES.items() if key in names},
    )


def download_address() -> str:
    return os.environ.get("IOPL_ACTG_URL") or ADDRESS


def download() -> bytes:
    """The only request that IOPL ever makes of another site. It sends no data."""
    try:
        with urlopen(download_address(), timeout=20) as response:
            content = response.read(_MOST_BYTES)
            whole = not response.read(1) and not getattr(response, "length", None)
    except (OSError, HTTPException, ValueError) as error:
        raise not_downloaded("The site could not be reached, or did not send the file.") from error
    if not whole:
        raise not_downloaded("What arrived was cut short, or is not the trial's file.")
    return content


def not_downloaded(cause: str) -> InputError:
    return InputError(
        f"ACTG 175 was not downloaded. {cause} On a computer with internet access, save the file at "
        f"{ADDRESS} and upload it here. It will be recognised.",
        "download",
    )


def _arm_column(variables: Variables) -> str | None:
    names = {fold(name): name for name in variables.names}
    if not names.keys() >= {*_COVARIATES, "cd420"}:
        return None
    candidates = (names[key] for key in ("arms", "trt") if key in names)
    return next((n for n in candidates if {"0", "2"} <= set(variables.plain(n).texts) <= set("0123")), None)
