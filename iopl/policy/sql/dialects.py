"""What differs between databases: how to quote, and how to read a column whose type is not known.

SQLGlot quotes names and text. The readings are written out for each database, because a translated CAST
keeps its spelling but not its meaning: on a word, one database raises an error and the next gives 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

from iopl.errors import InputError
from iopl.phrases import join_words

_NUMERAL = "[+-]?(?:[0-9]+[.]?|[0-9]*[.][0-9]+)(?:[eE](?:-[0-9]|[+-])?[0-9]{1,2})?"
"""A decimal number. One with a larger exponent could overflow, which some databases take for an error."""


@dataclass(frozen=True)
class SqlDialect:
    title: str
    """The databases, as users know them."""
    text: str
    """Reads `{column}` as text without white space at its ends, to be compared character by character."""
    number: str
    """Reads `{column}` as a number, or as NULL if it holds none. It never raises an error."""
    quoting: str
    """SQLGlot's name for the dialect whose quoting is used."""
    has_been_run: bool = True
    """Whether the tests run this dialect on a real database."""
    has_booleans: bool = False
    """Whether a boolean column reads as "true" and "false", and not as 1 and 0."""
    missing_words: tuple[str, ...] = ("",)
    """What `text` gives, in lower case, for a missing value that is not NULL."""
    widens_floats: bool = False
    """Whether `number` reads a single-precision 1.1 as 1.100000024."""
    is_single: str = ""
    """Tells such a widened value from the same one in a column of another type, if the database can."""
    text_prefix: str = ""
    escape: Callable[[str], str] | None = None
    """Writes text with a backslash in it, where a server's settings decide what a plain one means."""
    remark: str = ""

    def name(self, name: str) -> str:
        from sqlglot import exp  # Late, because its import would slow every page that offers SQL.

        return exp.to_identifier(name, quoted=True).sql(self.quoting)

    def literal(self, text: str) -> str:
        from sqlglot import exp

        if self.escape and ("\\" in text or not text.isprintable()):
            return self.escape(text)
        return self.text_prefix + exp.Literal.string(text).sql(self.quoting)


def _postgres_escape(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _mysql_escape(text: str) -> str:
    return f"_utf8mb4 X'{text.encode().hex()}' COLLATE utf8mb4_bin"


@dataclass(frozen=True)
class _SQLite(SqlDialect):
    def name(self, name: str) -> str:
        """In backticks, because SQLite reads a name in double quotes as text if no column has it."""
        return DIALECTS["mysql"].name(name)


DIALECTS = {
    "sqlite": _SQLite(
        "SQLite",
        text="TRIM({column}, CHAR(9, 10, 13, 32))",
        # The cast makes 0 of a word, but then the two are not equal.
        number="CASE WHEN CAST({column} AS NUMERIC) = {column} AND ABS({column}) < 1e308 "
        "THEN CAST({column} AS REAL) END",
        quoting="sqlite",
    ),
    "postgres": SqlDialect(
        "PostgreSQL",
        text=r"""TRIM(REGEXP_REPLACE(CAST({column} AS TEXT) COLLATE "C", E'\\s+', ' ', 'g'))""",
        # By way of text, so that a REAL 1.1 is 1.1.
        number=rf"""CAST(SUBSTRING(CAST({{column}} AS TEXT) COLLATE "C" FROM E'^\\s*{_NUMERAL}\\s*$') """
        "AS NUMERIC)",
        quoting="postgres",
        has_booleans=True,
        missing_words=("", "nan"),
        escape=_postgres_escape,
        remark="Column names must match in letter case.",
    ),
    "mysql": SqlDialect(
        "MySQL or MariaDB",
        text="TRIM(REGEXP_REPLACE(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin, '[[:space:]]+', ' '))",
        # A column of numbers has no character set. It is not read as text, where a FLOAT has six digits.
        number="IF(CHARSET({column}) = 'binary', {column} + 0E0, "
        "NULLIF(REGEXP_SUBSTR(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin, "
        f"'^[[:space:]]*{_NUMERAL}[[:space:]]*$'), '') + 0E0)",
        quoting="mysql",
        widens_floats=True,
        is_single="CONCAT({column}) + 0E0 <> {column}",
        escape=_mysql_escape,
        remark="It has been run on MariaDB, but never on MySQL itself, where it needs version 8.",
    ),
    "tsql": SqlDialect(
        "SQL Server",
        text="TRIM(NCHAR(9) + NCHAR(10) + NCHAR(13) + N' ' FROM CAST({column} AS NVARCHAR(4000))) "
        "COLLATE Latin1_General_100_BIN2",
        # TRY_CAST makes 0 of a blank.
        number="CASE WHEN CAST({column} AS NVARCHAR(4000)) <> N'' THEN TRY_CAST({column} AS FLOAT) END",
        quoting="tsql",
        has_been_run=False,
        widens_floats=True,
        text_prefix="N",
        remark="It needs SQL Server 2017 or later.",
    ),
    "oracle": SqlDialect(
        "Oracle",
        text="TRIM(REGEXP_REPLACE(TO_CHAR({column}), '[[:space:]]+', ' '))",
        number="NANVL(CAST({column} AS BINARY_DOUBLE DEFAULT NULL ON CONVERSION ERROR), NULL)",
        quoting="oracle",
        has_been_run=False,
        missing_words=("nan",),  # In Oracle a blank is NULL already, and no text can be compared with it.
        widens_floats=True,
        remark="It needs Oracle 12.2 or later. Column names must match in letter case, and Oracle keeps "
        "unquoted ones in capitals.",
    ),
    "duckdb": SqlDialect(
        "DuckDB",
        text=r"""TRIM(REGEXP_REPLACE(CAST({column} AS TEXT), '\s+', ' ', 'g')) COLLATE "C" """.strip(),
        number=rf"TRY_CAST(REGEXP_EXTRACT(CAST({{column}} AS TEXT), '^\s*({_NUMERAL})\s*$', 1) AS DOUBLE)",
        quoting="duckdb",
        has_booleans=True,
        missing_words=("", "nan"),
    ),
}


def dialect_named(name: str) -> SqlDialect:
    if name not in DIALECTS:
        raise InputError(f"The dialect must be {join_words(list(DIALECTS))}; got “{name}”.", "dialect")
    return DIALECTS[name]
