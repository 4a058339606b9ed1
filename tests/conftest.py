import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests run side by side already. test_parallel.py starts workers of its own.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"
# No test shows, probes or locks a display that it did not start.
for name in ("DISPLAY", "WAYLAND_DISPLAY", "XDG_CURRENT_DESKTOP"):
    os.environ.pop(name, None)
# The LSL tests run inside another test, and use the screen that it started.
if OUTER_SCREEN := os.environ.get("EEGAUTH_TEST_SCREEN"):
    os.environ["DISPLAY"] = OUTER_SCREEN

import sys
from contextlib import ExitStack
from functools import cache
from itertools import count
from random import Random

import pytest

pytest.register_assert_rewrite("harness")

from argon2 import PasswordHasher
from hypothesis import settings

from acquisition.emulator import HAS_PSEUDO_TERMINALS
from acquisition.wearers import SimulatedPerson
from controllers.workstation.desktop.system import this_system
from controllers.workstation.workstation import Workstation
from harness.command import Command
from harness.data import DATA
from harness.desktop import RealScreenSaver
from harness.faulty_cyton import FaultyCyton
from harness.guards import end_guards
from harness.lab import Lab
from harness.servers import MYSQLD, MariaDb, MySql, VirtualScreen, installed
from views.i18n import set_language

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
DRAWING_MODULES = (
    "acquisition.pad",
    "acquisition.recorder",
    "controllers.flows.login.imagery_judge",
    "controllers.flows.enrolment.recording",
)


SLOW_FIXTURES = {"data", "screen", "posix", "server_class", "server"}
SERVERS = ("mariadb", "mysql")
NO_DATA = "the real recordings are absent; set EEGAUTH_DATA"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames) or any(name in item.name for name in SERVERS):
            item.add_marker("slow")
        # Where no window can be opened, it waits for `--all` with the other slow tests.
        if "screen" in item.fixturenames and sys.platform == "linux" and not installed("Xvfb"):
            item.own_markers[:] = [marker for marker in item.own_markers if marker.name != "essential"]
    # Each worker begins with an equal run of the list, so this gives each one long test to start on.
    longest = [item for item in items if item.get_closest_marker("longest")]
    share = len(items) // int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)) + 1
    items[:] = [item for item in items if item not in longest]
    for number, item in enumerate(longest):
        items.insert(number * share % (len(items) + 1), item)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    # A clone without the recordings may skip what needs them, and nothing else.
    if report.skipped and os.environ.get("EEGAUTH_NO_SKIPS") and NO_DATA not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"No skip is allowed here: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test ever sees the real data folder, database or language."""
    monkeypatch.setenv("EEGAUTH_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "roaming"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path.parent))
    monkeypatch.setenv("LANGUAGE", "en")
    set_language("en")  # An earlier test's window may have left another.
    monkeypatch.delenv("EEGAUTH_DB", raising=False)
    monkeypatch.setattr("harness.lab.seeds", count(1))
    yield tmp_path / "home"
    end_guards(tmp_path / "home")


@pytest.fixture(autouse=True)
def no_real_desktop(tmp_path, monkeypatch):
    """No test can lock a desktop that it did not start."""
    for bus in ("SESSION", "SYSTEM"):
        monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", f"unix:path={tmp_path / 'no-bus'}")
    if sys.platform != "linux":
        monkeypatch.setattr(this_system(), "ways", list)


@pytest.fixture
def screen_saver(screen, home, monkeypatch):
    if sys.platform != "linux":
        pytest.skip("it locks a Linux desktop of its own")
    if not (installed("Xvfb") and installed("dbus-daemon") and installed("mate-screensaver")):
        pytest.skip("Xvfb, dbus-daemon or mate-screensaver is not installed")
    with RealScreenSaver(monkeypatch) as saver:
        yield saver
        end_guards(home)


@pytest.fixture(autouse=True)
def repeatable_draws(monkeypatch):
    """Cues and flashes come in the same order in every run. EEGAUTH_TEST_SEED tries another."""
    random = Random(os.environ.get("EEGAUTH_TEST_SEED", "0"))
    for module in DRAWING_MODULES:
        monkeypatch.setattr(f"{module}.SystemRandom", lambda: random)


@pytest.fixture(autouse=True)
def cheap_hashes(request, monkeypatch):
    """Argon2 is slow on purpose, and a hash carries its own cost. test_access.py holds the real one."""
    if not request.node.get_closest_marker("real_hashes"):
        monkeypatch.setattr("controllers.flows.common.passwords._hasher", PasswordHasher(1, 8, 1))


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


@pytest.fixture(scope="session")
def screen():
    pytest.importorskip("tkinter", reason="this Python has no Tk")
    if OUTER_SCREEN:
        return
    if installed("Xvfb"):
        VirtualScreen()
    elif sys.platform == "linux":
        pytest.skip("Xvfb is not installed")


@pytest.fixture(scope="session")
def posix():
    if not HAS_PSEUDO_TERMINALS:
        pytest.skip("this system has no pseudo-terminals or signals")


def _server_class(name):
    if name == "mysql" and not MYSQLD.exists():
        pytest.skip("MySQL is not installed; set EEGAUTH_MYSQLD, or see .ci/run")
    if name == "mariadb" and not (installed("mariadbd") and installed("mariadb-install-db")):
        pytest.skip("the MariaDB server is not installed")
    return MySql if name == "mysql" else MariaDb


@pytest.fixture(params=SERVERS)
def server_class(request):
    return _server_class(request.param)


@pytest.fixture(scope="session")
def running():
    """The one shared server of a kind, started when it is first asked for."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(_server_class(name)()))


@pytest.fixture(params=SERVERS)
def server(request, running):
    return running(request.param)


@pytest.fixture
def on_server(server, monkeypatch):
    monkeypatch.setenv("EEGAUTH_DB", server.new_database())


@pytest.fixture(params=["sqlite", *SERVERS])
def on_every_database(request, running, monkeypatch):
    if request.param != "sqlite":
        monkeypatch.setenv("EEGAUTH_DB", running(request.param).new_database())


@pytest.fixture
def lab():
    """A site whose administrator, `admin`, is simulated person 0. Ask for a database fixture before this."""
    with Lab(Workstation()) as lab:
        yield lab


@pytest.fixture
def eegauth(capsys, monkeypatch):
    return Command(capsys, monkeypatch)


@pytest.fixture
def cyton(eegauth, posix):
    """An emulator on this workstation's port, worn by the administrator."""
    with FaultyCyton(SimulatedPerson(0), 10) as emulator:
        eegauth("config", "set", "port", emulator.port)
        yield emulator
