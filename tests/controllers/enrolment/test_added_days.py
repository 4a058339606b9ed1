"""A refused recording that its owner adds with the password, and sessions one by one."""

from dataclasses import replace

import pytest

from acquisition.sources import FileSource
from app.demo import simulated_recording
from controllers.flows.enrolment.added_days import add_day
from harness.lab import DAY, NEW_PASSWORD, PASSWORD, Unlike, log_in, recording
from harness.writers import save
from models.accounts.account import Safeguard
from models.accounts.policy import OFFER_SECONDS
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import InputError, NotPermittedError, StaleProofError
from models.scoring.template import CONFIRMATIONS, PROVISIONAL_SHARE


def refused(lab, person):
    """Whatever its fit, which the tests of noise look at."""
    return replace(log_in(lab.site, "admin", FileSource(recording(person))).unrecognised, noisy=False)


def unlike_file(path, noisy=False):
    return save(simulated_recording(Unlike(noisy), DEFAULT_MONTAGE, 8), path)


def origins(eegauth, password=PASSWORD):
    rows = eegauth("account", "sessions", "admin", "--json", passwords=[password]).json
    return [(row["origin"], row["provisional"]) for row in rows if row["origin"] != "learned"]


def test_it_is_marked_counts_less_and_is_not_borne_out_by_the_owner_or_the_stranger(lab, eegauth):
    missed = refused(lab, 3)
    add_day(lab.site, lab.proof("admin"), missed)
    (_, enrolled), (_, added) = lab.template("admin").days
    assert added == pytest.approx(PROVISIONAL_SHARE * enrolled)
    assert "provisional" in lab.audit("add-day")[0].detail
    for _ in range(CONFIRMATIONS):
        lab.wait(DAY)
        lab.log_in("admin", 3)
        assert lab.log_in("admin", 0).decision == "accept"
    assert origins(eegauth) == [("enrolled", False), ("added", True)]


def test_the_owners_own_day_is_borne_out_by_logins_on_other_days(lab, eegauth):
    missed = refused(lab, 3)
    own = lab.template("admin").trials[:8]
    add_day(lab.site, lab.proof("admin"), replace(missed, trials=tuple(own)))
    for _ in range(CONFIRMATIONS):
        assert origins(eegauth)[1] == ("added", True)
        lab.wait(DAY)
        lab.log_in("admin", 0)
        lab.log_in("admin", 0)
    assert origins(eegauth)[1] == ("added", False)
    assert lab.audit("confirm-day")


def test_the_offer_is_its_own_accounts_alone_and_lapses(lab):
    lab.enrol("member", 1)
    lab.wait(0)
    missed = refused(lab, 3)
    with pytest.raises(NotPermittedError, match="not made for this account"):
        add_day(lab.site, lab.proof("member"), missed)
    lab.wait(OFFER_SECONDS + 1)
    with pytest.raises(NotPermittedError, match="too old"):
        add_day(lab.site, lab.proof("admin"), missed)
    lab.make_codes()
    lab.own("admin").require(Safeguard.PASSWORD, True)
    assert log_in(lab.site, "admin", FileSource(recording(3)), PASSWORD).unrecognised is None


def test_only_its_owners_prompt_password_keeps_the_offer_open_and_adding_takes_a_fresh_one(lab):
    lab.enrol("member", 1)
    lab.wait(0)
    missed, prompt, someone_elses = refused(lab, 3), lab.proof("admin"), lab.proof("member")
    lab.wait(200)
    for claim in (lab.proof("admin"), someone_elses):
        with pytest.raises(NotPermittedError):
            add_day(lab.site, lab.proof("admin"), missed, claim)
    with pytest.raises(StaleProofError):
        add_day(lab.site, prompt, missed, prompt)
    assert add_day(lab.site, lab.proof("admin"), missed, prompt).days == 2


def test_a_recording_that_matches_another_account_is_refused(lab):
    lab.enrol("member", 1)
    missed = refused(lab, 1)
    with pytest.raises(NotPermittedError, match="another account"):
        add_day(lab.site, lab.proof("admin"), missed)
    assert len(lab.template("admin").sessions) == 1


def test_the_terminal_warns_and_a_wrong_password_is_no_lock(lab, eegauth, tmp_path):
    def verify(password, status):
        file = unlike_file(tmp_path / "a.mat")
        return eegauth(
            "verify", "admin", "--from", file, "--add-day", "--json", passwords=[password], expect=status
        )

    wrong, right = verify("a wrong guess", 4), verify(PASSWORD, 1)
    assert [(r.json["decision"], r.json["day_added"]) for r in (wrong, right)] == [
        ("reject", False),
        ("reject", True),
    ]
    assert "Whoever wore it could sign in as you" in right.err
    assert "account admin" in right.err
    assert "2 days" in right.err
    assert lab.own("admin").profile().days == 2


@pytest.mark.parametrize("by", ["number", "administrator", "change", "reset"])
def test_it_can_be_removed(lab, eegauth, by):
    missed = refused(lab, 3)
    add_day(lab.site, lab.proof("admin"), missed)
    if by == "number":
        eegauth.account("sessions", "admin", "--remove", 1, expect=2)
        eegauth.account("sessions", "admin", "--remove", 2)
    elif by == "administrator":
        eegauth.as_admin("admin", "sessions", "admin", "--remove", 2)
    elif by == "change":
        kept = eegauth("account", "password", "admin", passwords=[PASSWORD, NEW_PASSWORD])
        assert "--remove-added-days" in kept.err
        assert len(origins(eegauth, NEW_PASSWORD)) == 2
        eegauth("account", "password", "admin", "--remove-added-days", passwords=[NEW_PASSWORD, PASSWORD])
    else:
        eegauth.as_admin("admin", "reset-password", "admin", "--remove-added-days", then=[PASSWORD])
    assert origins(eegauth) == [("enrolled", False)]
    assert lab.audit("remove-session")
    assert [lab.log_in("admin", person).decision for person in (3, 0)] == ["reject", "accept"]


def test_neither_the_flow_nor_the_terminal_adds_a_noisy_recording(lab, eegauth, tmp_path):
    file = unlike_file(tmp_path / "noisy.mat", noisy=True)
    told = eegauth("verify", "admin", "--from", file, "--add-day", "--json", passwords=[PASSWORD], expect=1)
    assert told.json["day_added"] is False
    assert "noisier than your enrolled days" in told.err
    source = FileSource(simulated_recording(Unlike(noisy=True), DEFAULT_MONTAGE, 8))
    missed = log_in(lab.site, "admin", source).unrecognised
    with pytest.raises(InputError, match="noisier"):
        add_day(lab.site, lab.proof("admin"), missed)
    assert len(lab.template("admin").sessions) == 1


def test_without_a_terminal_an_unlike_session_is_added_only_anyway(lab, eegauth, tmp_path):
    file = save(recording(3, 20), tmp_path / "unlike.mat")
    for options in (["--add"], ["--add", "--same-person"]):
        assert "--anyway" in eegauth.enroll("admin", file, options=options, expect=4).err
    assert len(lab.template("admin").sessions) == 1
    eegauth.enroll("admin", file, options=["--add", "--anyway"])
    assert len(lab.template("admin").sessions) == 2
    assert lab.audit("unlike-day")
