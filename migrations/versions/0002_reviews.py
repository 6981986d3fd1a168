"""Reviews, documents' ids, and what the new sorts, the estimate and the list of runs read."""

import json
import secrets
import zlib
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")

_DOCUMENTS = sa.text("SELECT seq, document FROM documents WHERE seq > :seq ORDER BY seq LIMIT 2000")
_FILL = sa.text(
    "UPDATE results SET p_correct = :p_correct, size = :size, draw = :draw WHERE seq = :seq"
)


def upgrade() -> None:
    # Columns are only added: SQLite would alter one by dropping the table, and that cascades.
    op.add_column(
        "jobs", sa.Column("deleted", sa.Boolean, nullable=False, server_default=sa.false())
    )
    for column in (
        sa.Column("doc_id", sa.Text),
        sa.Column("p_correct", sa.Double, nullable=False, server_default=sa.text("0")),
        sa.Column("size", sa.Integer, nullable=False, server_default=sa.text("0")),
        sa.Column("draw", sa.Integer, nullable=False, server_default=sa.text("0")),
        sa.Column("job_deleted", sa.Boolean, nullable=False, server_default=sa.false()),
    ):
        op.add_column("results", column)
    _fill_results(op.get_bind())
    op.create_index("ix_results_p_correct", "results", ["p_correct", "seq"])
    op.create_index("ix_results_doc_id", "results", ["doc_id", "created_at", "seq"])

    op.create_table(
        "reviews",
        sa.Column("seq", SERIAL, sa.ForeignKey("results.seq"), primary_key=True),
        sa.Column("random", sa.Boolean, nullable=False),
        sa.Column("accuracy", sa.Double, nullable=False),
        sa.Column("size", sa.Double, nullable=False),
        sa.Column("review", sa.Text, nullable=False),
    )

    op.create_table(
        "grade_sums",
        sa.Column("seq", SERIAL, primary_key=True, autoincrement=False),
        sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
        sa.Column("source", sa.Text),
        sa.Column("graded", sa.Integer, nullable=False),
        sa.Column("grades", sa.Double, nullable=False),
        sa.Column("squares", sa.Double, nullable=False),
    )
    op.create_index("ix_grade_sums_job_id", "grade_sums", ["job_id"])
    op.execute(
        "INSERT INTO grade_sums (seq, job_id, source, graded, grades, squares) "
        "SELECT min(seq), job_id, source, count(*), sum(grade), sum(grade * grade) "
        "FROM results WHERE grade >= 0 GROUP BY job_id, source"
    )


def _fill_results(connection: sa.Connection) -> None:
    last = -1
    while rows := connection.execute(_DOCUMENTS, {"seq": last}).all():
        connection.execute(_FILL, [{"seq": seq} | _columns(document) for seq, document in rows])
        last = rows[-1].seq


def _columns(document: bytes) -> dict[str, Any]:
    result = json.loads(zlib.decompress(document))
    columns = {"p_correct": -1, "size": 0, "draw": secrets.randbelow(2**31 - 1)}
    if result["best"] is None:
        return columns
    best = result["candidates"][result["best"]]
    size = len(best["constituents"] or best["words"])
    return columns | {"p_correct": best["p_correct"], "size": size}
