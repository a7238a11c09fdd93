import gc
import os
import signal
from collections import defaultdict
from itertools import count

import pytest
from corpus import games
from hypothesis import HealthCheck, Phase, settings

pytest.register_assert_rewrite("support")

from support.engines import ENGINES  # noqa: E402
from support.examples import FEWEST  # noqa: E402

HUNG = 240  # seconds; wrong compiled code tends to loop for ever

common = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=18, **common)
settings.register_profile("long", max_examples=6000, print_blob=True, **common)
# For mutants, where any failure will do.
settings.register_profile(
    "unshrunk", settings.get_profile("quick"), phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("quick")

# A background job ignores Ctrl-C, and would pass that on to the commands under test.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Containers often set these. The commands under test must buffer as usual, and the
# hundreds of them should not each compile synac's source anew.
os.environ.pop("PYTHONUNBUFFERED", None)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(50_000)  # the default spends a good part of the run on collecting


def pytest_addoption(parser):
    text = "write the golden files anew, in place of comparing with them"
    parser.addoption("--refresh", action="store_true", help=text)
    text = "run every case of the tests that are marked `sampled`"
    parser.addoption("--all-cases", action="store_true", help=text)


def is_long(config):
    return config.getoption("hypothesis_profile") == "long"


def pytest_collection_modifyitems(config, items):
    """Of a test that is marked `sampled(n)`, the quick mode runs every nth case."""
    cases = defaultdict(count)

    def is_wanted(item):
        mark = item.get_closest_marker("sampled")
        return not mark or next(cases[item.function]) % mark.args[0] == 0

    for item in items:
        own = getattr(item.function, "_hypothesis_internal_use_settings", settings())
        assert own.max_examples >= FEWEST, item.nodeid
    if not (is_long(config) or config.getoption("all_cases")):
        wanted = {item: is_wanted(item) for item in items}
        config.hook.pytest_deselected(items=[i for i in items if not wanted[i]])
        items[:] = filter(wanted.get, items)


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    os.environ["SYNAC_CACHE"] = str(tmp_path_factory.mktemp("cache"))


class Hung(BaseException):
    """Hypothesis would catch an ordinary failure, and run the endless case again."""


def give_up(*_):
    raise Hung("the test hung")


@pytest.fixture(autouse=True)
def watchdog(request):
    if is_long(request.config) or not hasattr(signal, "SIGALRM"):
        yield
        return
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(int(os.environ.get("SYNAC_HUNG", HUNG)))
    yield
    signal.alarm(0)


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture(params=games() or [None], ids=lambda path: path and path.stem)
def game(request):
    """Each copy of the challenge that is at hand."""
    return request.param or pytest.skip("no challenge.bin: it is not ours to ship")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty folder, which is also the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
