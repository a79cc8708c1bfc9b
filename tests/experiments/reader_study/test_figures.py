import csv
import io
import math

import numpy as np
import pytest
from scipy import stats

from iopl.experiments.reader_study import published
from iopl.experiments.reader_study import statistics as figures
from iopl.experiments.reader_study.charts import MEASURES, by_system_chart, differences_chart
from iopl.experiments.reader_study.export import answer_table
from iopl.experiments.reader_study.pictures import description
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.plots.chart import chart_svg
from tests.experiments.reader_study.designs import response_of, small_design

DESIGN = small_design()


def rated(*pairs):
    responses = [response_of(n, flowchart_rating=a, tree_rating=b) for n, (a, b) in enumerate(pairs, 1)]
    return figures.measures(DESIGN, responses)["rating"]


def test_paired_intervals_are_those_of_the_paired_t_test():
    table = published.ratings()
    test = stats.ttest_rel(table["Flowchart"], table["Tree"]).confidence_interval()
    assert figures.differences(table, "rating")["Flowchart minus tree"] == pytest.approx((10, -1.2, *test))


def test_the_published_ratings_have_the_published_totals():
    assert published.ratings().sum().to_dict() == {"Flowchart": 70, "Eligibility score": 56, "Tree": 82}
    assert figures.percent_yes(published.WOULD_USE)[:2] == (10, 90)


def test_a_difference_uses_only_those_who_rated_both():
    table = rated((9, 7), (4, 3), (0, None))
    assert figures.means(table, "rating")["Flowchart"][:2] == pytest.approx((3, 13 / 3))
    assert figures.differences(table, "rating")["Flowchart minus tree"][:2] == (2, 1.5)


@pytest.mark.parametrize("pairs", [[], [(8, 5)], [(8, 5), (7, 4), (3, 0)]])
def test_too_few_or_identical_answers_claim_no_certainty(pairs):
    mean = figures.differences(rated(*pairs), "rating")["Flowchart minus tree"]
    assert mean.participants == len(pairs)
    assert math.isnan(mean.low) and math.isnan(mean.high)


def test_intervals_stay_on_the_scale():
    table = rated((10, 0), (2, 9))
    assert figures.means(table, "rating")["Flowchart"] == (2, 6, 0, 10)
    assert figures.differences(table, "rating")["Flowchart minus tree"] == (2, 1.5, -10, 10)


@pytest.mark.parametrize(("yes", "n"), [(0, 1), (2, 2), (9, 10), (7, 30)])
def test_the_share_who_would_use_it_has_wilsons_interval(yes, n):
    wilson = stats.binomtest(yes, n).proportion_ci(method="wilson")
    found = figures.percent_yes([True] * yes + [False] * (n - yes))
    assert found[1:] == pytest.approx(100 * np.array([yes / n, *wilson]))


def test_an_interrupted_patient_is_scored_but_not_timed():
    response = response_of(1, tree_patient_1=("treated", 12.0), tree_patient_2=("treated", None))
    tables = figures.measures(DESIGN, [response])
    assert (tables["accuracy"].loc[1, "Tree"], tables["seconds"].loc[1, "Tree"]) == (50, 12)
    assert math.isnan(tables["accuracy"].loc[1, "Flowchart"])


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("people", [0, 1, 300])
def test_charts_have_a_dot_for_each_participant(name, people):
    responses = [response_of(n, tree_rating=n % 11, tree_patient_1=("control", n / 7)) for n in range(people)]
    table = figures.measures(DESIGN, responses)[name]
    chart = by_system_chart(table, figures.means(table, name), MEASURES[name])
    assert sum(len(mark.x) for mark in chart.marks if mark.name == "A participant") == people
    assert "Flowchart: – (no answers yet)" in description(chart_svg(chart))
    differences = differences_chart(figures.differences(table, name), MEASURES[name])
    assert "nan" not in chart_svg(chart) + chart_svg(differences, 320)


def test_the_csv_holds_every_answer_and_runs_no_formula():
    design = small_design(treated="+drug")
    response = response_of(
        4,
        background={"role": "=1+1", "institution": "@home", "country": "Côte d'Ivoire"},
        score_patient_1=("treated", 3.456),
        score_patient_2="treated",
        score_rating=0,
        flowchart_use=False,
        comment='-1, "really"\nhard',
    )
    (row,) = csv.DictReader(
        io.StringIO(spreadsheet_csv(answer_table(design, [response])).decode("utf-8-sig"))
    )
    assert {name: cell for name, cell in row.items() if cell} == {
        "participant": "4",
        "finished": "no",
        "order": "flowchart > score > tree",
        "role": "'=1+1",
        "institution": "'@home",
        "country": "Côte d'Ivoire",
        "score_patient_1": "'+drug",
        "score_patient_1_correct": "yes",
        "score_patient_1_seconds": "3.46",
        "score_patient_2": "'+drug",
        "score_patient_2_correct": "no",
        "score_rating": "0",
        "flowchart_use": "no",
        "comment": '\'-1, "really"\nhard',
    }
    assert list(answer_table(design, []).columns) == list(row)
