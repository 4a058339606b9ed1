from dataclasses import astuple, replace
from datetime import date, datetime, timedelta

import pytest

from controllers.flows.common.shipped import shipped_family
from harness.lab import recording
from models.accounts.account import (
    Account,
    AuditEntry,
    Profile,
    Role,
    Safeguard,
    SessionRecord,
    SiteSize,
    clean_name,
    one_row_an_act,
    search_form,
)
from models.accounts.names import check_new_name
from models.accounts.policy import Method
from models.accounts.site_rates import estimate_site, wilson_interval
from models.accounts.study import Participant, Task, to_be_shared
from models.accounts.tradeoffs import SiteEstimate, SiteFar, TradeOffs
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import InputError
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring.boundaries import DRY_MARGIN, HeadsetKind
from models.scoring.comparer import Comparer
from models.scoring.learning import Origin
from models.scoring.levels import Level
from models.scoring.screening import screen
from models.scoring.template import Session, Template

NOW = datetime(2026, 1, 1)
ADMIN = Account("uid", "admin", "hash", Level.INTERMEDIATE, Role.ADMIN, NOW)


def test_only_an_intact_and_enabled_administrator_is_one():
    changes = {}, {"role": Role.USER}, {"intact": False}, {"disabled": True}
    assert [replace(ADMIN, **change).is_admin for change in changes] == [True, False, False, False]


def test_tries_and_waits_are_counted_down():
    assert [replace(ADMIN, failures=count).tries_left for count in (0, 3, 4, 9)] == [5, 2, 1, 1]
    waits = [replace(ADMIN, locked_until=NOW + timedelta(seconds=left)) for left in (-5, 0.2, 30)]
    assert [account.wait_seconds(NOW) for account in (ADMIN, *waits)] == [0, 0, 1, 30]


def test_which_sessions_count_as_days():
    sessions = [SessionRecord(NOW, str(day), 8, origin) for day, origin in enumerate(Origin)]
    sessions.append(SessionRecord(NOW, "another", 8, Origin.ENROLLED, pad=True))
    profile = Profile(ADMIN, NOW, Level.INTERMEDIATE, None, (), sessions, [], 0, None, False)
    assert [session.origin for session in sessions] == ["enrolled", "added", "learned", "worn", "enrolled"]
    assert (profile.days, profile.days_with_worn, profile.added_days) == (2, 3, 2)
    assert replace(profile, sessions=sessions[:2]).days_with_worn == 2
    assert [SiteSize.with_others(count) for count in (0, 1, 4, 5)] == ["alone", "few", "few", "good"]


def test_the_log_hides_a_beginning_only_where_its_own_end_is_there():
    acts = (
        "a login-accept",
        "b login-start",
        "a login-start",
        "a login-start",
        "a backup",
        "a begin backup",
        "a begin move",
    )
    entries = [
        AuditEntry(number, NOW, *act.split()[:2], "", act.split()[-1]) for number, act in enumerate(acts)
    ]
    assert [entry.number for entry in one_row_an_act(entries)] == [0, 1, 3, 4, 6]


def test_names_are_tidied_found_without_accents_and_told_from_their_twins():
    assert (clean_name(" Ana  Paz "), len(clean_name("x" * 64))) == ("Ana Paz", 64)
    assert (search_form("JOSÉ"), search_form(" Ana  P")) == ("jose", "ana p")
    check_new_name("Анна", ["Anna", "admin"])
    for name, why in (("аdmin", "looks the same"), ("ad\u00admin", "looks the same"), ("\u3164", "blank")):
        with pytest.raises(InputError, match=why):
            check_new_name(name, ["Anna", "admin"])


def test_who_in_a_study_is_due_and_who_is_shared():
    first, second, third = (date(2026, 1, day) for day in (1, 2, 3))
    person = Participant("P1", first, "", {first: [Task.IMAGERY], second: [Task.SITTING]})
    assert [person.is_due(*case) for case in ((first, 2), (second, 2), (third, 1))] == [False, True, False]
    yes, no = (replace(person, sharing=answer) for answer in (True, False))
    assert [to_be_shared(people) for people in ([person], [person, no], [person, yes, no])] == [
        [],
        [],
        [yes],
    ]


def test_the_figures_shown_are_those_of_the_situation_and_a_sites_own_take_thirty_logins():
    rates = dict.fromkeys(Level, (0.01, 0.2, 0.03, 0.1))
    table = TradeOffs({"calibrated few two-days": rates, "classic any one-day": rates})
    far, tally = SiteFar(1, 50, (0, 1)), {Level.REDUCED: (29, 3), Level.MAXIMUM: (30, 3)}
    estimate = SiteEstimate((), False, levels={Level.MAXIMUM: far})
    shown = table.at(Method.CALIBRATED, SiteSize.FEW, 2, tally, estimate)
    assert astuple(shown[Level.REDUCED]) == ((0.01, 0.03), (0.1, 0.2), 0, 0, None)
    assert (shown[Level.MAXIMUM].site_logins, shown[Level.MAXIMUM].site_far.rate) == (30, 0.02)
    assert table.at(Method.CLASSIC, SiteSize.FEW, 1, tally, estimate)[Level.MAXIMUM].site_far is None


def test_wilsons_interval():
    assert wilson_interval(0.1, 100) == pytest.approx((0.0552, 0.1744), abs=1e-4)
    assert (wilson_interval(0, 10)[0], wilson_interval(1, 10)[1]) == pytest.approx((0, 1))


def test_a_new_account_requires_nothing_more_until_it_is_asked_to():
    for asked in Safeguard:
        assert [one for one in Safeguard if getattr(ADMIN.requiring(asked), one.field)] == [asked]


def test_a_site_counts_its_users_attempts_at_each_other_and_leaves_a_second_account_out(monkeypatch):
    def template(person, seed):
        made = recording(person, 16, seed).trials()
        return Template(DEFAULT_MONTAGE, (Session("day", tuple(map(screen, made))),))

    users = [template(person, seed) for seed, person in enumerate((0, 1, 3, 0))]
    comparer = Comparer(shipped_family().model())
    found = estimate_site(comparer, DEFAULT_MONTAGE, users, HeadsetKind.DRY)
    assert (found.users, found.alike, found.unmeasured, found.tightening) == (3, 1, False, DRY_MARGIN)
    assert found.levels[Level.MAXIMUM] == SiteFar(0, 12, wilson_interval(0, 3))
    assert estimate_site(comparer, DEFAULT_MONTAGE, users[:2], HeadsetKind.DRY).levels == {}
    monkeypatch.setattr(DefaultVerifier, "boundary", lambda verifier, level: -50)
    assert estimate_site(comparer, DEFAULT_MONTAGE, users, HeadsetKind.DRY).levels[Level.MAXIMUM] == SiteFar(
        12, 12, wilson_interval(1, 3)
    )
