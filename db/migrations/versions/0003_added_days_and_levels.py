"""Which sessions were added after a refusal, and at which level each attempt was judged.

Both columns may be empty, so no row is rewritten. From this format on, sealed values may also hold a PIN
that recognises its wearer and policies that an older release would not enforce; the number keeps it out.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table, name, kind in (
        ("recording_sessions", "added", sa.Boolean()),
        ("attempts", "level", sa.String(16)),
    ):
        # MySQL commits each column by itself, so an interrupted run must be able to start again.
        if name not in {column["name"] for column in sa.inspect(op.get_bind()).get_columns(table)}:
            op.add_column(table, sa.Column(name, kind))
