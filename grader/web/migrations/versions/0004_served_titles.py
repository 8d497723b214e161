"""The title under which a folder was served."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("homeworks", sa.Column("served_as", sa.Text(), nullable=True))
