"""The open analysis's data set, as a report names it."""

from typing import Any

from iopl.report.trial_source import TrialSource, slug, trial_name
from iopl.ui import session
from iopl.ui.components import policy_in_view
from iopl.ui.components.sections import FileLabel
from iopl.workspace import Analysis, Workspace


def open_source(*, with_options: bool = False) -> TrialSource:
    return source_of(session.workspace(), policy_in_view.finished_analysis(), with_options=with_options)


def file_stem() -> str:
    """What the names of the open analysis's files begin with."""
    filters = [slug(each.words) for each in policy_in_view.current_result().question.filters]
    return "-".join([open_source().stem, *filters[:2]])


def file_label() -> FileLabel:
    return FileLabel(file_stem(), policy_in_view.current_result().question.text)


def source_of(workspace: Workspace, analysis: Analysis, *, with_options: bool) -> TrialSource:
    """`with_options` adds how the files were read and joined, which loads them."""
    dataset = workspace.dataset(analysis.dataset_id)
    is_example = dataset.example is not None
    name = dataset.name
    if dataset.name == dataset.file_name and not is_example:
        name = trial_name(dataset.name, dataset.options.get("table"))
    return TrialSource(
        name,
        "" if is_example else dataset.file_name,
        {**dataset.options, **_joins(workspace, dataset.id)} if with_options else {},
        simulated=is_example or workspace.result(analysis.id).cohort.simulated,
        analysed=analysis.created.astimezone().date(),
    )


def _joins(workspace: Workspace, dataset_id: str) -> dict[str, Any]:
    attachments = workspace.attachments(dataset_id)
    tables = [each for each in attachments if not each.labels_only]
    options = {
        "join": list(dict.fromkeys(each.name for each in tables if each.content)),
        "join_table": [each.options.table for each in tables if each.options.table],
        "labels": [each.name for each in attachments if each.labels_only],
    }
    for name in ("patient_id", "join_id", "leading_zeros"):
        options[name] = next(filter(None, (getattr(each, name) for each in tables)), [])
    return options
