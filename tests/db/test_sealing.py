import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy.exc import IntegrityError

from controllers.flows.common.access import sign_in_with_password
from db.keys import new_key
from db.tables import metadata
from harness.lab import PASSWORD
from models.errors import NotPermittedError, StoreError, TamperedError

SEALER = new_key()


@given(st.binary(), st.binary(), st.binary(min_size=1), st.integers(0))
def test_a_seal_opens_only_unaltered_with_its_key_and_context(data, context, suffix, bit):
    sealed = SEALER.seal(data, context)
    assert SEALER.open(sealed, context) == data
    assert sealed != SEALER.seal(data, context)
    flipped = bytearray(sealed)
    flipped[bit // 8 % len(sealed)] ^= 1 << bit % 8
    for sealer, blob, bound_to in (
        (SEALER, bytes(flipped), context),
        (SEALER, sealed[: bit % len(sealed)], context),
        (SEALER, sealed, context + suffix),
        (new_key(), sealed, context),
    ):
        with pytest.raises(TamperedError):
            sealer.open(blob, bound_to)


@pytest.fixture
def site(on_every_database, lab):
    lab.enrol("member", 1)
    lab.uids = {name: lab.site.account(name).uid for name in ("admin", "member")}
    return lab


@pytest.mark.parametrize(
    "change",
    [
        "role = 'admin'",
        "level = 'reduced'",
        "failures = -9",
        "password_hash = 'x'",
        "level = 'none'",
        "disabled = 0, seal = ''",
    ],
)
def test_an_account_changed_in_sql_is_refused_shown_and_can_be_deleted(site, change):
    site.sql(f"UPDATE accounts SET {change} WHERE name = 'member'")
    for attempt in (
        lambda: site.log_in("member", 1),
        lambda: sign_in_with_password(site.site, "member", PASSWORD),
        lambda: site.admin.unlock("member"),
    ):
        with pytest.raises(TamperedError):
            attempt()
    assert {a.name: (a.intact, a.is_admin) for a in site.admin.accounts().accounts} == {
        "admin": (True, True),
        "member": (False, False),
    }
    site.admin.delete("member")
    assert site.site.names() == ["admin"]


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("recording_sessions", "features"),
        ("templates", "summary"),
        ("templates", "centroid"),
        ("fingerprints", "bits"),
    ],
)
def test_a_row_copied_to_another_user_is_refused(site, table, column):
    ((sealed,),) = site.sql(f"SELECT {column} FROM {table} WHERE account_uid = :member", **site.uids)
    site.sql(f"UPDATE {table} SET {column} = :sealed WHERE account_uid = :admin", sealed=sealed, **site.uids)
    with pytest.raises(TamperedError):
        site.log_in("admin", 1)


def test_a_session_moved_to_another_user_is_refused(site):
    site.sql("UPDATE recording_sessions SET account_uid = :admin", **site.uids)
    for name in ("admin", "member"):
        with pytest.raises(TamperedError):
            site.log_in(name, 1)


def test_emptying_the_tables_does_not_make_the_next_person_administrator(site):
    for table in ("fingerprints", "templates", "recording_sessions", "accounts"):
        site.sql(f"DELETE FROM {table}")
    assert not site.enrol("newcomer", 2).admin
    site.sql("DELETE FROM site")
    with pytest.raises(StoreError):
        site.store.open()


@pytest.mark.parametrize(
    ("tampering", "entry"),
    [
        ("UPDATE audit_log SET actor = 'nobody' WHERE number = 2", 2),
        ("DELETE FROM audit_log WHERE number = 3", 3),
        ("DELETE FROM audit_log WHERE number > 3", 4),
    ],
)
def test_the_audit_log_shows_tampering(site, tampering, entry):
    assert site.admin.check_audit().broken_at is None
    if site.store.is_local:
        with pytest.raises(IntegrityError, match="append-only"):
            site.sql(tampering)
        site.sql("DROP TRIGGER audit_log_no_update")
        site.sql("DROP TRIGGER audit_log_no_delete")
    site.sql(tampering)
    assert site.admin.check_audit().broken_at == entry


def test_deleting_an_account_erases_its_biometric_data(site):
    site.log_in("member", 1)
    sealed = site.sql("SELECT features FROM recording_sessions WHERE account_uid = :member", **site.uids)[0][
        0
    ]
    site.own("member").delete()
    for table in metadata.sorted_tables:
        rows = str(site.sql(f"SELECT * FROM {table.name}"))
        assert "member" not in rows
        # The log cannot be changed, so it keeps a random id that leads nowhere.
        assert (site.uids["member"] in rows) == (table.name == "audit_log")
    assert site.sql("SELECT * FROM site_statistics") == []
    if site.store.is_local:
        assert sealed[5000:5032] not in (site.workstation.home / "eegauth.sqlite").read_bytes()
    with pytest.raises(NotPermittedError, match="last administrator"):
        site.own("admin").delete()


def test_the_store_holds_no_feature_or_password_in_the_clear(lab, home, posix):
    stored = (home / "eegauth.sqlite").read_bytes()
    assert lab.template("admin").trials[0].dispersion.tobytes()[:24] not in stored
    assert PASSWORD.encode() not in stored
    assert b"$argon2id$" in stored
    assert [(home / name).stat().st_mode & 0o777 for name in ("", "key.json", "eegauth.sqlite")] == [
        0o700,
        0o600,
        0o600,
    ]
