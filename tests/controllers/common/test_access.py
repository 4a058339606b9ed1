import pytest

from acquisition.sources import FileSource
from controllers.flows.admin.administration import Administration
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common import access, passwords
from controllers.flows.enrolment.enrolment import Enrolment, Sponsor, found_site
from controllers.flows.enrolment.identification import identify_wearer
from db.audit import AuditFilter
from harness.lab import NEW_PASSWORD, PASSWORD, applicant, log_in, recording
from models.accounts.account import Role, Safeguard
from models.accounts.refusals import FREE_BAD_SIGNALS
from models.errors import (
    CancelledError,
    EegRequiredError,
    InputError,
    LockedError,
    NotPermittedError,
    StaleProofError,
)
from models.scoring.levels import Level


def flat():
    signal = recording(0)
    signal.samples[:] = 0
    return signal


def test_eeg_and_password_failures_share_a_wait_that_doubles(on_every_database, lab):
    lab.wait(0)
    for _ in range(2):
        assert lab.log_in("admin", 3).wait_seconds == 0
        with pytest.raises(NotPermittedError, match="wrong"):
            access.sign_in_with_password(lab.site, "admin", "not it")
    lab.wait(3600)
    for wait in (30, 60, 120):
        assert lab.log_in("admin", 3).wait_seconds == wait
        lab.wait(wait - 1)
        assert lab.log_in("admin", 0).decision == "locked"
        with pytest.raises(LockedError):
            access.sign_in_with_password(lab.site, "admin", PASSWORD)
        lab.wait(3600)  # Or the workstation would pause, which test_visits.py is about.
    assert lab.log_in("admin", 0).decision == "accept"
    assert lab.site.account("admin").failures == 0


def test_a_bad_signal_is_no_failure_until_retries_run_out(lab):
    lab.guess("admin", 4)
    for _ in range(FREE_BAD_SIGNALS):
        verdict = lab.log_in("admin", flat())
        assert (verdict.decision, verdict.wait_seconds, lab.site.account("admin").failures) == ("retry", 0, 4)
    assert lab.log_in("admin", flat()).wait_seconds == 30


@pytest.mark.parametrize(("after", "failures"), [(1, 0), (2, 1)])
def test_cancelling_is_free_only_before_the_first_look(lab, after, failures):
    class Quitter(FileSource):
        def next_trial(self, prompt):
            if prompt.number > after:
                raise CancelledError
            return super().next_trial(prompt)

    assert log_in(lab.site, "admin", Quitter(recording(3))).verdict.reason == "cancelled"
    assert lab.site.account("admin").failures == failures


def test_a_short_file_earns_no_free_guess(lab):
    assert lab.log_in("admin", recording(3, trials=6)).reason == "too_few_trials"
    assert lab.site.account("admin").failures == 1


@pytest.mark.parametrize(
    "password", ["", "x7#kQ2!", "password123", "aaaaaaaaaaaa", "qwertyuiop12", "labmanager12", "x" * 2000]
)
def test_weak_passwords_are_refused(password):
    with pytest.raises(InputError):
        passwords.hash_password(password, "labmanager")


@pytest.mark.real_hashes
def test_a_password_gets_rfc_9106s_cost_and_is_the_same_however_its_accents_are_composed():
    hashed = passwords.hash_password("caf\u00e9 tigre nube", "x")
    assert hashed.startswith("$argon2id$v=19$m=65536,t=3,p=4$")
    assert passwords.is_right("cafe\u0301 tigre nube", hashed)


def test_changes_need_a_fresh_proof(lab):
    lab.enrol("member", 1)
    proof, admin = lab.proof("member"), lab.admin
    own = OwnAccount(lab.site, proof)
    lab.wait(200)
    for change in (
        lambda: own.set_level(Level.REDUCED),
        lambda: own.change_password(NEW_PASSWORD),
        lambda: own.require(Safeguard.PASSWORD, False),
        lambda: Enrolment(lab.site, proof),
        lambda: admin.delete("member"),
        own.export,
        own.delete,
    ):
        with pytest.raises(StaleProofError):
            change()
    OwnAccount(lab.site, access.renew(lab.site, proof, PASSWORD)).set_level(Level.MAXIMUM)
    assert own.profile().level is Level.MAXIMUM


