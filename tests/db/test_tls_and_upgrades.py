"""Whom a connection trusts, and a store that changes under an open window."""

import ssl

import pytest

from controllers.workstation.workstation import Workstation
from db.engines import check_url
from db.url_options import is_this_computer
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


def test_a_server_on_another_host_is_verified_unless_the_address_asks_for_less(
    server_class, tmp_path, monkeypatch
):
    monkeypatch.setattr("db.url_options.is_this_computer", lambda host: False)
    certificate = self_signed(tmp_path, "own")
    with server_class(f"--ssl-cert={certificate}", f"--ssl-key={certificate}") as server:
        address = server.new_database()
        with pytest.raises(StoreError, match="ssl-mode=REQUIRED"):
            Workstation().site(address).store.open()
        for asked in ("ssl-mode=REQUIRED", f"ssl-ca={certificate}"):
            with Workstation().site(f"{address}?{asked}").store as store:
                assert store.key_id()


def test_tls_is_not_dropped_for_a_server_that_offers_none(running, monkeypatch):
    monkeypatch.setattr("db.url_options.is_this_computer", lambda host: False)
    address = running("mariadb").new_database()
    with pytest.raises(StoreError, match="ssl-mode=DISABLED"):
        Workstation().site(address).store.open()
    with Workstation().site(f"{address}?ssl-mode=DISABLED").store as store:
        assert store.key_id()


def test_only_the_loopback_is_this_computer():
    hosts = ("localhost", "127.0.0.1", "::1", "localhost.example.org", "192.0.2.1")
    assert list(map(is_this_computer, hosts)) == [True, True, True, False, False]
