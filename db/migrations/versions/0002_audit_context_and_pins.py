"""How, where and with what outcome each audited act happened; and an account's PIN.

Every new column may be empty, and an empty one is no part of a seal or a digest, so no row is rewritten.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGBLOB

revision = "0002"
down_revision = "0001"

_ADDED: dict[str, dict[str, Any]] = {
    "audit_log": {"means": sa.String(32), "workstation": sa.String(64), "outcome": sa.String(16)},
    "accounts": {
        "pin_use": sa.String(16),
        "pin_revision": sa.String(32),
        "pin": sa.LargeBinary().with_variant(LONGBLOB(), "mysql"),
    },
}


def upgrade() -> None:
    for table, columns in _ADDED.items():
        # MySQL commits each column by itself, so an interrupted run must be able to start again.
        present = {column["name"] for column in sa.inspect(op.get_bind()).get_columns(table)}
        for name, kind in columns.items():
            if name not in present:
                op.add_column(table, sa.Column(name, kind))
