"""The Compare page's table on ACTG 175, run as the paper does: raw gains, and rules of any length."""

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
    parameters = {"any_conditions": True, "smoothed": False}
    comparison = from_plain(compare(result, parameters, stages_to_stderr()), Comparison)
    entries = [own_entry(result), *comparison.entries]
    values = values_table(entries, result)
    publish(
        "comparators",
        f"{table(list(values), values.to_numpy().tolist())}\n\n"
        f"{headline(entries, result)} “This analysis” has the default settings. The other rows are "
        "fitted to raw gains, and IOPL's may have any number of conditions, as in the paper.",
    )


if __name__ == "__main__":
    main()
