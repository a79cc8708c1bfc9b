"""The SQL gives the arm that `Policy.predict` gives, on real databases."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlglot
from click.testing import CliRunner
from sqlglot import exp

from iopl.cli import iopl
from iopl.errors import InputError
from iopl.policy import Arm, Categories, Column, Interval, Policy, Provenance, Rule, as_text
from iopl.policy.sql import DIALECTS, expression, policy_sql
from tests import servers
from tests.policy.random_policies import random_case

pytestmark = pytest.mark.xdist_group("sql")

CONNECT = {
    "sqlite": lambda: closing(sqlite3.connect(":memory:")),
    "duckdb": lambda: closing(duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})),
    "postgres": servers.postgres,
    "mysql": servers.mariadb,
}
TYPES = {
    "text": {"": "TEXT"},
    "double": {"": "DOUBLE PRECISION"},
    "single": {"": "REAL", "mysql": "FLOAT"},
    "decimal": {"": "DECIMAL(12, 3)"},
    "integer": {"": "INTEGER"},
    "boolean": {"": "BOOLEAN"},
    "padded": {"": "CHAR(12)"},
    "caseless": {
        "sqlite": "TEXT COLLATE NOCASE",
        "duckdb": "TEXT COLLATE NOCASE.NOACCENT",
        "postgres": 'TEXT COLLATE "caseless"',
        "mysql": "TEXT CHARACTER SET latin1 COLLATE latin1_general_ci",
    },
}


class Database:
    """Loads a table through the driver's own parameters, so that no quoting of ours is involved."""

    def __init__(self, dialect, connection):
        self.dialect, self.cursor = dialect, connection.cursor()
        if dialect == "postgres":
            options = "provider = icu, locale = 'und-u-ks-level1', deterministic = false"
            self.cursor.execute(f"CREATE COLLATION caseless ({options})")

    def arms(self, policy, table, kind="text"):
        quote, mark = "`" if self.dialect == "mysql" else '"', "%s"
        if self.dialect in ("sqlite", "duckdb"):
            mark = "?"
        stored = TYPES[kind].get(self.dialect) or TYPES[kind][""]
        columns = [f"{quote}{name.replace(quote, quote * 2)}{quote} {stored}" for name in table.columns]
        self.cursor.execute("DROP TABLE IF EXISTS patients")
        self.cursor.execute(f"CREATE TABLE patients (id INTEGER, {', '.join(columns)})")
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        marks = ", ".join([f"({', '.join([mark] * (table.shape[1] + 1))})"] * len(rows))
        values = [value for number, row in enumerate(rows) for value in (number, *row)]
        self.cursor.execute(f"INSERT INTO patients VALUES {marks}", values)
        self.cursor.execute(f"SELECT {policy_sql(policy, self.dialect)} AS arm FROM patients ORDER BY id")
        return [arm for (arm,) in self.cursor.fetchall()]


@pytest.fixture(scope="module", params=CONNECT)
def database(request):
    with CONNECT[request.param]() as connection:
        yield Database(request.param, connection)


def predicted(policy, table):
    names = {arm.value: arm.name for arm in policy.arms}
    return [names.get(value) for value in policy.predict(table)]


def as_texts(table):
    return table.map(lambda value: None if value is None else as_text(value)).astype(object)


def one_rule(condition, column=None):
    return Policy((Rule((condition,)),), (column or Column(condition.column),))


def treated(arms):
    return "".join({"treatment": "T", "control": "c", None: "?"}[arm] for arm in arms)


def test_exactly_the_dialects_that_are_run_here_say_so():
    assert {name for name, dialect in DIALECTS.items() if dialect.has_been_run} == set(CONNECT)


def test_random_lists_of_rules_agree_with_predict(database):
    undecided = sure_by_no_one_branch = 0
    for seed in range(100):
        policy, table = random_case(seed, patients=80, arms=(None, 2, 3, 4, 6)[seed % 5])
        table = as_texts(table)
        expected = predicted(policy, table)
        assert database.arms(policy, table) == expected, seed
        undecided += expected.count(None)
        sure_by_no_one_branch += sum(d.arm is not None and d.branch is None for d in policy.explain(table))
    assert undecided > 300
    assert sure_by_no_one_branch > 50


def halves(seed, rules, conditions, arms):
    """Rules that overlap as much as can be, and patients of whom a third of the values are unknown."""
    rng = np.random.default_rng(seed)
    names = list("abcdef")[: conditions * 2]

    def half(name):
        return Interval(name, **{rng.choice(["low", "high"]): float(rng.integers(2))})

    made = [
        Rule(tuple(map(half, rng.permutation(names)[:conditions].tolist())), int(rng.integers(arms)))
        for _ in range(rules)
    ]
    policy = Policy(tuple(made), tuple(map(Column, names)), tuple(Arm(k, f"arm {k}") for k in range(arms)))
    values = rng.choice([-1, 0, 1, 2, np.nan, np.nan], (300, len(names)))
    return policy, pd.DataFrame(values, columns=names)


