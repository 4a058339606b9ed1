"""Frozen workstations, doubtful addresses and unfit servers."""

import json
import os
import signal
import subprocess
import sys

import pytest

from controllers.workstation.workstation import Workstation
from db.engines import check_url
from harness.lab import Lab
from models.errors import InputError, StoreError
from tests.db.test_mysql import self_signed

FROZEN_WRITER = """
import os, signal
from controllers.workstation.workstation import Workstation
from models.accounts.account import Actor
from models.errors import StoreError
try:
    with Workstation().site().store.write() as transaction:
        transaction.audit.append(Actor("frozen"), "unlock")
        os.kill(os.getpid(), signal.SIGSTOP)
except StoreError as error:
    print(error)
"""


def database_finding(eegauth):
    return next(line for line in eegauth("doctor", expect=None).out.splitlines() if "Database" in line)


def test_a_workstation_frozen_in_a_write_lets_go_and_another_signs_in(posix, on_server, lab):
    frozen = subprocess.Popen([sys.executable, "-c", FROZEN_WRITER], stdout=subprocess.PIPE, text=True)
    try:
        assert os.WIFSTOPPED(os.waitpid(frozen.pid, os.WUNTRACED)[1])
        assert lab.log_in("admin", 0).decision == "accept"
    finally:
        frozen.send_signal(signal.SIGCONT)
    assert "slept for over 20 s" in frozen.communicate()[0]
    assert not lab.sql("SELECT 1 FROM audit_log WHERE action = 'unlock'")
    with lab.store.read() as transaction:
        assert transaction.audit.check().broken_at is None


@pytest.mark.parametrize(
    "query",
    [
        "ssl_verify_cert=ture",
        "ssl-mode=MAYBE",
        "sslmode=require",
        "ssl-mode=VERIFY_CA&ssl_verify_cert=no",
        "ssl-mode=REQUIRED&ssl_disabled=1",
    ],
)
def test_an_option_that_is_not_understood_is_refused_and_can_be_mended(eegauth, home, query):
    address = f"mysql://127.0.0.1:1/site?{query}"
    with pytest.raises(InputError):
        check_url(address)
    eegauth("config", "set", "database", address, expect=2)
    home.mkdir(exist_ok=True)
    for stored in (address, "nonsense"):
        (home / "settings.json").write_text(json.dumps({"format": 1, "database": stored, "theme": "dark"}))
        eegauth("config", "set", "database", "")
        assert (Workstation().preferences.database, Workstation().preferences.theme) == ("", "dark")


def test_an_authority_is_always_asked_and_doctor_says_so(server_class, tmp_path, eegauth, monkeypatch):
    own, other = self_signed(tmp_path, "server"), self_signed(tmp_path, "other")
    with server_class(f"--ssl-cert={own}", f"--ssl-key={own}") as server:
        address = server.new_database()
        for query, words in {
            f"ssl_ca={other}": "TLS to",
            f"ssl-ca={own}": "certificate is verified, but not its name",
            f"ssl-mode=verify_identity&ssl-ca={own}": "The server is verified",
            "ssl-mode=REQUIRED": "not verified",
        }.items():
            monkeypatch.setenv("EEGAUTH_DB", f"{address}?{query}")
            assert words in database_finding(eegauth)


def test_required_tls_refuses_a_server_without_it(running):
    with pytest.raises(StoreError, match="offers no TLS"):
        Workstation().site(running("mariadb").new_database() + "?ssl-mode=REQUIRED").store.open()


def test_a_read_only_server_and_a_small_packet_are_named(server_class, eegauth, monkeypatch):
    with server_class() as server:
        address = server.new_database()
        server.sql("CREATE USER site@localhost")
        server.sql("GRANT ALL ON site0.* TO site@localhost")
        monkeypatch.setenv("EEGAUTH_DB", address.replace("root", "site"))
        with Lab(Workstation()) as lab:
            server.sql("SET GLOBAL read_only = ON")
            assert "is read-only" in database_finding(eegauth)
            server.sql("SET GLOBAL read_only = OFF, GLOBAL max_allowed_packet = 16384")
            lab.store.close()
            assert "max_allowed_packet" in database_finding(eegauth)
            with pytest.raises(StoreError, match="max_allowed_packet"):
                lab.enrol("member", 1)


def test_doctor_names_a_read_only_folder(lab, eegauth, home, monkeypatch):
    # Permissions do not stop root, who may run the tests.
    monkeypatch.setattr("os.access", lambda path, mode: path != home)
    assert "read-only" in database_finding(eegauth)
