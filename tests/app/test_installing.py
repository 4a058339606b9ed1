import csv
import json
import os
import re
import shutil
import sys
import tomllib

import pytest

import run as launcher
from harness.command import finished
from harness.data import ROOT, examples


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "DISPLAY")}
    result = finished(*command, cwd=cwd, env=environment)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def the_manuals_example_gives_the_commands_eer(tools, folder):
    run(tools / "python", "-m", "pip", "install", "pyriemann", cwd=folder)
    saving = """
import pathlib
for name, sessions in people.items():
    pathlib.Path("set", name).mkdir(parents=True)
    for day, epochs in enumerate(sessions):
        epochs.save(f"set/{name}/day{day}-epo.fif", fmt="double", verbose="error")
assert pathlib.Path(eegauth.__file__).with_name("py.typed").exists()
from controllers.workstation.manual import write_manual
assert "Your first login" in (write_manual(pathlib.Path("manual").absolute()) / "use.html").read_text("utf-8")
print(result.eer, len(result.compared), result.attempts.score[0])
"""
    (folder / "example.py").write_text(examples("library.md")[0] + saving, encoding="utf-8")
    eer, compared, score = run(tools / "python", "example.py", cwd=folder).splitlines()[-1].split()
    options = "--protocol", "leave-one-out", "--json", "--scores", "scores.csv"
    assert json.loads(run(tools / "eegauth", "evaluate", "set", *options, cwd=folder))["eer"] == float(eer)
    first = next(csv.DictReader((folder / "scores.csv").read_text().splitlines()))
    assert (float(first["score"]), compared) == (pytest.approx(float(score)), "1")


@pytest.mark.slow
def test_the_demo_passes_from_a_wheel_and_from_a_git_url(tmp_path, home):
    if not os.environ.get("EEGAUTH_NO_SKIPS"):
        pytest.skip("it downloads every dependency, so only .ci/run asks for it")
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    source, tools = tmp_path / "source", tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "."],
    ):
        run("git", *arguments, cwd=source)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, source, cwd=tmp_path)
    run(sys.executable, "-m", "venv", tools.parent, cwd=tmp_path)
    # The second run has no --headless, and no display either.
    for package, flags in ((next(tmp_path.glob("*.whl")), ["--headless"]), (f"git+{source.as_uri()}", [])):
        run(tools / "python", "-m", "pip", "install", package, cwd=tmp_path)
        output = run(
            tools / "eegauth", "demo", *(flags if sys.platform == "linux" else ["--headless"]), cwd=tmp_path
        )
        assert "SIMULATED" in output
        assert output.index("ACCEPT") < output.index("REJECT")
        spanish = "from views.i18n import *; set_language('es'); assert tr('Back') == 'Atrás'"
        run(tools / "python", "-c", spanish, cwd=tmp_path)
        if flags:
            the_manuals_example_gives_the_commands_eer(tools, tmp_path)
        run(tools / "python", "-m", "pip", "uninstall", "--yes", "eegauth", cwd=tmp_path)
    assert not home.exists()


@pytest.mark.slow
def test_a_failed_install_shows_what_pip_said(tmp_path):
    with pytest.raises(SystemExit, match="No matching distribution found for absent-package"):
        launcher.install(tmp_path / "venv", ["--no-index", "absent-package"])


def test_the_citation_and_the_changelog_name_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {version.rpartition('.')[0]}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_every_declared_minimum_is_pinned_for_its_test():
    pins = launcher.lowest_versions()
    assert "mne==1.11" in pins
    assert all(re.fullmatch(r"[\w-]+==[\d.]+(; sys_platform [^<>]+)?", pin) for pin in pins)
    # Without its marker, pip would try to build it on Linux.
    assert "pyobjc-framework-Quartz==10.3; sys_platform == 'darwin'" in pins
