"""The first stored format."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGBLOB

revision = "0001"
down_revision = None

SEALED = sa.LargeBinary().with_variant(LONGBLOB(), "mysql")


def _create(name: str, *parts: Any) -> None:
    # MySQL commits each table by itself, so an interrupted run must be able to start again.
    options: dict[str, Any] = {
        "mysql_engine": "InnoDB",
        "mysql_charset": "utf8mb4",
        "mysql_collate": "utf8mb4_bin",
    }
    op.create_table(name, *parts, if_not_exists=True, **options)


def _required(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in kinds.items()]


def _owner(primary_key: bool = False) -> sa.Column[str]:
    owner = sa.ForeignKey("accounts.uid")
    return sa.Column("account_uid", sa.String(32), owner, nullable=False, primary_key=primary_key)


def upgrade() -> None:
    text, flag, number, moment = sa.String, sa.Boolean, sa.Integer, sa.DateTime
    _create(
        "site",
        sa.Column("id", number, primary_key=True, autoincrement=False),
        *_required(key_id=text(16), state=SEALED),
    )
    _create(
        "accounts",
        sa.Column("uid", text(32), primary_key=True),
        *_required(name=text(64), name_key=text(64), password_hash=text(255), level=text(16), role=text(16)),
        *_required(disabled=flag, require_password=flag, require_task=flag, require_liveness=flag),
        *_required(failures=number, retries=number, sessions=number, created_at=moment),
        *(sa.Column(name, moment) for name in ("locked_until", "last_login_at", "enrolled_at")),
        sa.Column("template_revision", text(32)),
        *_required(seal=SEALED),
        sa.Column("picture", SEALED),
        sa.UniqueConstraint("name_key", name="accounts_name"),
    )
    _create(
        "recording_sessions",
        _owner(primary_key=True),
        sa.Column("uid", text(32), primary_key=True),
        *_required(recorded_at=moment, day=text(40), learned=flag, trials=number),
        *_required(montage=sa.Text, recipe_version=number, features=SEALED),
    )
    _create(
        "templates",
        _owner(primary_key=True),
        *_required(revision=text(32), montage_key=text(32), summary=SEALED, centroid=SEALED),
    )
    _create(
        "site_statistics", sa.Column("montage_key", text(32), primary_key=True), *_required(statistics=SEALED)
    )
    _create(
        "attempts",
        sa.Column("id", number, primary_key=True),
        _owner(),
        *_required(started_at=moment, kind=text(16), decision=text(16), reason=text(32), trials=number),
        *(sa.Column(name, sa.Double) for name in ("score", "boundary")),
        sa.UniqueConstraint("account_uid", "id", name="attempts_by_account"),
    )
    _create(
        "fingerprints",
        sa.Column("id", number, primary_key=True),
        _owner(),
        *_required(bits=SEALED),
        sa.UniqueConstraint("account_uid", "id", name="fingerprints_by_account"),
    )
    _create(
        "audit_log",
        sa.Column("number", number, primary_key=True, autoincrement=False),
        *_required(logged_at=moment, actor=text(64), action=text(32), subject=text(64)),
        *_required(detail=sa.Text, digest=text(64)),
    )
    # On MySQL the grants do this job, since making a trigger there can need the SUPER privilege.
    if op.get_bind().dialect.name == "sqlite":
        for verb in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER audit_log_no_{verb.lower()} BEFORE {verb} ON audit_log "
                "BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END"
            )
