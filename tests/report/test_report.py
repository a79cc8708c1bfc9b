import base64
import io
import re
import shlex
from dataclasses import fields, replace
from datetime import date
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from iopl.cli import fit
from iopl.cohort.setup import Setup
from iopl.earlier_releases import with_current_answer
from iopl.evidence.wording import CAUTION
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Arm, Provenance
from iopl.report import raster
from iopl.report.command import fit_command
from iopl.report.document import report_html
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.notebook import result_html
from iopl.report.sections.rules import who_gets_what
from iopl.report.text import policy_text, summary
from iopl.report.trial_source import TrialSource, trial_name, without_extension
from iopl.report.verdict import verdict_html
from iopl.settings import Settings
from tests.plots import samples
from tests.plots.hostile import TEXT, hostile_result
from tests.plots.samples import parse, words
from tests.report.results import as_first_released, clustered, imputed, six_arms, stopped
from tests.trials import small_result


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def without_png(monkeypatch):
    """Most of a report's time goes into its PNG files."""
    monkeypatch.setattr(raster, "png", lambda svg: None)


def test_the_report_opens_with_a_dated_summary_of_a_named_trial(without_png):
    result, source = small_result(), TrialSource("SPRINT pilot", "pilot.csv", simulated=True)
    text = Page(report_html(result, source=source).partition("<body>")[2]).text
    parts = [f"{date.today():%B %Y}", "SPRINT pilot", "are simulated", "Tailoring helps", "ELSE"]
    parts += ["seems to vary", "File: pilot.csv", result.cohort.checksum]
    parts += ["Which arm is better overall?", "How many rules?", "To confirm these rules"]
    parts += ["Does benefit vary?", "Who gains enough", "Stability is missing", "Every row accounted for"]
    parts += [
        "Limits",
        CAUTION,
        "Characteristics tried: age, weight",
        "Methods",
        "iopl fit pilot.csv",
        "numpy",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert "simulated" not in Page(report_html(result)).text


def test_with_no_rule_the_summary_has_the_arms_and_benefit_by_risk_and_the_report_repeats_neither(
    without_png,
):
    first_page, _, rest = report_html(small_result(effect=0)).partition("<h2>The evidence</h2>")
    for name in ("arms", "benefit-by-risk"):
        assert (first_page.count(f'-{name}.svg"'), rest.count(f'trial-{name}.svg"')) == (1, 0)
    assert "policy-values.svg" not in rest


def test_the_details_of_the_answer_fold_only_on_screen(without_png):
    result = small_result()
    about = replace(result.policy.provenance, details="The <rest>.")
    result = replace(result, policy=replace(result.policy, provenance=about))
    for html in (report_html(result), result_html(result)):
        assert "The <rest>." in Page(html).text
        assert "details" not in Page(html).tags
    assert "The <rest>." in summary(result)
    assert "The <rest>." in " ".join(policy_text(result.policy).split())
    assert "</summary>The &lt;rest&gt;.</details>" in verdict_html(about, folded=True)


def test_only_rules_that_help_are_on_the_summary(without_png):
    for result in (small_result(), small_result(effect=0, rules=2)):
        first_page, _, rest = report_html(result).partition("<h2>The rules</h2>")
        assert (
            ("data-branch" in first_page) == (result.verdict == "tailoring_helps") != ("data-branch" in rest)
        )


def test_each_figure_downloads_as_svg_and_png_under_the_trials_name():
    html = report_html(stopped(), source=TrialSource("My trial: 2/3"))
    files = dict(re.findall(r'<a download="(.*?)" href="data:image/.*?;base64,(.*?)"', html))
    assert html.count("<a download=") == 2 * html.count("<figure>") > 0
    svg, png = (base64.b64decode(files[f"My-trial-2-3-flowchart.{kind}"]) for kind in ("svg", "png"))
    assert "have not been checked" in words(parse(svg))
    image = Image.open(io.BytesIO(png)).convert("L")
    assert image.width > 2000
    # The question is written at the very top, where there is nothing but text.
    assert np.asarray(image)[:90].min() < 80


def test_the_report_needs_nothing_from_elsewhere(without_png):
    html = report_html(hostile_result(), patient_level=True)
    page = Page(html)
    assert not page.tags & {"script", "link", "img", "iframe", "object", "image", "use"}
    assert all(value.startswith(("#", "data:")) for name, value in page.attributes if name in ("href", "src"))
    assert not re.search(r"url\(|@import|https?:", html.replace('xmlns="http://www.w3.org/2000/svg"', ""))


def test_single_patients_are_shown_only_when_asked_for(without_png):
    result = small_result()
    assert "data-patients" not in report_html(result)
    assert f'data-patients="{len(result.cohort)}"' in report_html(result, patient_level=True)


@pytest.mark.parametrize("make", [stopped, lambda: clustered(4)])
def test_an_unchecked_fit_makes_no_claim(make, without_png):
    for text in (Page(report_html(make())).text, summary(make())):
        assert "No verdict" in text
        assert not re.search(
            "Tailoring helps|was judged by|did better|Overall,|seems to vary|To confirm", text
        )


def test_the_design_is_in_the_methods(without_png):
    text = Page(report_html(clustered())).text
    assert "600 patients in 30 clusters" in text
    assert all(words in text for words in ("cluster-robust", "Sampling weights (", "--cluster clinic"))
    text = Page(report_html(imputed())).text
    said = ["400 patients", "3 stacked imputations", "Rubin's rules", "each of 2 strata", "At most 30%"]
    said += ["weighted by the allocation ratios of the strata, and pooled over the imputations"]
    assert [words for words in said if words not in text] == []
    assert "1,200 patients" not in text


def test_each_of_six_arms_is_in_every_export(without_png):
    result = six_arms()
    for text in (Page(report_html(result, patient_level=True)).text, summary(result)):
        assert all(f"Everyone gets {arm.title}" in text for arm in result.cohort.arms)


@pytest.mark.parametrize("effect", [0, 1.5])
def test_an_analysis_of_the_first_release_gets_todays_answer_and_keeps_its_own_methods(effect, without_png):
    new = small_result(effect=effect)
    old = as_first_released(new)
    assert with_current_answer(old).answer == new.answer
    assert with_current_answer(old).confirming_patients == new.confirming_patients
    text = Page(report_html(with_current_answer(old))).text
    assert new.policy.provenance.headline in text
    assert "within one standard error" in text
    assert ("To confirm these rules" in text) == bool(effect)
    assert not re.search(r"Old\.|were then smoothed|Who gains enough|Shrunken:", text)


def test_explored_rules_follow_the_analysis_and_are_marked(without_png):
    result = small_result(effect=0)
    explored = EvaluatedPolicy(result, replace(small_result().policy, provenance=Provenance()), None)
    text = Page(report_html(result, explored=explored)).text
    assert text.index("does not settle") < text.index("check does not apply") < text.index("ELSE")
    assert "for exploring" not in report_html(result, explored=EvaluatedPolicy.fitted(result))


def test_plain_text_and_notebooks_lead_with_the_answer():
    for result in (small_result(), small_result(effect=0)):
        about = result.policy.provenance
        assert summary(result).startswith(f"{about.headline}.\n{about.sentence}")
        assert Page(result_html(result)).text.startswith(about.headline + about.sentence)
        assert ("ELSE" in summary(result)) == ("ELSE" in result_html(result)) == bool(result.policy.rules)
        assert about.sentence in policy_text(result.policy).replace("-\n", "-").replace("\n", " ")


def test_the_command_gives_back_every_option():
    setup = Setup.of(
        **{
            name: f"the {name}'s"
            for name in ("treatment", "outcome", "baseline", "event", "patient_id", "start")
        },
        **{name: f"-{name}" for name in ("cluster", "imputation", "weights", "visit", "outcome_visit")},
        **{name: ["a b", "$c"] for name in ("arms", "covariates", "adjust_for", "strata", "censored_value")},
        better="lower",
        observational=True,
        horizon=365.25,
        where=["site!=3,4", "age>=18"],
        missing=["-9", "bmi=0,999"],
        kinds="site=category",
        units="age=years",
        rename="age=Age, at entry",
        order="grade=low,high",
        replace="inj:>8=9",
        value_labels=["sex:0=female", "sex:1=male"],
    )
    settings = Settings(
        "ips", 3, 1e-7, None, 12, 0.01, "Drug A", "forest", "highs", 5, 7, smoothing="on", max_share=0.3
    )
    source = TrialSource(
        "Trial", "my trial.xlsx", {"table": "Sheet 2", "header_row": 0, "as_written": ["a", "b"]}
    )
    command = shlex.split(fit_command(setup, settings, source).replace("\\\n", ""))
    given = fit.command.make_context("fit", command[2:]).params
    assert (str(given["file"]), given["table"], given["header_row"]) == ("my trial.xlsx", "Sheet 2", 0)
    assert given["as_written"] == ("a", "b")
    assert Settings(**{name: given[name] for name in vars(settings)}) == settings
    assert Setup.of(**{name: given[name] for name in vars(setup) if name in given}) == setup


def test_every_choice_has_an_option_on_the_command_line():
    options = {parameter.name for parameter in fit.command.params}
    assert {field.name for kind in (Setup, Settings) for field in fields(kind)} <= options


def test_a_trial_is_named_after_its_file():
    names = ["ACTG175.txt", "trial.v2.sas7bdat.gz", "Dose 2.5", ".csv"]
    assert list(map(without_extension, names)) == ["ACTG175", "trial.v2", "Dose 2.5", ".csv"]
    tables = ["colon", "Sheet1", "Tabelle 2", "Cancer", None]
    assert [trial_name("cancer.rda", table) for table in tables] == ["cancer (colon)", *["cancer"] * 4]
    assert [TrialSource(name).stem for name in ("../Étude (2)", "???")] == ["Étude-2", "trial"]


@pytest.mark.parametrize("kind", ["binary", "survival"])
def test_hostile_text_stays_text_in_the_report_and_each_of_its_charts(kind, without_png):
    result = replace(hostile_result(kind), warnings=(f"warning {TEXT}",))
    html = report_html(result, source=TrialSource(f"trial {TEXT}", TEXT), patient_level=True)
    page = Page(html)
    assert not (page.tags | Page(result_html(result)).tags) & {"b", "script"}
    assert all(f"{name} {TEXT}" in page.text for name in ("warning", "outcome", "site", "old", "trial"))
    pictures = [parse(svg) for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL)]
    assert sum("<b>x</b> a_b*c* ![x](y)" in words(picture) for picture in pictures) >= 20


def test_hostile_text_stays_text_in_the_flowchart_banner_and_shares():
    result = hostile_result()
    policy, column = result.policy, result.cohort.columns[0]
    assert re.search(
        f"{re.escape(column.name)} is (old|young) ", words(parse(flowchart_svg(policy, caption=True)))
    )
    shares = who_gets_what(EvaluatedPolicy.fitted(result), column, result.cohort.covariates[column.name])
    assert f"young {TEXT}" in words(parse(shares.figures[0].svg()))
    banner = Page(verdict_html(Provenance(TEXT, TEXT, TEXT, TEXT, TEXT)))
    assert (banner.tags, banner.text.count(TEXT)) == ({"div"}, 3)


def test_characters_that_xml_forbids_do_not_break_a_picture():
    policy = replace(samples.policy(), arms=(Arm(0, "x"), Arm(1, "a\x00b\x1bc")))
    assert "a�b�c" in words(parse(flowchart_svg(policy)))
