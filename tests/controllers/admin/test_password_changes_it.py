"""EEG opens an account, and only the password changes it."""

import pytest

from acquisition.sources import FileSource
from controllers.flows.admin import recovery, site_model
from controllers.flows.admin.administration import Administration
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common import access
from controllers.flows.enrolment import pin
from controllers.flows.enrolment.enrolment import Enrolment, Sponsor
from controllers.flows.enrolment.worn import WornFile
from controllers.workstation import settings
from db.audit import AuditFilter
from db.tables import metadata
from harness.lab import NEW_PASSWORD, PASSWORD, log_in, recording
from models.accounts.account import Role, Safeguard
from models.errors import NotPermittedError, StaleProofError
from models.pad.pin import PinUse
from models.scoring.levels import Level


def test_a_sign_in_by_eeg_alone_looks_at_everything_and_changes_nothing(lab, tmp_path):
    lab.enrol("member", 1)
    lab.own("admin").set_worn_time(True)
    site, proof = lab.site, log_in(lab.site, "admin", FileSource(recording(0))).proof
    own, admin, file = OwnAccount(site, proof), Administration(site, proof), tmp_path / "out"
    key, other_board = own.profile().sessions[0].key, lab.workstation.preferences.setting("montage", "pad")
    assert len(admin.accounts().accounts) == 2
    acts = [
        (own.change_password, NEW_PASSWORD),
        (own.set_level, Level.REDUCED),
        (own.require, Safeguard.LIVENESS, True),
        (own.set_worn_time, False),
        (own.remove_session, key),
        (own.set_picture, b"picture"),
        (own.export_to, file),
        (own.delete,),
        (Enrolment, site, proof),
        (WornFile, site, proof, recording(0)),
        (pin.PinSetUp, site, proof),
        (pin.PadDay, site, proof),
        (pin.set_use, site, proof, PinUse.OFF),
        (pin.remove_own, site, proof),
        (Sponsor.of, site, proof),
        (recovery.make_codes, site, proof),
        (site_model.go_back, site, proof),
        (settings.save_settings, lab.workstation, site, proof, other_board),
        (admin.set_policy, "lowest-level", "maximum"),
        (admin.reset_password, "member", NEW_PASSWORD),
        (admin.set_role, "member", Role.ADMIN),
        (admin.set_disabled, "member", True),
        (admin.remove_session, "member", key),
        *((act, "member") for act in (admin.unlock, admin.require_enrolment, admin.clear_pin, admin.delete)),
        *((act, file) for act in (admin.back_up, admin.export_key)),
        (admin.export_audit, file, AuditFilter()),
        (admin.rotate_key,),
        (admin.copy_to, lab.store),
    ]
    tables = [table.name for table in metadata.sorted_tables if table.name != "site"]
    before = [lab.sql(f"SELECT * FROM {table}") for table in tables]
    for act, *arguments in acts:
        with pytest.raises(StaleProofError):
            act(*arguments)
    assert before == [lab.sql(f"SELECT * FROM {table}") for table in tables]
    assert not file.exists()
    OwnAccount(site, access.renew(site, proof, PASSWORD)).set_level(Level.REDUCED)
    OwnAccount(site, log_in(site, "admin", FileSource(recording(0)), PASSWORD).proof).set_level(Level.MAXIMUM)


def test_the_only_administrator_needs_codes_before_depending_on_a_headset(lab, eegauth):
    assert "recovery-codes" in eegauth.account("require", "admin", "password", "on", expect=4).err
    lab.log_in("admin", 0)
    assert "recovery-codes" in eegauth.as_admin("admin", "set", "eeg-required", "on", expect=4).err
    code = eegauth.as_admin("admin", "recovery-codes", "--json").json[0]
    eegauth.account("require", "admin", "password", "on")
    assert recovery.recover(lab.site, "admin", code, NEW_PASSWORD).by_password


def test_the_last_administrator_who_needs_no_headset_stays(lab):
    lab.enrol("member", 1)
    lab.admin.set_role("member", Role.ADMIN)
    lab.own("member").require(Safeguard.PASSWORD, True)
    leaving = (
        lambda: lab.admin.set_role("admin", Role.USER),
        lambda: lab.admin.set_disabled("admin", True),
        lambda: lab.admin.delete("admin"),
        lambda: lab.own("admin").delete(),
    )
    for act in leaving:
        with pytest.raises(NotPermittedError, match="recovery codes first"):
            act()
    lab.make_codes("member")
    lab.own("admin").delete()
