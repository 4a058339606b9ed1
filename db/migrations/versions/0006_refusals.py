"""Each attempt's workstation and claim, whether an account's guard is on, and the end of the statistics.

Earlier attempts name no workstation, so they count as claimed. The statistics held users' centroids, and
nothing reads them. An older release would not honour refusals across accounts, and would show the
audit log's ids as names; the number keeps it out.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    # MySQL commits each step by itself, so an interrupted run must be able to start again.
    for table, name, kind in (
        ("attempts", "workstation", sa.String(32)),
        ("attempts", "unclaimed", sa.String(16)),
        ("accounts", "guard_on", sa.Boolean()),
    ):
        if name not in {column["name"] for column in sa.inspect(op.get_bind()).get_columns(table)}:
            op.add_column(table, sa.Column(name, kind))
    if "attempts_unclaimed" not in {one["name"] for one in sa.inspect(op.get_bind()).get_indexes("attempts")}:
        op.create_index("attempts_unclaimed", "attempts", ["unclaimed"])
    op.execute("DELETE FROM site_statistics")
