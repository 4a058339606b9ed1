"""The models that a site has installed in place of the shipped one.

From this format on, sealed values may also hold the guard's policy, the look of a pad and recovery codes that
a restore brought back. An older release would not honour those, and the number keeps it out.
"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.mysql import LONGBLOB

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    # MySQL commits a table by itself, so an interrupted run must be able to start again.
    if not sa.inspect(op.get_bind()).has_table("site_models"):
        op.create_table(
            "site_models",
            sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
            sa.Column("installed_at", sa.DateTime, nullable=False),
            sa.Column("digest", sa.String(64), nullable=False),
            sa.Column("model", sa.LargeBinary().with_variant(LONGBLOB(), "mysql"), nullable=False),
            mysql_engine="InnoDB",
            mysql_charset="utf8mb4",
            mysql_collate="utf8mb4_bin",
        )
