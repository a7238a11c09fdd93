import os
import signal

import pytest
from corpus import games
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

from support.engines import ENGINES  # noqa: E402

HUNG = 240  # seconds; wrong compiled code tends to loop for ever
NO_GAME = "no challenge.bin: it is not ours to ship"

common = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=40, **common)
settings.register_profile("long", max_examples=6000, print_blob=True, **common)
settings.load_profile("quick")

# A background job ignores Ctrl-C, and would pass that on to the commands under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    os.environ["SYNAC_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def watchdog(request):
    is_long = request.config.getoption("hypothesis_profile") == "long"
    if is_long or not hasattr(signal, "SIGALRM"):
        yield
        return
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the test hung"))
    signal.alarm(int(os.environ.get("SYNAC_HUNG", HUNG)))
    yield
    signal.alarm(0)


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture(params=games() or [None], ids=lambda path: path and path.stem)
def game(request):
    """Each copy of the challenge that is at hand."""
    return request.param or pytest.skip(NO_GAME)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty folder, which is also the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def first_game():
    """For what takes long, and would show nothing new in another copy."""
    return games()[0] if games() else pytest.skip(NO_GAME)
