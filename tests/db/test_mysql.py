"""What docs/mysql.md promises, on servers of the tests' own."""

import ipaddress
import os
import re
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from controllers.workstation.workstation import Workstation
from db.engines import mysql_url
from harness.data import ROOT
from harness.lab import Lab
from harness.servers import wait_until
from models.errors import StoreError


def self_signed(folder, name, address="127.0.0.1"):
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    now, address = datetime.now(UTC), x509.IPAddress(ipaddress.ip_address(address))
    builder = x509.CertificateBuilder(
        subject, subject, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
    )
    certificate = builder.add_extension(x509.SubjectAlternativeName([address]), False).sign(
        key, hashes.SHA256()
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / name).write_bytes(certificate.public_bytes(pem) + private)
    return str(folder / name)


def test_the_documented_grants_suffice_over_tls_and_keep_the_log_append_only(
    server_class, tmp_path, monkeypatch
):
    certificate, stranger = self_signed(tmp_path, "server"), self_signed(tmp_path, "stranger")
    grants = "".join(re.findall(r"```sql\n(.*?)```", (ROOT / "docs" / "mysql.md").read_text(), re.DOTALL))
    schema = (ROOT / "schema.sql").read_text()
    with server_class(
        f"--ssl-cert={certificate}", f"--ssl-key={certificate}", "--skip-name-resolve"
    ) as server:
        server.sql("CREATE DATABASE eegauth")
        for statement in filter(str.strip, (schema + grants).split(";")):
            server.sql(statement, "eegauth")
        login = "127.0.0.1", str(server.port), "eegauth", "eegauth", "CHOOSE A PASSWORD"
        monkeypatch.setenv("EEGAUTH_DB", mysql_url(*login, certificate))
        with Lab(Workstation()) as lab:
            assert lab.sql("SHOW STATUS LIKE 'Ssl_cipher'")[0][1]
            lab.enrol("member", 1)
            assert lab.log_in("member", 1).decision == "accept"
            lab.admin.rotate_key()
            lab.admin.back_up(tmp_path / "backup")
            lab.admin.delete("member")
            with pytest.raises(Exception, match="denied"):
                lab.sql("DELETE FROM audit_log")
        for url in (mysql_url(*login, stranger), mysql_url(*login) + "?ssl_disabled=true"):
            with pytest.raises(StoreError) as refused:
                Workstation().site(url).store.open()
            assert "CHOOSE" not in str(refused.value)


def test_a_certificate_that_names_no_host_works_once_that_check_is_off(server_class, tmp_path):
    certificate = self_signed(tmp_path, "MySQL_Server_Auto_Generated", address="192.0.2.1")
    with server_class(f"--ssl-cert={certificate}", f"--ssl-key={certificate}") as server:
        server.sql("CREATE DATABASE eegauth")
        login = "127.0.0.1", str(server.port), "eegauth", "root", "", certificate
        with pytest.raises(StoreError, match="TLS to") as refused:
            Workstation().site(mysql_url(*login)).store.open()
        assert "password" not in str(refused.value)
        with Workstation().site(mysql_url(*login, check_host=False)).store as store:
            assert store.key_id()


def test_a_server_of_the_first_release_is_upgraded_by_its_own_administrator(on_server, lab, server, eegauth):
    url = os.environ["EEGAUTH_DB"]
    database = url.rpartition("/")[2]
    for statement in (
        "ALTER TABLE accounts DROP pin, DROP pin_use, DROP pin_revision",
        "UPDATE alembic_version SET version_num = '0001'",
        "CREATE USER limited@localhost, limited@'127.0.0.1'",
        f"GRANT SELECT, INSERT, UPDATE, DELETE ON {database}.* TO limited@localhost, limited@'127.0.0.1'",
    ):
        server.sql(statement, database)
    limited = Workstation().site(url.replace("root@", "limited@"))
    with pytest.raises(StoreError, match="store upgrade"):
        limited.store.open()
    eegauth("store", "upgrade", url, passwords=[""])
    with limited.store:
        assert limited.account("admin").is_admin


def test_a_connection_that_timed_out_is_replaced(on_server, lab, server):
    lab.store.close()
    ((connection,),) = lab.sql("SELECT CONNECTION_ID()")
    lab.sql("SET SESSION wait_timeout = 1")
    wait_until(
        lambda: not server.sql(f"SELECT 1 FROM information_schema.processlist WHERE id = {connection}")
    )
    assert lab.log_in("admin", 0).decision == "accept"
