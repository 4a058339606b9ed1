"""An outlet listens on every interface, so LSL's tests run in a network namespace that has only loopback."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT


@pytest.fixture(scope="module")
def isolated():
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("a network namespace takes unshare and ip")
    for flags in ("-n", "-rn"):
        command = ["unshare", flags, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        if subprocess.run([*command, "true"], capture_output=True, timeout=1200).returncode == 0:
            return command
    return pytest.skip("this user may not make a network namespace")


@pytest.mark.parametrize("part", ["streams", "logins"])
def test_lsl(isolated, data, screen, part):
    pytest_command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        f"tests/acquisition/lsl/{part}.py",
    ]
    with_screen = os.environ | {"EEGAUTH_TEST_SCREEN": os.environ["DISPLAY"]}
    result = subprocess.run(
        [*isolated, *pytest_command], cwd=ROOT, env=with_screen, capture_output=True, text=True, timeout=1200
    )
    assert result.returncode == 0, result.stdout[-8000:]
    assert "skipped" not in result.stdout, result.stdout[-8000:]
