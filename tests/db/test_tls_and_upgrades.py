"""Whom a connection trusts, and a store that changes under an open window."""

import ssl

import pytest

from controllers.workstation.workstation import Workstation
from db.engines import check_url
from models.errors import InputError, StoreError
from tests.db.test_mysql import self_signed


def test_with_an_authority_named_the_systems_own_are_not_trusted(server_class, tmp_path, monkeypatch):
    public, ours = self_signed(tmp_path, "public"), self_signed(tmp_path, "ours")
    monkeypatch.setenv("SSL_CERT_FILE", public)
    with server_class(f"--ssl-cert={public}", f"--ssl-key={public}") as server:
        address = f"{server.new_database()}?ssl-mode=VERIFY_IDENTITY&ssl-ca="
        with pytest.raises(StoreError, match="TLS to"):
            Workstation().site(address + ours).store.open()
        with Workstation().site(address + public).store as store:
            assert store.key_id()


def test_mysqls_own_certificates_pass_under_the_strict_default_of_python_3_13(running, monkeypatch):
    def strict(usual=ssl.create_default_context):
        (context := usual()).verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    server = running("mysql")
    address = f"{server.new_database()}?ssl-mode=VERIFY_CA&ssl-ca={server.folder / 'data' / 'ca.pem'}"
    with Workstation().site(address).store as store:
        assert store.key_id()


@pytest.mark.parametrize("query", ["ssl-mode=", "ssl-mode", "ssl-ca=", "ssl-mode=REQUIRED&ssl_verify_cert="])
def test_an_option_with_no_value_is_refused(query):
    with pytest.raises(InputError, match="ssl"):
        check_url(f"mysql://user:what%3F@127.0.0.1/site?{query}")


def test_a_question_mark_in_a_password_is_no_option():
    assert Workstation().site("mysql://user:what?now@127.0.0.1/site").store.trust.name == "NONE"


def test_a_workstation_that_was_open_during_an_upgrade_signs_nobody_in(on_every_database, lab):
    assert lab.log_in("admin", 0).decision == "accept"
    lab.sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StoreError, match="Upgrade"):
        lab.log_in("admin", 0)
