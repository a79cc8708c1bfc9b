import pytest

from iopl.report import raster
from tests.combinations.cases import CASES

pytest.register_assert_rewrite(*(f"tests.combinations.{name}" for name in ("claims", "journey", "screen")))


@pytest.fixture(
    scope="session",
    params=[pytest.param(case, id=str(case), marks=pytest.mark.xdist_group(str(case))) for case in CASES],
)
def case(request):
    return request.param


@pytest.fixture(scope="session")
def _journey(case, tmp_path_factory):
    from tests.combinations.journey import Journey

    return Journey(case, tmp_path_factory.mktemp("journey"))


@pytest.fixture
def journey(_journey, private_home, monkeypatch):
    """A case's checks share its workspace, so none may change what another reads."""
    monkeypatch.setenv("IOPL_HOME", str(_journey.folder / "home"))
    # Worker processes would take longer to start than these small trials take to fit.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    # A report's PNGs would take a quarter of the time here. tests/report/ has them.
    monkeypatch.setattr(raster, "png", lambda svg: None)
    return _journey