def test_an_arm_is_given_whenever_no_unknown_value_could_change_it(database):
    for seed in range(12):
        policy, table = halves(seed, rules=7, conditions=2, arms=2 + seed % 3)
        assert database.arms(policy, table, "double") == predicted(policy, table), seed


def test_a_tangle_of_rules_errs_only_towards_no_answer_and_says_so(database, monkeypatch):
    monkeypatch.setattr(expression, "MOST_JOINT_COVERS", 2)
    policy, table = halves(0, rules=20, conditions=3, arms=2)
    policy = replace(policy, rules=tuple(replace(rule, arm=1) for rule in policy.rules))
    pairs = list(zip(database.arms(policy, table, "double"), predicted(policy, table), strict=True))
    assert all(got in (expected, None) for got, expected in pairs)
    assert any(got != expected for got, expected in pairs)
    assert "overlap in many ways" in comments(policy_sql(policy, database.dialect))


@pytest.mark.parametrize("kind", ["single", "double", "decimal", "text", "padded"])
def test_a_value_on_a_cut_off_is_on_it_in_every_type_of_column(database, kind):
    for cut in (1.1, 0.3, 36.6, -0.7, 120.0, 12345.6):
        table = pd.DataFrame({"x": [round(cut - 0.1, 1), cut, round(cut + 0.1, 1), None]}, dtype=object)
        table = as_texts(table) if kind in ("text", "padded") else table
        assert treated(database.arms(one_rule(Interval("x", high=cut)), table, kind)) == "TTc?", cut
        at_least = one_rule(Interval("x", low=cut, includes_low=True))
        assert treated(database.arms(at_least, table, kind)) == "cTT?", cut


def test_a_single_precision_value_keeps_all_its_digits(database):
    table = pd.DataFrame({"x": [1234567.0, 1234568.0, 1234569.0]})
    assert treated(database.arms(one_rule(Interval("x", high=1234568)), table, "single")) == "TTc"


def test_a_double_is_not_taken_for_the_single_that_it_equals(database):
    table = pd.DataFrame({"x": [1.1, float(np.float32(1.1))]})
    assert treated(database.arms(one_rule(Interval("x", high=1.1)), table, "double")) == "Tc"


@pytest.mark.parametrize("kind", ["single", "double", "decimal"])
def test_a_code_for_a_missing_number_in_every_type_of_column(database, kind):
    policy = one_rule(Interval("x", low=50), Column("x", recode={"99.9": None}))
    assert treated(database.arms(policy, pd.DataFrame({"x": [99.8, 99.9]}), kind)) == "T?"


def test_numbers_in_text_are_compared_as_numbers_and_words_get_no_answer(database):
    policy = one_rule(Interval("age", low=50))
    numbers = ["7", "50", "50.50", "100", " 60 ", "+51", "5e1", "1E2", ".5", "51.", "007", "60\r"]
    assert treated(database.arms(policy, pd.DataFrame({"age": numbers}))) == "ccTTTTcTcTcT"
    words = ["NA", "", " ", ">90", "60 years", "6,5", "1.2.3", "-", "NaN", "Infinity", "0x60", "1e999"]
    assert set(database.arms(policy, pd.DataFrame({"age": words}))) == {None}


@pytest.mark.parametrize("kind", ["integer", "double", "single", "decimal", "text"])
def test_a_category_s_code_in_every_type_of_column(database, kind):
    column = Column("stage", "ordered", levels=("1", "2", "10"), recode={"9": None})
    table = pd.DataFrame({"stage": [1, 2, 10, 9, 5, None]}, dtype=object)
    table = as_texts(table) if kind == "text" else table
    assert treated(database.arms(one_rule(Categories("stage", ("2", "10")), column), table, kind)) == "cTT?c?"


@pytest.mark.parametrize("levels", [("False", "True"), ("0", "1"), ("No", "Yes"), None])
def test_a_boolean_column(database, levels):
    column = Column("smokes", "category", levels=levels) if levels else None
    policy = one_rule(Categories("smokes", levels[1:]) if levels else Interval("smokes", low=0.5), column)
    table = pd.DataFrame({"smokes": [True, False, None]})
    assert treated(database.arms(policy, table, "boolean")) == treated(predicted(policy, table)) == "Tc?"


