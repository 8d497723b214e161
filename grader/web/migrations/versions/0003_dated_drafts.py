"""The time at which a draft was saved."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("drafts", sa.Column("saved", sa.DateTime(), nullable=True))
