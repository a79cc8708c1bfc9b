import numpy as np
import pandas as pd
import pytest

from iopl.io import read_table
from tests.cohort.trial import cohort_of, refusal, trial

RNG = np.random.default_rng(0)
DAYS = RNG.integers(1, 900, 200)
START = pd.Series(pd.Timestamp("2019-01-01") + pd.to_timedelta(RNG.integers(0, 600, 200), "D"))
END = START + pd.to_timedelta(DAYS, "D")
DATES = {"outcome": "end", "start": "start", "event": "died", "event_value": 1, "horizon": 500}


def since(origin, unit="D"):
    return lambda dates: (dates.to_numpy().astype("M8[s]") - np.datetime64(origin)) / np.timedelta64(1, unit)


def written(form):
    return lambda dates: dates.dt.strftime(form)


def in_words(months, form):
    return lambda dates: dates.map(lambda d: form.format(d.day, months.split()[d.month - 1], d.year))


FORMS = {
    "typed": lambda dates: dates,
    "date objects": lambda dates: dates.dt.date,
    "with a zone": lambda dates: dates.dt.tz_localize("UTC"),
    "spreadsheet": since("1899-12-30"),
    "sas": since("1960-01-01"),
    "r": since("1970-01-01"),
    "spss": since("1582-10-14", "s"),
    "digits": lambda dates: dates.dt.strftime("%Y%m%d").astype(int),
    "German": in_words("Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.", "{}. {} {}"),
    "French": in_words("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.", "{} {} {}"),
    "Spanish": in_words("ene feb mar abr may jun jul ago sep oct nov dic", "{} de {} de {}"),
    **{form: written(form) for form in ("%A, %d %B %Y", "%Y-%b-%d", "%Y年%m月%d日")},
    **{
        form: written(form)
        for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 00:00", "%d%b%Y", "%B %d, %Y", "%d-%b-%y")
    },
}


def dated(start=START, end=END):
    return trial(died=[0, 1], start=start, end=end)


@pytest.mark.parametrize("form", FORMS)
def test_follow_up_runs_from_one_date_to_the_other(form):
    write = FORMS[form]
    for table in (dated(write(START), write(END)), dated(end=write(END)), dated(start=write(START))):
        cohort = cohort_of(table, **DATES)
        assert (cohort.y.tolist(), cohort.outcome.unit) == (DAYS.tolist(), "days")


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx", "t.dta", "t.parquet"])
def test_dates_survive_each_kind_of_file(tmp_path, name):
    table, path = dated().rename(columns={"end": "last"}), tmp_path / name
    writers = {
        ".csv": table.to_csv,
        ".xlsx": table.to_excel,
        ".dta": table.to_stata,
        ".parquet": table.to_parquet,
    }
    writers[path.suffix](path)
    assert cohort_of(read_table(path), **DATES | {"outcome": "last"}).y.tolist() == DAYS.tolist()


def test_an_ambiguous_day_and_month_are_asked_about():
    start, end = (
        dates.map(lambda day: day.replace(day=day.day % 12 + 1))
        for dates in (START, END + pd.Timedelta(days=400))
    )
    for order, form in (("day-first", "%d/%m/%Y"), ("month-first", "%m/%d/%Y")):
        table = dated(start.dt.strftime(form), end.dt.strftime(form))
        assert refusal(table, **DATES)[0] == "date_order"
        assert cohort_of(table, **DATES, date_order=order).y.tolist() == (end - start).dt.days.tolist()
        settled = dated(start.dt.strftime(form), (end := END + pd.Timedelta(days=400)).dt.strftime(form))
        assert cohort_of(settled, **DATES).y.tolist() == (end - start).dt.days.tolist()
        end = end.map(lambda day: day.replace(day=day.day % 12 + 1))


def test_an_end_before_its_start_and_an_impossible_date_are_reported():
    end = END.dt.strftime("%Y-%m-%d")
    end[:4] = ["2001-01-01", "2021-02-30", "9999-12-31", "unknown"]
    cohort = cohort_of(dated(end=end), **DATES)
    assert cohort.y.tolist() == DAYS[4:].tolist()
    assert "“2021-02-30” and “9999-12-31” (2 rows)" in cohort.warnings[0]
    assert "ends before it starts for 1 patient, left out here (data row 1)" in cohort.warnings[1]


@pytest.mark.parametrize(
    ("table", "options", "field", "words"),
    [
        (dated(), {"start": None}, "start", "holds dates, not lengths"),
        (dated(end=FORMS["spreadsheet"](END)), {"start": None}, "start", "holds dates, not lengths"),
        (dated(END, START), {}, "start", "not a date that follows"),
        (dated(end=DAYS), {}, "start", "not a date that follows"),
        (dated(start=["north", "south"]), {}, "start", "should hold dates"),
        (dated(), {"event": None, "horizon": None}, "start", "event column"),
        (dated(end=written("%d/%m/%Y")(END)), {"date_order": "month-first"}, "date_order", "are day-first"),
        (dated(end=["25/03/2022", "03/25/2022"]), {}, "start", "others with the month first"),
        (dated(end=END.where(dated()["died"] == 1)), {}, "outcome", "only for patients who had the event"),
    ],
)
def test_dates_that_give_no_follow_up_are_refused(table, options, field, words):
    found, message = refusal(table, **DATES | options)
    assert (found, words in message) == (field, True)
