"""Programs that were written against earlier releases keep working, and are told what has moved."""

import sys
from dataclasses import replace
from importlib import import_module
from operator import attrgetter
from types import SimpleNamespace

import grimp
import pytest

from acquisition.sources import FileSource
from controllers.flows.login import login
from models.research.evaluation.people import Person
from tests.support.command import python
from tests.support.data import ROOT
from tests.support.lab import enrol, recording

PACKAGES = ("app", "controllers", "views", "acquisition", "db", "models")
MOVED = {
    old: new
    for package in PACKAGES
    if (ROOT / package / "_released.py").exists()
    for old, new in import_module(f"{package}._released").MOVED.items()
}


def is_live(module):
    path = ROOT / module.replace(".", "/")
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


def test_every_old_path_warns_and_gives_what_is_there_now():
    assert len(MOVED) > 100
    for old in MOVED:
        if not MOVED[old].startswith("."):
            check_old_path(old)


def test_a_renamed_member_is_read_and_set_under_its_old_name():
    with pytest.warns(DeprecationWarning, match="has moved"):
        from models.presence.excuses import Excuse
        from models.presence.likeness import Likeness

        detector = Likeness(None, ())
        detector.doubt = 3.0
        person = replace(Person("one", sittings=(1,)), sittings=(2,))
        assert person.sittings == person.sessions == (2,)
        assert (detector.doubt, detector.cusum, Excuse.FOR_A_WHILE) == (3.0, 3.0, Excuse.NOISE)


def check_old_path(old):
    module, _, name = old.partition(":")
    home, _, renamed = MOVED[old].split()[0].partition(":")
    defined = (
        key for key, value in vars(import_module(home)).items() if getattr(value, "__module__", "") == home
    )
    name = name or next((key for key in defined if key[0] != "_"), "")
    if not is_live(module):
        sys.modules.pop(module, None)
    with pytest.warns(DeprecationWarning, match="has moved"):
        found = attrgetter(name)(import_module(module)) if name else import_module(module)
    assert not name or found is getattr(import_module(home), renamed or name), old


def test_every_module_imports_without_an_old_path_and_starts_nothing():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    live = [name for name in graph.modules if "migrations" not in name]
    if sys.platform != "linux":
        live = sorted(set(live) - {f"app.desktop.{name}" for name in ("bus_lockers", "linux", "x11")})
    script = "import importlib, sys; [importlib.import_module(name) for name in sys.argv[1:]]; print('all')"
    imported = python("-W", "always::DeprecationWarning", "-c", script, *live, check=True)
    assert "has moved" not in imported.stderr
    assert imported.stdout == "all\n"


@pytest.mark.filterwarnings("ignore:.* has moved")
def test_a_program_of_the_first_release_still_logs_in(lab):
    from models.verifiers.prior import Prior

    from controllers.flows.login import log_in

    site = replace(lab.site, prior=Prior.from_json(lab.site.prior.as_json()))
    decisions = [log_in(site, "admin", FileSource(recording(person))).verdict.decision for person in (0, 3)]
    assert decisions == ["accept", "reject"]
    assert lab.template("admin").lacks == frozenset()


def test_a_source_with_only_the_first_releases_members_still_enrols_and_logs_in(lab):
    def own(person):
        source = FileSource(recording(person, 20))
        members = "kind", "channels", "prepare", "next_trial", "fingerprints", "challenge"
        return SimpleNamespace(**{name: getattr(source, name) for name in members})

    enrol(lab.site, "member", own(1))
    decisions = [login.log_in(lab.site, "member", own(person)).verdict.decision for person in (1, 3)]
    assert decisions == ["accept", "reject"]
