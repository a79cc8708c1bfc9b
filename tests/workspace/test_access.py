import inspect
from types import SimpleNamespace

import pytest

from iopl.errors import InputError
from iopl.workspace import Database, NotFound, Workspace
from tests.dashboard import save_result
from tests.trials import small_result

ANN, BOB, EVE = "ann@a.example", "bob@a.example", "eve@a.example"


def as_user(user):
    return Workspace(Database(), user)


@pytest.fixture
def anns():
    ann, result = as_user(ANN), small_result()
    analysis = save_result(ann, result)
    variant = ann.add_variant(analysis.id, "Variant", result.policy)
    return SimpleNamespace(
        dataset=analysis.dataset_id, analysis=analysis.id, job=analysis.job.id, variant=variant.id
    )


def calls_on(ids):
    """Every public method that takes an id, found by its signature, so that a new one cannot be missed."""
    result = small_result()
    values = {
        "dataset_id": ids.dataset,
        "analysis_id": ids.analysis,
        "job_id": ids.job,
        "name": "Name",
        "page": "data",
        "choices": {"a": 1},
        "options": {},
        "parameters": {},
        "task": "compare",
        "users": [EVE],
        "what": "Report",
        "attachments": None,
        "table": result.cohort.covariates,
        "result": result,
        **{name: getattr(result, name) for name in ("setup", "settings", "policy")},
    }
    for name, method in inspect.getmembers(Workspace, inspect.isfunction):
        parameters = list(inspect.signature(method).parameters)[1:]
        if name[0] != "_" and "db" not in parameters and any(p.endswith("_id") for p in parameters):
            for item_id in vars(ids).values() if "item_id" in parameters else [None]:
                yield name, [{**values, "item_id": item_id}[parameter] for parameter in parameters]


def test_a_stranger_gets_nothing_and_changes_nothing(anns):
    as_user(ANN).result(anns.analysis)
    eve = as_user(EVE)
    before = eve.database.path.read_bytes()
    calls = list(calls_on(anns))
    assert len({name for name, _ in calls}) >= 22
    for name, arguments in calls:
        if name in ("analyses", "jobs"):
            assert getattr(eve, name)(*arguments) == []
        else:
            with pytest.raises(NotFound):
                getattr(eve, name)(*arguments)
    assert (eve.datasets(), eve.analyses(), eve.jobs("fit")) == ([], [], [])
    assert eve.database.path.read_bytes() == before


def test_what_is_hidden_looks_like_what_is_gone(anns):
    messages = set()
    for analysis_id in (anns.analysis, "0" * 16):
        with pytest.raises(NotFound) as caught:
            as_user(EVE).analysis(analysis_id)
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_a_shared_analysis_can_be_used_but_not_changed(anns):
    ann, bob = as_user(ANN), as_user(BOB)
    private = ann.add_result(anns.dataset, small_result(), "Private")
    ann.share(anns.analysis, [" Bob@A.example "])
    assert [each.id for each in bob.analyses()] == [anns.analysis]
    assert bob.result(anns.analysis).policy == small_result().policy
    assert len(bob.table(anns.dataset)) == 600
    bob.add_variant(anns.analysis, "Bob's", small_result().policy)
    assert [each.name for each in ann.variants(anns.analysis)] == ["Bob's", "Variant"]
    with pytest.raises(NotFound):
        bob.result(private.id)
    for name, arguments in calls_on(anns):
        if name in ("rename", "delete", "share", "shared_with", "stop", "run_again"):
            with pytest.raises(InputError, match="Only its owner"):
                getattr(bob, name)(*arguments)


def test_the_data_s_owner_alone_decides_who_sees_it(anns):
    ann, bob, eve = as_user(ANN), as_user(BOB), as_user(EVE)
    ann.share(anns.dataset, [BOB])
    assert bob.analyses() == []
    bobs = bob.add_result(anns.dataset, small_result(), "Bob's")
    bob.share(bobs.id, [EVE])
    assert (eve.datasets(), eve.analyses()) == ([], [])
    ann.share(anns.dataset, [BOB, EVE])
    assert [each.id for each in eve.analyses()] == [bobs.id]
    ann.share(anns.dataset, [])
    with pytest.raises(NotFound):
        bob.result(bobs.id)


def test_each_user_has_their_own_draft(anns):
    as_user(ANN).share(anns.dataset, [BOB])
    as_user(ANN).save_draft(anns.dataset, "data", {"by": "Ann"})
    as_user(BOB).save_draft(anns.dataset, "data", {"by": "Bob"})
    assert as_user(ANN).draft(anns.dataset, "data") == {"by": "Ann"}


def test_a_mistyped_address_changes_no_share(anns):
    ann = as_user(ANN)
    ann.share(anns.dataset, [BOB])
    with pytest.raises(InputError, match="not an e-mail address"):
        ann.share(anns.dataset, [EVE, "local"])
    assert ann.shared_with(anns.dataset) == [BOB]
