import numpy as np
import pandas as pd
import pyreadstat
import pytest

from iopl.cli.file_options import JoinOptions, read_file
from iopl.errors import InputError
from iopl.io import AmbiguousFile, ReadOptions, read_table
from iopl.io.hints import where_else
from iopl.io.join import join_tables
from tests.io.forms import cells

BASELINE = pd.DataFrame({"id": [7, 8, 9, 100], "arm": ["a", "b", "a", "b"]})


def scores(ids, name="id", **more):
    return pd.DataFrame({name: ids, "score": np.arange(len(ids)) + 1.0, **more})


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        join_tables(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize("seed", range(5))
def test_a_join_agrees_with_looking_each_patient_up(seed):
    rng = np.random.default_rng(seed)
    here, there = rng.permutation(60)[:40], rng.permutation(60)[:45]
    first = pd.DataFrame({"Patient ID": [f"P-{i}" for i in here], "age": here + 20}, index=here * 3)
    second = scores([f" p-{i}" for i in there], "subject_no")
    joined = join_tables(first, [second])
    known = dict(zip(there, second.score, strict=True))
    assert cells(joined) == {**cells(first), "score": [known.get(i) for i in here]}
    (account,) = joined.attrs["joins"]
    counts = len({*here} & {*there}), len({*here} - {*there}), len({*there} - {*here})
    assert (account["matched"], account["only_first"], account["only_second"]) == counts
    assert [f" {n} patients" in w for n, w in zip(counts[1:], joined.attrs["warnings"], strict=True)] == [
        True
    ] * 2
    assert first.attrs == second.attrs == {}


@pytest.mark.parametrize("prefix", ["", "P"])
def test_leading_zeros_are_asked_about(prefix):
    first = BASELINE.assign(id=[f"{prefix}{i}" for i in BASELINE.id]) if prefix else BASELINE
    second = scores([f"{prefix}{i:03}" for i in (100, 9, 8, 7)])
    with pytest.raises(AmbiguousFile, match=f"“{prefix}7”.*“{prefix}007”.*3 patients") as asked:
        join_tables(first, second)
    assert list(asked.value.choices) == ["ignore", "keep"]
    assert cells(join_tables(first, second, leading_zeros="ignore"))["score"] == [4, 3, 2, 1]
    assert cells(join_tables(first, second, leading_zeros="keep"))["score"] == [None, None, None, 1]


def test_zeros_that_tell_two_patients_apart_are_kept():
    second = scores(["7", "07", "08"])
    assert cells(join_tables(BASELINE, second))["score"] == [1, None, None, None]
    assert "another of its patients" in refusal(BASELINE, second, leading_zeros="ignore")


def test_blank_identifiers_match_nobody():
    joined = join_tables(BASELINE.assign(id=[7, None, None, 100]), scores([None, None, 7]))
    assert cells(joined)["score"] == [3, None, None, None]
    assert sum("is blank in 2 rows" in warning for warning in joined.attrs["warnings"]) == 2


def test_a_join_never_multiplies_patients():
    assert "more than one row for 1 patient (“8”)" in refusal(BASELINE, scores([7, 8, 8, 9]))
    assert "more than once" in refusal(BASELINE, scores([7, 7, 8, 8, 9, 9], week=12))
    assert "more than once" in refusal(pd.concat([BASELINE] * 2), scores([7, 7, 8, 8], week=[0, 1] * 2))
    copied = scores([7, 8]).iloc[[0, 1, 1]]
    assert cells(join_tables(BASELINE, copied))["score"] == [1, 2, None, None]


def test_visits_join_patients_either_way_round():
    visits = scores([7, 7, 8, 8, 9, 9, 100], visit=["baseline", "week 12"] * 3 + ["baseline"])
    one_way, other_way = join_tables(BASELINE, visits), join_tables(visits, BASELINE)
    assert cells(one_way) == cells(other_way) == {**cells(visits), "arm": list("aabbaab")}
    assert one_way.attrs["joins"][0]["matched"] == other_way.attrs["joins"][0]["matched"] == 4


def test_two_tables_of_visits_are_matched_by_visit_too():
    first = pd.DataFrame({"id": [7, 7, 8, 8], "visit": [0, 1, 0, 1]})
    joined = join_tables(first, scores([8, 8, 7, 7], VISIT=[1, 0, 1, 2]))
    assert cells(joined) == {**cells(first), "score": [None, 3, 2, 1]}
    assert "Left out 1 row" in joined.attrs["warnings"][0]


def test_numbers_that_start_again_at_each_site():
    first = pd.DataFrame({"site": list("AABB"), "patient": [1, 2, 1, 2]})
    joined = join_tables(first, scores([2, 1, 1], "patient", site=list("BBA")))
    assert (cells(joined)["score"], joined.attrs["joins"][0]["only_first"]) == ([3, None, 2, 1], 1)
    one_site = join_tables(first, scores([1, 2], "patient", site="B"))
    assert cells(one_site)["score"] == [None, None, 1, 2]


def test_the_identifier_is_found_or_named():
    first = BASELINE.rename(columns={"id": "patient_no"}).assign(id=range(1, 5))
    assert cells(join_tables(first, scores([100, 7], "patient_no", id=[1, 2])))["score"] == [2, None, None, 1]
    odd = scores([9, 7], "kit")[["score", "kit"]]
    assert "Name the column" in refusal(BASELINE, odd)
    assert cells(join_tables(BASELINE, odd, join_id="KIT"))["score"] == [2, None, 1, None]
    assert cells(join_tables(BASELINE.rename(columns={"id": "kit"}), odd, "kit"))["score"] == [
        2,
        None,
        1,
        None,
    ]
    assert "No patient is in both" in refusal(BASELINE, scores(["X-7", "X-8"]))
    assert "must be a DataFrame" in refusal(BASELINE, "outcomes.csv")


def test_columns_of_one_name():
    first = pd.DataFrame(
        {"id": range(20), "age": range(40, 60), "arm": [1, 2] * 10, "score": 0.5, "sex": "F"}
    )
    second = scores(range(20), age=[*range(40, 59), 95], arm=["drug", "placebo"] * 10, SEX="f")
    first.attrs["source"], second.attrs["source"] = "entry.csv", "week 12.csv"
    joined = join_tables(first, second)
    kept = ["id", "age", "arm", "score (entry)", "sex", "score (week 12)", "age (week 12)", "arm (week 12)"]
    assert list(joined) == kept
    assert (joined["age"].max(), joined["score (week 12)"].max()) == (59, 20)
    assert "“age”, and it differs in 1 row" in " ".join(joined.attrs["warnings"])
    assert "choose “score (entry)” or “score (week 12)”" in where_else(joined, "Score")


def test_files_keep_their_labels_and_all_enter_the_checksum(tmp_path):
    BASELINE.to_csv(first := tmp_path / "entry.csv", index=False)
    checksums = {read_table(first).attrs["checksum"]}
    for ids in ([7, 8], [8, 7]):
        pyreadstat.write_sav(
            scores(ids),
            second := tmp_path / "end.sav",
            column_labels={"score": "Recovery"},
            variable_value_labels={"score": {1: "poor", 2: "good"}},
        )
        attrs = read_file(first, ReadOptions(), joining=JoinOptions((second,))).attrs
        checksums.add(attrs["checksum"])
    assert (len(checksums), attrs["source"], attrs["patient_id"]) == (3, "entry.csv + end.sav", "id")
    assert (attrs["labels"], attrs["value_labels"]) == (
        {"score": "Recovery"},
        {"score": {"1": "poor", "2": "good"}},
    )
    assert "checksum" not in join_tables(read_table(first), scores([7, 8])).attrs


def test_another_sheet_is_pointed_to_and_joined(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "trial.xlsx", engine="openpyxl") as book:
        BASELINE.to_excel(book, sheet_name="Entry", index=False)
        scores(["100", "007"]).to_excel(book, sheet_name="Outcomes", index=False)
    alone = read_file(path, ReadOptions(), ["arm", "score"])
    assert ("--join-table “Outcomes”" in where_else(alone, "SCORE"), where_else(alone, "age")) == (True, "")
    with pytest.raises(InputError, match="--leading-zeros ignore"):
        read_file(path, ReadOptions(), joining=JoinOptions(join_table=("outcomes",)))
    joining = JoinOptions(join_table=("outcomes",), leading_zeros="ignore")
    assert cells(read_file(path, ReadOptions(), ["score"], joining))["score"] == [2, None, None, 1]
    with pytest.raises(InputError, match="with itself"):
        read_file(path, ReadOptions(table="Outcomes"), joining=joining)
    with pytest.raises(InputError, match="The tables are “Entry” and “Outcomes”"):
        read_file(path, ReadOptions(), joining=JoinOptions(join_table=("Labs",)))


def test_the_cdisc_pilot_s_visits_join_its_patients(shared):
    visits, patients = (read_table(shared / "data" / name) for name in ("adam_adqsadas.rda", "adsl.xpt"))
    joined = join_tables(visits, patients)
    assert (len(joined), joined.attrs["patient_id"], joined.attrs["warnings"]) == (12463, "USUBJID", [])
    assert joined.MMSETOT.tolist() == patients.set_index("USUBJID").MMSETOT[visits.USUBJID].tolist()
    assert joined.attrs["labels"]["MMSETOT"] == "MMSE Total"
