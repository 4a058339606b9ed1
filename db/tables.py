"""The tables. Only SQL that both MySQL 8 and MariaDB document is used, and SQLite reads the same."""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.dialects.mysql import LONGBLOB

#: The newest migration. A test keeps it so; knowing it here saves loading Alembic at every start.
REVISION = "0006"

metadata = MetaData()
_SEALED = LargeBinary().with_variant(LONGBLOB(), "mysql")


def _table(name: str, *parts: Any) -> Table:
    return Table(
        name, metadata, *parts, mysql_engine="InnoDB", mysql_charset="utf8mb4", mysql_collate="utf8mb4_bin"
    )


def _column(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _owner(primary_key: bool = False) -> Column[str]:
    return Column(
        "account_uid", String(32), ForeignKey("accounts.uid"), nullable=False, primary_key=primary_key
    )


site = _table(
    "site",
    Column("id", Integer, primary_key=True, autoincrement=False),
    _column("key_id", String(16)),
    _column("state", _SEALED),
)

accounts = _table(
    "accounts",
    Column("uid", String(32), primary_key=True),
    _column("name", String(64)),
    # A digest of the folded name, so that no collation decides which names are the same.
    _column("name_key", String(64)),
    _column("password_hash", String(255)),
    _column("level", String(16)),
    _column("role", String(16)),
    _column("disabled", Boolean),
    _column("require_password", Boolean),
    _column("require_task", Boolean),
    _column("require_liveness", Boolean),
    _column("failures", Integer),
    # Always 0 from format 0006 on. Every seal covers it.
    _column("retries", Integer),
    _column("sessions", Integer),
    _column("created_at", DateTime),
    Column("locked_until", DateTime),
    Column("last_login_at", DateTime),
    Column("enrolled_at", DateTime),
    Column("template_revision", String(32)),
    _column("seal", _SEALED),
    Column("picture", _SEALED),
    Column("pin_use", String(16)),
    Column("pin_revision", String(32)),
    Column("pin", _SEALED),
    Column("worn_time", Boolean),
    Column("guard_on", Boolean),
    UniqueConstraint("name_key", name="accounts_name"),
)

recording_sessions = _table(
    "recording_sessions",
    _owner(primary_key=True),
    Column("uid", String(32), primary_key=True),
    _column("recorded_at", DateTime),
    _column("day", String(40)),
    _column("learned", Boolean),
    _column("trials", Integer),
    _column("montage", Text),
    _column("recipe_version", Integer),
    _column("features", _SEALED),
    # True or empty, so that older seals still hold.
    Column("added", Boolean),
    Column("worn", Boolean),
)

templates = _table(
    "templates",
    _owner(primary_key=True),
    _column("revision", String(32)),
    _column("montage_key", String(32)),
    _column("summary", _SEALED),
    _column("centroid", _SEALED),
)

#: Empty from format 0006 on. It stays, since sites' grants name it.
site_statistics = _table(
    "site_statistics",
    Column("montage_key", String(32), primary_key=True),
    _column("statistics", _SEALED),
)

site_models = _table(
    "site_models",
    Column("id", Integer, primary_key=True, autoincrement=False),
    _column("installed_at", DateTime),
    _column("digest", String(64)),
    _column("model", _SEALED),
)

attempts = _table(
    "attempts",
    Column("id", Integer, primary_key=True),
    _owner(),
    _column("started_at", DateTime),
    _column("kind", String(16)),
    _column("decision", String(16)),
    _column("reason", String(32)),
    _column("trials", Integer),
    Column("score", Double),
    Column("boundary", Double),
    Column("level", String(16)),
    Column("workstation", String(32)),
    # A `Cost`, until the attempt is claimed.
    Column("unclaimed", String(16)),
    UniqueConstraint("account_uid", "id", name="attempts_by_account"),
    Index("attempts_unclaimed", "unclaimed"),
)

fingerprints = _table(
    "fingerprints",
    Column("id", Integer, primary_key=True),
    _owner(),
    _column("bits", _SEALED),
    UniqueConstraint("account_uid", "id", name="fingerprints_by_account"),
)

audit_log = _table(
    "audit_log",
    Column("number", Integer, primary_key=True, autoincrement=False),
    _column("logged_at", DateTime),
    _column("actor", String(64)),
    _column("action", String(32)),
    _column("subject", String(64)),
    _column("detail", Text),
    _column("digest", String(64)),
    Column("means", String(32)),
    Column("workstation", String(64)),
    Column("outcome", String(16)),
)

#: Each sealed column, and the columns of its row that the seal binds it to. Part of the stored format.
SEALED_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "site": {"state": ("id",)},
    "accounts": {
        "seal": (
            *("uid", "name", "name_key", "password_hash", "level", "role", "disabled", "require_password"),
            *("require_task", "require_liveness", "failures", "retries", "sessions", "created_at"),
            *("locked_until", "last_login_at", "enrolled_at", "template_revision"),
        ),
        "picture": ("uid",),
        "pin": ("uid", "pin_revision"),
    },
    "recording_sessions": {"features": ("account_uid", "uid", "day", "learned", "montage", "recipe_version")},
    "templates": {"summary": ("account_uid", "revision"), "centroid": ("account_uid", "montage_key")},
    "site_models": {"model": ("id", "digest")},
    "fingerprints": {"bits": ("account_uid",)},
}

#: Columns that came later, format by format. Those of a format join a seal, with the earlier ones, once one
#: of them is set. So older seals still hold.
LATER_SEALED_COLUMNS: dict[tuple[str, str], tuple[tuple[str, ...], ...]] = {
    ("accounts", "seal"): (("pin_use", "pin_revision"), ("worn_time",), ("guard_on",)),
    ("recording_sessions", "features"): (("added",), ("worn",)),
}
