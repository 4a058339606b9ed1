"""Where each attempt was made and whether anyone has claimed it, and the end of the site's statistics.

Earlier attempts name no workstation, so they count as claimed. The statistics held users' centroids, and
nothing reads them. An older release would not honour refusals across accounts; the number keeps it out.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    # MySQL commits each step by itself, so an interrupted run must be able to start again.
    for name, kind in (("workstation", sa.String(32)), ("unclaimed", sa.String(16))):
        if name not in {column["name"] for column in sa.inspect(op.get_bind()).get_columns("attempts")}:
            op.add_column("attempts", sa.Column(name, kind))
    if "attempts_unclaimed" not in {one["name"] for one in sa.inspect(op.get_bind()).get_indexes("attempts")}:
        op.create_index("attempts_unclaimed", "attempts", ["unclaimed"])
    op.execute("DELETE FROM site_statistics")
