"""How further outcomes, endings and times at risk are read, and what is refused."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import iopl
from iopl.cli.fit import command
from iopl.codec import from_plain, to_plain
from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.option_parsing import with_columns
from iopl.cohort.setup import Setup
from iopl.report.command import fit_arguments
from iopl.report.trial_source import TrialSource
from iopl.settings import Settings
from tests.outcomes import simulated

ENDINGS, COUNTS, BLEEDS = simulated.competing(0, 300), simulated.counts(0, 300), simulated.trade_off(0, 300)
EVERYTHING = BLEEDS.table.assign(
    **ENDINGS.table[["years", "ending"]], **COUNTS.table[["attacks", "years_at_risk"]]
)


def cohort(table, usual, **options):
    return build_cohort(table, Setup.of(**with_columns(usual.options | options, table)))


@pytest.mark.parametrize("word", ["death", "Died of other causes", "Non-cardiac mortality", "verstorben"])
def test_a_death_is_never_censored_unasked(word):
    table = ENDINGS.table.replace({"death": word})
    found = cohort(table, ENDINGS)
    np.testing.assert_array_equal(found.competing, table["ending"] == word)
    assert [each.is_competing for each in found.further] == [True]
    assert any("was taken as a competing event" in warning for warning in found.warnings)


def test_a_death_that_is_named_as_censored_is_censored_with_a_warning():
    found = cohort(ENDINGS.table, ENDINGS, event_value=None, censored_value="alive,death")
    assert found.competing is None
    assert any("look better for causing deaths" in warning for warning in found.warnings)


def test_codes_are_asked_about_and_can_be_named():
    table = ENDINGS.table.assign(ending=ENDINGS.table["ending"].map({"alive": 0, "relapse": 1, "death": 2}))
    assert any("competing_value" in warning for warning in cohort(table, ENDINGS, event_value=1).warnings)
    for options in ({"event_value": 1}, {"event_value": None, "censored_value": 0}):
        found = cohort(table, ENDINGS, competing_value=2, **options)
        np.testing.assert_array_equal(found.event + 2 * found.competing, table["ending"])


def test_a_time_at_risk_that_is_ignored_is_pointed_out_only_if_the_arms_differ_in_it():
    def is_pointed_out(table):
        return any(
            "“years_at_risk” like the time" in each for each in cohort(table, COUNTS, exposure=None).warnings
        )

    assert is_pointed_out(COUNTS.table)
    assert not is_pointed_out(COUNTS.table.assign(years_at_risk=np.linspace(1, 2, 300)))


def test_a_harm_that_hides_the_main_outcome_is_pointed_out():
    def is_pointed_out(lost):
        table = BLEEDS.table.assign(stroke=BLEEDS.table["stroke"].mask(lost))
        return any("who lack the main outcome" in warning for warning in cohort(table, BLEEDS).warnings)

    every_other = np.arange(300) % 2 == 0
    assert is_pointed_out(every_other & (BLEEDS.table["bleed"] == 1))
    assert not is_pointed_out(np.arange(300) % 5 == 0)


def test_further_outcomes_may_be_of_any_kind_and_are_no_covariates():
    details = {"years": {"event": "ending", "event_value": ["relapse", "death"], "horizon": 1}}
    found = cohort(
        EVERYTHING,
        BLEEDS,
        harms=["bleed=0.5", "years", "attacks=0,1"],
        benefits="marker",
        outcome_options=details | {"attacks": {"exposure": "years_at_risk"}},
        covariates="age,marker,bleed",
    )
    read = [(each.name, each.outcome.kind, each.outcome.better, each.weight) for each in found.further]
    assert read == [
        ("bleed", "binary", "lower", 0.5),
        ("years", "survival", "higher", None),
        ("attacks", "rate", "lower", 0.1),
        ("marker", "continuous", "higher", None),
    ]
    assert [column.name for column in found.columns] == ["age"]
    stored = from_plain(json.loads(json.dumps(to_plain(found))), Cohort)
    assert [each.outcome for each in stored.further] == [each.outcome for each in found.further]


@pytest.mark.parametrize(
    ("usual", "options", "remedy"),
    [
        (BLEEDS, {"harms": {"bleed": -1}}, "0 or more"),
        (BLEEDS, {"harms": "bleed=much"}, "0 or more"),
        (BLEEDS, {"harms": "stroke"}, "main outcome already"),
        (BLEEDS, {"harms": "arm"}, "is the arm"),
        (BLEEDS, {"benefits": "bleed"}, "named twice"),
        (BLEEDS, {"harms": "blood"}, "blood"),
        (BLEEDS, {"harms": "bleed,age,marker", "benefits": "years,attacks"}, "At most 4"),
        (BLEEDS, {"harms": "ending"}, "ending:event_value="),
        (BLEEDS, {"outcome_options": "years:horizon=2"}, "no harm or benefit"),
        (BLEEDS, {"outcome_options": "bleed:colour=red"}, "no option “colour”"),
        (BLEEDS, {"competing_value": "death"}, "Name the event column"),
        (ENDINGS, {"competing_value": "relapse"}, "name it once"),
        (ENDINGS, {"exposure": "years_at_risk"}, "neither an event column"),
        (COUNTS, {"exposure": "attacks"}, "time at risk"),
        (COUNTS, {"exposure": "negative"}, "cannot be negative"),
        (COUNTS, {"outcome": "negative"}, "cannot be negative"),
        (COUNTS, {"exposure": "bleed"}, "no time at risk"),
    ],
)
def test_bad_input_gets_the_remedy(usual, options, remedy):
    with pytest.raises(iopl.InputError, match=remedy):
        cohort(EVERYTHING.assign(negative=np.arange(300) - 1), usual, **options)


def test_the_command_that_repeats_an_analysis_gives_the_same_outcomes(tmp_path):
    EVERYTHING.to_csv(tmp_path / "trial.csv", index=False)
    options = BLEEDS.options | {"harms": {"bleed": 0.5, "years": None}, "benefits": {"marker": 0.01}}
    options["outcome_options"] = {"years": {"event": "ending", "event_value": "relapse", "horizon": 1}}
    result = iopl.analyze(iopl.read_table(tmp_path / "trial.csv"), **options, rules=0)
    arguments = [
        word for each in fit_arguments(result.setup, Settings(rules=0), TrialSource("")) for word in each
    ]
    printed = CliRunner().invoke(command, [str(tmp_path / "trial.csv"), *arguments, "--json"])
    assert json.loads(printed.stdout)["outcomes"] == result.to_dict()["outcomes"]
    assert list(result.to_dict()["outcomes"]) == ["bleed", "years", "marker"]
