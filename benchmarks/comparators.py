"""The table of values on ACTG 175 in docs/comparators.md."""

from time import perf_counter

from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.analysis import run
from iopl.cli.output import stages_to_stderr
from iopl.codec import from_plain
from iopl.cohort.actg import paper_setup
from iopl.cohort.variables import Variables
from iopl.experiments.comparison.findings import headline, values_table
from iopl.experiments.comparison.run import Comparison, compare, own_entry
from iopl.io import read_table
from iopl.settings import Settings


def main() -> None:
    trial = read_table(shared_folder() / "data" / "ACTG175.txt")
    result = run(trial, paper_setup(Variables(trial)), Settings())
    started = perf_counter()
    comparison = from_plain(compare(result, {"any_conditions": True}, stages_to_stderr()), Comparison)
    seconds = perf_counter() - started
    entries = [own_entry(result), *comparison.entries]
    values = values_table(entries, result)
    publish(
        "comparators.md",
        f"{table(list(values), values.to_numpy().tolist())}\n\n"
        f"{headline(entries, result)} The comparison took {seconds:.0f} s.",
    )


if __name__ == "__main__":
    main()
