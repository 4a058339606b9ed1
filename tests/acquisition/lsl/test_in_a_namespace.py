"""An outlet listens on every interface, so LSL's tests run in a network namespace that has only loopback."""

import os
import shutil
import sys

import pytest

from harness.command import finished


@pytest.fixture(scope="module")
def isolated():
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("a network namespace takes unshare and ip")
    for flags in ("-n", "-rn"):
        command = ["unshare", flags, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        if finished(*command, "true").returncode == 0:
            return command
    return pytest.skip("this user may not make a network namespace")


@pytest.mark.parametrize("part", ["streams", "logins"])
def test_lsl(isolated, data, screen, part):
    inner = sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"tests/acquisition/lsl/{part}.py"
    result = finished(*isolated, *inner, env=os.environ | {"EEGAUTH_TEST_SCREEN": os.environ["DISPLAY"]})
    assert result.returncode == 0, result.stdout[-8000:]
    assert "skipped" not in result.stdout, result.stdout[-8000:]