def test_every_administrative_act_needs_an_administrator(lab, tmp_path):
    lab.enrol("member", 1)
    member = lab.proof("member")
    acts = {
        **dict.fromkeys(("accounts", "policy", "check_audit", "rotate_key"), ()),
        **dict.fromkeys(("profile", "unlock", "require_enrolment", "clear_pin", "delete"), ("admin",)),
        "facts": ("admin",),
        "remove_session": ("admin", "any"),
        "export_audit": (tmp_path / "out", AuditFilter()),
        **dict.fromkeys(("back_up", "export_key"), (tmp_path / "out",)),
        "audit": (AuditFilter(),),
        **dict.fromkeys(("set_policy", "effect_of_policy"), ("file-login", "off")),
        "set_disabled": ("admin", True),
        "reset_password": ("admin", NEW_PASSWORD),
        "set_role": ("member", Role.ADMIN),
        "copy_to": (lab.workstation.site(f"sqlite:///{tmp_path}/out").store,),
    }
    assert set(acts) == {name for name in vars(Administration) if not name.startswith("_")}
    for name, arguments in acts.items():
        with pytest.raises(NotPermittedError, match="needs an administrator"):
            getattr(Administration(lab.site, member), name)(*arguments)
    for act in (
        lambda: identify_wearer(lab.site, member, FileSource(recording(0))),
        lambda: Sponsor.of(lab.site, member),
        lambda: Enrolment(lab.site, applicant("friend"), sponsor=Sponsor(member)),
        lambda: found_site(lab.site, applicant("usurper")),
    ):
        with pytest.raises(NotPermittedError):
            act()
    assert not (tmp_path / "out").exists()


def test_the_last_administrator_stays(lab):
    lab.enrol("member", 1)
    admin = lab.admin
    for removal in (
        lambda: admin.delete("admin"),
        lambda: admin.set_disabled("admin", True),
        lambda: admin.set_role("admin", Role.USER),
    ):
        with pytest.raises(NotPermittedError, match="last administrator"):
            removal()
    admin.set_role("member", Role.ADMIN)
    admin.set_role("admin", Role.USER)
    with pytest.raises(NotPermittedError):
        admin.accounts()


def test_disabling_and_a_new_password_end_what_is_open(lab):
    lab.enrol("member", 1)
    own = lab.own("member")
    lab.admin.set_disabled("member", True)
    for act in (own.profile, lambda: lab.log_in("member", 1)):
        with pytest.raises(NotPermittedError, match="disabled"):
            act()
    lab.admin.set_disabled("member", False)
    lab.admin.reset_password("member", NEW_PASSWORD)
    with pytest.raises(NotPermittedError, match="Sign in again"):
        own.profile()


def test_an_account_can_need_both_password_and_eeg(lab):
    lab.make_codes()
    lab.own("admin").require(Safeguard.PASSWORD, True)
    with pytest.raises(EegRequiredError):
        access.sign_in_with_password(lab.site, "admin", PASSWORD)
    for nothing in (None, ""):
        with pytest.raises(InputError, match="password as well"):
            lab.log_in("admin", 0, nothing)
    assert lab.site.account("admin").failures == 0
    verdicts = [
        lab.log_in("admin", person, password)
        for person, password in ((0, "no"), (3, PASSWORD), (0, PASSWORD))
    ]
    assert [verdict.reason for verdict in verdicts] == ["wrong_password", "no_match", "match"]


def test_site_policy_binds_levels_and_enrolment(lab):
    lab.admin.set_policy("lowest-level", "maximum")
    assert lab.log_in("admin", 0).boundary == pytest.approx(3.09, abs=0.01)
    with pytest.raises(NotPermittedError, match="lowest level"):
        lab.own("admin").set_level(Level.REDUCED)
    lab.admin.set_policy("self-enrolment", "off")
    with pytest.raises(NotPermittedError, match="Self-enrolment"):
        lab.enrol("member", 1)
    sponsored = Enrolment(lab.site, applicant("member"), Sponsor.of(lab.site, lab.proof("admin")))
    sponsored.record(FileSource(recording(0)))
    assert sponsored.save()[0].look_alike_name == "admin"
    assert lab.site.account("member").level is Level.MAXIMUM