@pytest.mark.parametrize("kind", ["text", "caseless", "padded"])
def test_the_column_s_collation_changes_nothing(database, kind):
    column = Column("site", "category", levels=("a", "A", "Bär", "Bar", "New York"))
    policy = one_rule(Categories("site", ("a", "Bär", "New York")), column)
    table = pd.DataFrame({"site": ["a", "A", "Bär", "Bar", "BÄR", "bar", "NEW YORK ", "á", ""]})
    assert treated(database.arms(policy, table, kind)) == treated(predicted(policy, table)) == "TcTcTcTc?"


AWKWARD = [
    "back\\slash\\",
    "\\'; --",
    "tick`s",
    "[a]",
    "/* x",
    "{column}",
    "50%",
    "$$",
    ":a",
    "select",
    "年齢",
]


@pytest.mark.parametrize("text", AWKWARD)
def test_names_categories_and_arms_stay_text(database, text):
    column = Column(text, "category", levels=(text, "other"))
    policy = replace(
        one_rule(Categories(text, (text,)), column),
        arms=(Arm(0, f"not {text} 💊"), Arm(1, text)),
        provenance=Provenance(question=text),
    )
    assert database.arms(policy, pd.DataFrame({text: [text, "other"]})) == [text, f"not {text} 💊"]


def test_a_column_that_does_not_exist_is_an_error_and_not_a_text(database):
    with pytest.raises(Exception, match="age"):
        database.arms(one_rule(Interval("age", low=50)), pd.DataFrame({"years": ["60"]}))


def test_the_server_s_own_settings_change_nothing(database):
    settings = {
        "mysql": ("SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES,TRADITIONAL'", "SET sql_mode = DEFAULT"),
        "postgres": ("SET standard_conforming_strings = off", "RESET standard_conforming_strings"),
        "duckdb": ("SET default_collation = 'nocase'", "RESET default_collation"),
        "sqlite": ("PRAGMA case_sensitive_like = 1", "PRAGMA case_sensitive_like = 0"),
    }
    change, undo = settings[database.dialect]
    rule = Rule((Categories("x", ("a\\",)), Interval("y", low=1)))
    policy = Policy((rule,), (Column("x", "category", levels=("a\\", "A\\")), Column("y")))
    database.cursor.execute(change)
    try:
        table = pd.DataFrame({"x": ["a\\", "A\\", "a\\"], "y": [" 2", "2", "s2"]})
        assert treated(database.arms(policy, table)) == "Tc?"
    finally:
        database.cursor.execute(undo)


@pytest.mark.parametrize("dialect", ["tsql", "oracle"])
def test_dialects_that_are_never_run_parse_name_the_right_columns_and_say_so(dialect):
    for seed in range(25):
        policy, _ = random_case(seed, patients=1, arms=4)
        sql = policy_sql(policy, dialect)
        [query] = sqlglot.parse(f"SELECT {sql} FROM patients", dialect)
        assert {column.name for column in query.find_all(exp.Column)} <= set(policy.used)
        assert "never been run" in comments(sql)


@pytest.mark.parametrize("dialect", ["tsql", "oracle"])
def test_dialects_that_widen_a_single_precision_value_narrow_it_again(dialect):
    sql = policy_sql(one_rule(Interval("x", high=1.1)), dialect)
    assert f"= {float(np.float32(1.1))} THEN 1.1 " in sql


def comments(sql):
    return " ".join(line.strip()[3:] for line in sql.splitlines() if line.strip().startswith("-- "))


@pytest.mark.parametrize(
    ("verdict", "better_arm", "told"),
    [
        ("tailoring_helps", None, "Recommended"),
        ("not_shown", None, "not shown to help"),
        ("not_shown", 0, "control is the better choice"),
        ("single_arm_better", 0, "Do not treat by them"),
        ("not_checked", None, "Not checked"),
    ],
)
def test_the_comment_gives_the_state_of_the_evidence(verdict, better_arm, told):
    about = Provenance(verdict=verdict, better_arm=better_arm, sentence="")
    said = comments(policy_sql(replace(one_rule(Interval("age", low=50)), provenance=about), "postgres"))
    assert told in said
    assert ("recommend" in said.lower()) == (verdict == "tailoring_helps")


def test_the_command(tmp_path):
    policy, path = one_rule(Interval("age", low=50)), str(tmp_path / "policy.json")
    policy.save(path)
    for name, dialect in DIALECTS.items():
        done = CliRunner().invoke(iopl, ["sql", path, "--dialect", name.upper()])
        assert (done.exit_code, done.stdout) == (0, policy_sql(policy, name))
        assert ("never been run" in done.stderr) != dialect.has_been_run
    for mistake in ([path], [path, "--dialect", "access"]):
        refused = CliRunner().invoke(iopl, ["sql", *mistake])
        assert (refused.exit_code, refused.stdout, "postgres" in refused.stderr) == (2, "", True)
    with pytest.raises(InputError, match="postgres"):
        policy_sql(policy, "access")
