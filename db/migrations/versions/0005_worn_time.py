"""Whether an account learns from worn time, and which sessions come from it.

Both columns may be empty, so no row is rewritten. An older release would take a worn day for one that logins
taught, and would not honour a policy against them. The number keeps it out.
"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    for table, name in (("accounts", "worn_time"), ("recording_sessions", "worn")):
        # MySQL commits each column by itself, so an interrupted run must be able to start again.
        if name not in {column["name"] for column in sa.inspect(op.get_bind()).get_columns(table)}:
            op.add_column(table, sa.Column(name, sa.Boolean()))
